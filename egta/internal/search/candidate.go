package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
)

// sharesOf is the mixture, or the share of each role's players on each strategy.
func sharesOf(shape *game.Shape, c deal.Candidate) game.Mixture {
	if c.Mixture != nil {
		return c.Mixture
	}
	m := emptyMixture(shape)
	for _, play := range c.Profile {
		m[play.Role][play.Strategy] = float64(play.Count) / float64(shape.Roles()[play.Role].Count)
	}
	return m
}

// countsOf is the profile, or the nearest one to the mixture.
func countsOf(shape *game.Shape, c deal.Candidate) game.Profile {
	if c.Mixture == nil {
		return c.Profile
	}
	var p game.Profile
	for r, role := range shape.Roles() {
		seated, share := 0, 0.0
		for s, chance := range c.Mixture[r] {
			share += chance
			count := min(role.Count, int(math.Round(share*float64(role.Count)))) - seated
			p, seated = deal.Seat(p, r, s, count), seated+count
		}
	}
	return p
}

func emptyMixture(shape *game.Shape) game.Mixture {
	m := make(game.Mixture, len(shape.Roles()))
	for r, role := range shape.Roles() {
		m[r] = make([]float64, len(role.Strategies))
	}
	return m
}

// distance is the greatest total variation between a role's two mixtures.
func distance(a, b game.Mixture) (greatest float64) {
	for r := range a {
		moved := 0.0
		for s := range a[r] {
			moved += max(0, a[r][s]-b[r][s])
		}
		greatest = max(greatest, moved)
	}
	return greatest
}

func midpoint(a, b game.Mixture) game.Mixture {
	m := make(game.Mixture, len(a))
	for r := range a {
		for s := range a[r] {
			m[r] = append(m[r], (a[r][s]+b[r][s])/2)
		}
	}
	return m
}

// randomStart gives each role one strategy, or a few with random weights.
func randomStart(shape *game.Shape, rng *rand.Rand, corner bool) deal.Candidate {
	m := emptyMixture(shape)
	for _, chances := range m {
		for range 4 {
			if chances[rng.IntN(len(chances))] += 0.01 + rng.Float64(); corner {
				break
			}
		}
		tidy(chances)
	}
	return deal.Candidate{Mixture: m}
}

// starts gives places from which to look for further equilibria.
type starts struct {
	shape *game.Shape
	// corners counts the starts at which all take the strategy of one position, and
	// pairs those halfway between two equilibria, where an unstable one often lies.
	given, corners, pairs int
}

func (s *starts) next(found []deal.Candidate, rng *rand.Rand) deal.Candidate {
	s.given++
	if s.given%3 == 0 && s.pairs < len(found)-1 {
		s.pairs++
		return deal.Candidate{Mixture: midpoint(sharesOf(s.shape, found[s.pairs-1]), sharesOf(s.shape, found[s.pairs]))}
	}
	widest := len(slices.MaxFunc(emptyMixture(s.shape), func(a, b []float64) int { return len(a) - len(b) }))
	if s.given%3 == 2 || s.corners >= widest {
		return randomStart(s.shape, rng, s.given%2 == 0)
	}
	// The ends of a list of strategies come first, then ever finer points between.
	place := 0.0
	if s.corners++; s.corners > 1 {
		place = 1
	}
	if s.corners > 2 {
		_, place = math.Modf(float64(s.corners-2) * (math.Phi - 1))
	}
	m := emptyMixture(s.shape)
	for _, chances := range m {
		position := int(math.Round(place * float64(len(chances)-1)))
		if widest <= 8 {
			position = (s.corners - 1) % len(chances)
		}
		chances[position] = 1
	}
	return deal.Candidate{Mixture: m}
}
