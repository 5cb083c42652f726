package frozen

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/internal/random"
)

// A dealer deals the profiles of a candidate. One without chance counts as pure.
type dealer struct {
	deal.Candidate
	roles []game.Role
}

func newDealer(shape *game.Shape, candidate deal.Candidate) dealer {
	c := dealer{candidate, shape.Roles()}
	if c.Profile != nil {
		return c
	}
	var p game.Profile
	for _, s := range c.deviators() {
		if len(s.support) > 1 {
			return c
		}
		p = append(p, game.Play{Role: s.role, Strategy: s.support[0], Count: c.roles[s.role].Count})
	}
	return dealer{Candidate: deal.Candidate{Profile: p}}
}

// stream keys conditions by the candidate, so that they are independent of any
// that helped to choose it.
func (c dealer) stream(name string) uint64 {
	key := random.NewKey(0).WithText(name)
	for _, play := range c.Profile {
		key = key.With(uint64(play.Role)).With(uint64(play.Strategy)).With(uint64(play.Count))
	}
	for _, chances := range c.Mixture {
		for _, chance := range chances {
			key = key.With(math.Float64bits(math.Abs(chance)))
		}
	}
	return key.Uint64(0)
}

// A deviator is a player who might deviate: one of each play of a pure profile, or
// one of each role of a mixture.
type deviator struct {
	role int
	lottery
}

func (c dealer) deviators() []deviator {
	var deviators []deviator
	for _, play := range c.Profile {
		s := deviator{role: play.Role}
		s.add(play.Strategy, 1)
		deviators = append(deviators, s)
	}
	for role, chances := range c.Mixture {
		s := deviator{role: role}
		for strategy, chance := range chances {
			s.add(strategy, chance)
		}
		deviators = append(deviators, s)
	}
	return deviators
}

// deal draws what everybody plays, and sets own to each deviator's strategy.
func (c dealer) deal(deviators []deviator, rng *rand.Rand, own []int) game.Profile {
	var p game.Profile
	for k, s := range deviators {
		own[k] = s.draw(rng)
		if c.Profile != nil {
			continue
		}
		p, _ = p.Add(s.role, own[k])
		for range c.roles[s.role].Count - 1 {
			p, _ = p.Add(s.role, s.draw(rng))
		}
	}
	if c.Profile != nil {
		return c.Profile
	}
	return p
}

// A lottery picks among strategies in proportion to their weights.
type lottery struct {
	support             []int
	weights, cumulative []float64
	total               float64
}

// add takes strategies in increasing order.
func (l *lottery) add(strategy int, weight float64) {
	if weight > 0 {
		l.total += weight
		l.support = append(l.support, strategy)
		l.weights = append(l.weights, weight)
		l.cumulative = append(l.cumulative, l.total)
	}
}

func (l *lottery) chance(strategy int) float64 {
	if k, found := slices.BinarySearch(l.support, strategy); found {
		return l.weights[k] / l.total
	}
	return 0
}

func (l *lottery) draw(rng *rand.Rand) int {
	if len(l.support) == 1 {
		return l.support[0]
	}
	point := rng.Float64() * l.total
	return l.support[sort.Search(len(l.support)-1, func(k int) bool { return l.cumulative[k] > point })]
}
