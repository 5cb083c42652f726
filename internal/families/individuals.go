package families

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/nashbook/nashbook/egta/game"
)

// Polymatrix has n individuals, of whom each gets the sum of pays(self, own, other,
// theirs) over the others, plus U(−spread, spread). The sum lies in [−most, most].
func Polymatrix(n, k int, most, spread float64, pays func(self, own, other, theirs int) float64) Game {
	means := func(p game.Profile, into []float64) {
		for i := range p {
			into[i] = 0
			for j := range p {
				if i != j {
					into[i] += pays(i, p[i].Strategy, j, p[j].Strategy)
				}
			}
		}
	}
	deviations := func(m game.Mixture) [][]float64 {
		payoffs := matrix(n, k, func(_, _ int) float64 { return 0 })
		for j, chances := range m {
			for t, chance := range chances {
				for i := 0; i < n && chance > 0; i++ {
					for s := 0; s < k && i != j; s++ {
						payoffs[i][s] += float64(chance * pays(i, s, j, t))
					}
				}
			}
		}
		return payoffs
	}
	return Game{withNoise(shapeOf(n, 1, k), game.Range{Lo: -most - spread, Hi: most + spread}, constant(spread), means), deviations}
}

// Blotto has two colonels, who divide 10 soldiers among 4 fields and get the mean sign
// of their leads, plus U(−0.5, 0.5).
func Blotto() Game {
	var plans [][4]int
	for code := range 11 * 11 * 11 {
		if a, b, c := code/121, code/11%11, code%11; a+b+c <= 10 {
			plans = append(plans, [4]int{a, b, c, 10 - a - b - c})
		}
	}
	return Polymatrix(2, len(plans), 0.5, 0.5, func(_, own, _, theirs int) (payoff float64) {
		for field := range 4 {
			payoff += float64(cmp.Compare(plans[own][field], plans[theirs][field])) / 4
		}
		return payoff
	})
}

// Smooth has n individuals who choose among k points of [0, 1]. Each has a favourite
// point, and random waves in its distance from each other player.
func Smooth(n, k int, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 4))
	favourites := matrix(1, n, func(_, _ int) float64 { return rng.Float64() })[0]
	phases := matrix(n, n, func(_, _ int) float64 { return uniform(rng, 0, 2*math.Pi) })
	return Polymatrix(n, k, 1, 0.25, func(self, own, other, theirs int) float64 {
		x, y := float64(own)/float64(k-1), float64(theirs)/float64(k-1)
		distance := x - favourites[self]
		return (0.5 - float64(distance*distance) + 0.5*math.Sin(float64(5*(x-y))+phases[self][other])) / float64(n-1)
	})
}

// Network has n individuals on a ring. Each plays a random zero-sum game of k strategies
// with the next and with the third along, and there is seldom a pure equilibrium.
func Network(n, k int, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 5))
	stakes := matrix(n*k, n*k, func(i, j int) float64 {
		if gap := (j/k - i/k + n) % n; gap == 1 || gap == 3 {
			return uniform(rng, -0.25, 0.25)
		}
		return 0
	})
	return Polymatrix(n, k, 1, 0.25, func(self, own, other, theirs int) float64 {
		return stakes[self*k+own][other*k+theirs] - stakes[other*k+theirs][self*k+own]
	})
}

// Chase has n individuals on a ring. Each wants to match the next, but the last wants to
// miss the first, so best responses cycle, and spiral outwards from the equilibrium.
func Chase(n int, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 6))
	prizes := matrix(n, 2, func(_, _ int) float64 { return uniform(rng, 0.3, 1) })
	return Polymatrix(n, 2, 1, 0.25, func(self, own, other, theirs int) float64 {
		if other == (self+1)%n && (own == theirs) == (other > 0) {
			return prizes[self][own]
		}
		return 0
	})
}

// FirstPrice is an auction of n individuals with values uniform on [0, 1], who each bid
// one of k shares of their value. The same values serve every profile.
func FirstPrice(n, k int) Game {
	return Game{Conditional: game.NewFunc(shapeOf(n, 1, k), game.Range{Lo: 0, Hi: 1}, func(p game.Profile, rng *rand.Rand, utilities []float64) error {
		winner, highest, surplus := 0, -1.0, 0.0
		for i, play := range p {
			value := rng.Float64()
			if bid := float64(value * (float64(play.Strategy) / float64(k-1))); bid > highest {
				winner, highest, surplus = i, bid, value-bid
			}
		}
		clear(utilities)
		utilities[winner] = surplus
		return nil
	})}
}

// Grouped is a symmetric game of two individuals, as a group of two.
func Grouped(g Game) Game {
	shape := shapeOf(1, 2, len(g.Shape().Roles()[0].Strategies))
	grouped := game.NewFunc(shape, g.Range(), func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		q := game.Query{
			Profile:    game.Profile{{Strategy: p[0].Strategy, Count: 1}, {Role: 1, Strategy: p[len(p)-1].Strategy, Count: 1}},
			Conditions: game.Conditions{Seed: condition.Uint64(), Count: 1}, Utilities: make([]float64, 2),
		}
		err := g.Sample(context.Background(), []game.Query{q})
		if copy(utilities, q.Utilities); len(p) == 1 {
			utilities[0] = (q.Utilities[0] + q.Utilities[1]) / 2
		}
		return err
	})
	return Game{grouped, func(m game.Mixture) [][]float64 { return g.Deviations(game.Mixture{m[0], m[0]})[:1] }}
}

// League is a match between two of k agents, which one wins. The odds follow a rating,
// and a style that beats some styles and loses to others.
func League(k int, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 7))
	agents := matrix(k, 3, func(_, _ int) float64 { return rng.NormFloat64() })
	wins := func(_, own, _, theirs int) float64 {
		a, b := agents[own], agents[theirs]
		return 1 / (1 + math.Exp(float64(0.4*(b[0]-a[0]))+float64(0.3*(float64(a[1]*b[2])-float64(a[2]*b[1])))))
	}
	g := Polymatrix(2, k, 1, 0, wins)
	g.Conditional = game.NewFunc(g.Shape(), game.Range{Lo: 0, Hi: 1}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		rng := rand.New(rand.NewPCG(condition.Uint64(), uint64(p[0].Strategy*k+p[1].Strategy)*0x9e3779b97f4a7c15))
		if utilities[0], utilities[1] = 0, 1; rng.Float64() < wins(0, p[0].Strategy, 1, p[1].Strategy) {
			utilities[0], utilities[1] = 1, 0
		}
		return nil
	})
	return g
}
