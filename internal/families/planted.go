package families

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/nashbook/nashbook/egta/game"
)

// Entry has n firms that enter or wait. One that enters gets a demand of U(0.5, 1.5), which all
// share, divided by 1 + entrants/4, less its cost.
func Entry(n int, cost float64) Game {
	price := func(entrants int) float64 { return 1 / (1 + float64(entrants)/4) }
	g := game.NewFunc(shapeOf(1, n, 2), game.Range{Lo: -1, Hi: 1.5}, func(p game.Profile, rng *rand.Rand, utilities []float64) error {
		if clear(utilities); p[0].Strategy == 0 {
			utilities[0] = float64(uniform(rng, 0.5, 1.5)*price(p[0].Count)) - cost
		}
		return nil
	})
	return Game{g, func(m game.Mixture) [][]float64 {
		payoff, others := -cost, distuv.Binomial{N: float64(n - 1), P: min(max(m[0][0], 1e-300), 1-1e-16)}
		for count := range n {
			payoff += float64(others.Prob(float64(count)) * price(count+1))
		}
		return [][]float64{{payoff, 0}}
	}}
}

// Volunteers has n players who all get 1 if any of them volunteers, at a cost, plus U(−0.5, 0.5). So
// one player matters, however many there are.
func Volunteers(n int, cost float64) Game {
	means := func(p game.Profile, into []float64) {
		if clear(into); p[0].Strategy == 0 {
			into[len(p)-1] = 1
			into[0] = 1 - cost
		}
	}
	return Game{withNoise(shapeOf(1, n, 2), game.Range{Lo: -0.5, Hi: 1.5}, constant(0.5), means), func(m game.Mixture) [][]float64 {
		return [][]float64{{1 - cost, 1 - math.Pow(m[0][1], float64(n-1))}}
	}}
}

// Random has n individuals, whose payoffs at each profile are U(−1, 1), plus noise of half that size.
func Random(n, k int, seed uint64) Game {
	rng, shape := rand.New(rand.NewPCG(seed, 9)), shapeOf(n, 1, k)
	payoffs := matrix(shape.Profiles(), n, func(_, _ int) float64 { return uniform(rng, -1, 1) })
	means := func(p game.Profile, into []float64) { copy(into, payoffs[shape.Index(p)]) }
	return Game{withNoise(shape, game.Range{Lo: -1.5, Hi: 1.5}, constant(0.5), means), tabulated(shape, payoffs)}
}

// tabulated gives the deviation payoffs of a game that has a row of payoffs for each profile.
func tabulated(shape *game.Shape, payoffs [][]float64) func(game.Mixture) [][]float64 {
	// A term is one payoff, times the number of ways in which the other players can make its profile.
	type term struct {
		own    game.Play
		others game.Profile
		weight float64
	}
	var terms []term
	ones := make(game.Mixture, len(shape.Roles()))
	for r, role := range shape.Roles() {
		ones[r] = slices.Repeat([]float64{1}, len(role.Strategies))
	}
	for i := range payoffs {
		for k, play := range shape.Profile(i, nil) {
			others := shape.Profile(i, nil)
			others[k].Count--
			terms = append(terms, term{play, others, float64(ones.Chance(others) * payoffs[i][k])})
		}
	}
	return func(m game.Mixture) (deviations [][]float64) {
		powers := make([][][]float64, len(m))
		for r, chances := range m {
			deviations = append(deviations, make([]float64, len(chances)))
			powers[r] = matrix(len(chances), shape.Roles()[r].Count+1, func(s, n int) float64 { return math.Pow(chances[s], float64(n)) })
		}
		for _, t := range terms {
			for _, play := range t.others {
				t.weight = float64(t.weight * powers[play.Role][play.Strategy][play.Count])
			}
			deviations[t.own.Role][t.own.Strategy] += t.weight
		}
		return deviations
	}
}

// RandomMixture has each role use its first few strategies, none of them rarely.
func RandomMixture(shape *game.Shape, used int, seed uint64) (m game.Mixture) {
	rng := rand.New(rand.NewPCG(seed, 10))
	for _, role := range shape.Roles() {
		chances := make([]float64, len(role.Strategies))
		for s := range used {
			chances[s] = uniform(rng, 0.3, 1)
		}
		floats.Scale(1/floats.Sum(chances), chances)
		m = append(m, chances)
	}
	return m
}

// Planted adds a constant to each strategy's payoff, so that a mixture is an equilibrium. Each
// strategy that it does not use loses a margin.
func (g Game) Planted(m game.Mixture, margin float64) Game {
	bonuses, widest := g.Deviations(m), 0.0
	for r, payoffs := range bonuses {
		value := floats.Dot(m[r], payoffs)
		for s := range payoffs {
			if payoffs[s] = value - payoffs[s]; m[r][s] == 0 {
				payoffs[s] -= margin
			}
			widest = max(widest, math.Abs(payoffs[s]))
		}
	}
	return Game{subsidised{g.Conditional, bonuses, widest}, func(m game.Mixture) [][]float64 {
		deviations := g.Deviations(m)
		for r := range deviations {
			floats.Add(deviations[r], bonuses[r])
		}
		return deviations
	}}
}

type subsidised struct {
	game.Conditional
	bonuses [][]float64
	widest  float64
}

func (s subsidised) Range() game.Range {
	return game.Range{Lo: s.Conditional.Range().Lo - s.widest, Hi: s.Conditional.Range().Hi + s.widest}
}

func (s subsidised) Sample(ctx context.Context, queries []game.Query) error {
	err := s.Conditional.Sample(ctx, queries)
	for _, q := range queries {
		for k, play := range q.Profile {
			floats.AddConst(s.bonuses[play.Role][play.Strategy], q.Row(k))
		}
	}
	return err
}

// Coordination is a group in which each strategy pays more the more use it, so that its one
// completely mixed equilibrium repels every learning dynamic.
func Coordination(n, k int, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 11))
	pays := matrix(k, k, func(i, j int) float64 {
		if i == j {
			return uniform(rng, 0.6, 1)
		}
		return uniform(rng, -0.2, 0.2)
	})
	return Populations(n, k, []float64{1}, func(_, own, _, theirs int) float64 { return pays[own][theirs] })
}

// Twins is a group that avoids crowds, in which the first two strategies are the same one. So its
// equilibria form a line.
func Twins(n, k int, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 12))
	costs := matrix(1, k, func(_, _ int) float64 { return uniform(rng, 0.4, 1) })[0]
	return Populations(n, k, []float64{1}, func(_, own, _, theirs int) float64 {
		if max(own, 1) == max(theirs, 1) {
			return -costs[max(own, 1)]
		}
		return 0
	})
}

// ListedAuction is a DoubleAuction with k strategies, spread over the same margins, whose payoffs
// are known. It has a limited number of market days, and each play picks one of them.
func ListedAuction(n, k, days int, seed uint64) Game {
	shape := shapeOf(2, n, k)
	play := func(p game.Profile, day int, utilities []float64) error {
		p = slices.Clone(p)
		for i := range p {
			p[i].Strategy = p[i].Strategy * 10 / (k - 1)
		}
		return trade(p, rand.New(rand.NewPCG(seed, uint64(day)*0x9e3779b97f4a7c15)), utilities)
	}
	payoffs := matrix(shape.Profiles(), shape.Width(), func(_, _ int) float64 { return 0 })
	for i, means := range payoffs {
		p := shape.Profile(i, nil)
		utilities := make([]float64, len(p))
		for day := range days {
			play(p, day, utilities) //nolint:errcheck // trade has no error
			floats.AddScaled(means[:len(p)], 1/float64(days), utilities)
		}
	}
	return Game{game.NewFunc(shape, game.Range{Lo: 0, Hi: 1}, func(p game.Profile, rng *rand.Rand, utilities []float64) error {
		return play(p, rng.IntN(days), utilities)
	}), tabulated(shape, payoffs)}
}
