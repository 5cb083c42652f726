package families

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nashbook/nashbook/egta/game"
)

// Equilibrium gives the exact equilibrium that is nearest to a mixture, among those that Newton's
// method reaches from it and from some starts around it. It gives nil if it reaches none.
func (g Game) Equilibrium(near game.Mixture, starts int) (nearest game.Mixture) {
	rng, start, least := rand.New(rand.NewPCG(1, 8)), slices.Concat(near...), math.Inf(1)
	for try := 0; try < starts && least > 0.03; try++ {
		x := slices.Clone(start)
		for i := range x {
			if try%2 == 1 {
				x[i] = float64(x[i] * math.Pow(rng.Float64(), 4))
			} else {
				x[i] += float64(min(float64(try)/20, 3) * math.Pow(rng.Float64(), 3))
			}
		}
		if m := g.follow(x, min(0.002*float64(1+try*try), float64(0.2*rng.Float64())+0.002)); m != nil {
			if floats.Distance(slices.Concat(m...), start, math.Inf(1)) < least {
				nearest, least = m, floats.Distance(slices.Concat(m...), start, math.Inf(1))
			}
		}
	}
	return nearest
}

func (g Game) mixtureOf(weights []float64) (m game.Mixture) {
	for _, role := range g.Shape().Roles() {
		chances := slices.Clone(weights[:len(role.Strategies)])
		for s := range chances {
			chances[s] = max(chances[s], 0)
		}
		floats.Scale(1/floats.Sum(chances), chances)
		m, weights = append(m, chances), weights[len(chances):]
	}
	return m
}

// follow solves the normal map, in which a positive number is a probability, and a negative one is what
// its strategy loses, in units of the spread of its role's payoffs. Each role's value comes after
// those. The corner between the two is rounded at first, and then less and less.
func (g Game) follow(weights []float64, rounding float64) game.Mixture {
	m := g.mixtureOf(weights)
	y, units := slices.Concat(m...), []float64(nil)
	n, i := len(y), 0
	for r, payoffs := range g.Deviations(m) {
		units = append(units, slices.Max(payoffs)-slices.Min(payoffs)+float64(0.1*math.Abs(payoffs[0]))+1e-3)
		y = append(y, floats.Dot(m[r], payoffs)/units[r])
		for _, payoff := range payoffs {
			if i++; y[i-1] == 0 {
				y[i-1] = min(0, payoff/units[r]-y[n+r])
			}
		}
	}
	excess := func(y []float64) (f []float64) {
		x := make([]float64, n)
		for i := range x {
			x[i] = (y[i] + math.Hypot(y[i], rounding)) / 2
		}
		var sums []float64
		for r, payoffs := range g.Deviations(g.mixtureOf(x)) {
			sum := -1.0
			for _, payoff := range payoffs {
				sum, f = sum+x[len(f)], append(f, payoff/units[r]-y[n+r]+x[len(f)]-y[len(f)])
			}
			sums = append(sums, sum)
		}
		return append(f, sums...)
	}
	for ; rounding > 1e-10; rounding *= min(0.3, 30*math.Sqrt(rounding)) {
		if y = newton(excess, y, rounding/30); y == nil {
			return nil
		}
	}
	return g.mixtureOf(y)
}

// newton finds a root to within a tolerance, or gives nil.
func newton(excess func([]float64) []float64, y []float64, tolerance float64) []float64 {
	f, jacobian := excess(y), mat.NewDense(len(y), len(y), nil)
	for steps := 0; floats.Norm(f, 2) > tolerance; steps++ {
		for j := range y {
			moved, h := slices.Clone(y), math.Copysign(1e-8, y[j])
			moved[j] += h
			jacobian.SetCol(j, floats.ScaleTo(moved, 1/h, floats.SubTo(make([]float64, len(y)), excess(moved), f)))
		}
		var step mat.VecDense
		if steps == 25 || step.SolveVec(jacobian, mat.NewVecDense(len(f), f)) != nil {
			return nil
		}
		for share := 1.0; ; share /= 3 {
			next := floats.AddScaledTo(make([]float64, len(y)), y, -share, step.RawVector().Data)
			if after := excess(next); floats.Norm(after, 2) < floats.Norm(f, 2) {
				y, f = next, after
				break
			} else if share < 1e-3 {
				return nil
			}
		}
	}
	return y
}

// WithAgreement adds the outcome "agreement": the share of pairs of players whose strategies have
// the same position, plus U(−0.1, 0.1).
func (g Game) WithAgreement() Game { return Game{agreeing{g.Conditional}, g.Deviations} }

type agreeing struct{ game.Conditional }

func (a agreeing) Outcomes() []game.Outcome {
	return []game.Outcome{{Name: "agreement", Limits: game.Within(game.Range{Lo: -0.1, Hi: 1.1})}}
}

func (a agreeing) Sample(ctx context.Context, queries []game.Query) error {
	err := a.Conditional.Sample(ctx, queries)
	n := float64(a.Shape().Players())
	for _, q := range queries {
		if q.Outcomes == nil {
			continue
		}
		pairs, values := -a.Shape().Players(), make([]float64, q.Conditions.Count)
		for _, one := range q.Profile {
			for _, other := range q.Profile {
				if one.Strategy == other.Strategy {
					pairs += one.Count * other.Count
				}
			}
		}
		for j := range values {
			values[j] = float64(pairs)/(n*(n-1)) + uniform(rand.New(rand.NewPCG(q.Conditions.Seed, uint64(q.Conditions.First+j)*0x9e3779b97f4a7c15)), -0.1, 0.1)
		}
		q.Outcomes["agreement"] = values
	}
	return err
}

// Outcomes gives the true agreement, welfare and payoff of each role at a mixture.
func (g Game) Outcomes(m game.Mixture) map[string]float64 {
	outcomes, roles, n := map[string]float64{}, g.Shape().Roles(), float64(g.Shape().Players())
	for r, payoffs := range g.Deviations(m) {
		outcomes[roles[r].Name] = floats.Dot(m[r], payoffs)
		outcomes["welfare"] += float64(float64(roles[r].Count) * outcomes[roles[r].Name])
		for other, role := range roles {
			pairs, shared := roles[r].Count*role.Count, min(len(m[r]), len(m[other]))
			if other == r {
				pairs -= role.Count
			}
			outcomes["agreement"] += float64(pairs) * floats.Dot(m[r][:shared], m[other][:shared]) / (n * (n - 1))
		}
	}
	return outcomes
}
