package egta

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/solve"
)

var roundsRuns = flag.Int("rounds-runs", 150, "seeded runs of GS and PSP on each hard case")

// tightGames make the bounds as nearly tight as they can be.
func tightGames() map[string]*generate.NoisyGame {
	ties := ok(generate.Bimatrix([][]float64{{0, 0}, {0, 0}}, nil))
	gaps := ok(generate.Bimatrix([][]float64{{0.3, 0}, {0, 0.15}, {0.1, 0}}, [][]float64{{0, 0.3}, {0.15, 0}, {0.1, 0.1}}))
	group := ok(game.NewTable(ok(game.NewShape(game.Role{Name: "p", Count: 2, Strategies: []string{"a", "b"}}))))
	for cell := range group.Shape().Cells() {
		group.Set(cell, 0)
	}
	coin := ok(dist.Bernoulli(0.5))
	return map[string]*generate.NoisyGame{
		"ties":   ok(generate.Noisy(ties, coin, generate.NoiseOptions{})),
		"gaps":   ok(generate.Noisy(gaps, coin, generate.NoiseOptions{})),
		"rare":   ok(generate.Noisy(ties, ok(dist.Bernoulli(0.02)), generate.NoiseOptions{})),
		"shared": ok(generate.Noisy(ties, coin, generate.NoiseOptions{Per: "strategy"})),
		"group":  ok(generate.Noisy(group, coin, generate.NoiseOptions{})),
	}
}

// broken checks a result against the true game.
func broken(r *Result, truth *game.Table, equilibria []solve.Equilibrium) (payoffs, listing bool) {
	const slack = 1e-12
	shape, regrets := truth.Shape(), truth.Regrets()
	shape.EachChoice(func(_ int, cells []int) bool {
		for _, cell := range cells {
			bounds, _ := r.Interval(cell)
			payoffs = payoffs || !bounds.Contains(truth.At(cell))
		}
		return true
	})
	for _, listed := range r.Pure {
		index := shape.Index(listed.Profile)
		listing = listing || regrets[index] > listed.RegretBound+slack || listed.RegretBound > 4*r.Epsilon+slack
		regrets[index] = math.Inf(1)
	}
	if !r.mixed {
		return payoffs, listing || slices.Contains(regrets, 0)
	}
	for _, listed := range r.Mixed {
		regret, _ := truth.MixedRegret(listed.Mixture)
		listing = listing || regret > listed.RegretBound+slack || listed.RegretBound > 4*r.Epsilon+slack
	}
	for _, equilibrium := range equilibria {
		for role, probabilities := range equilibrium.Mixture {
			for s, probability := range probabilities {
				listing = listing || probability > 0 && !r.survivors[role][s]
			}
		}
	}
	return payoffs, listing || len(r.Mixed) == 0
}

const testDelta = 0.2

type planner func(g game.Conditional, bound Bound, mixed bool, seed uint64) (*roundsPlan, error)

var planners = map[string]planner{
	"gs": func(g game.Conditional, bound Bound, mixed bool, seed uint64) (*roundsPlan, error) {
		return planGS(g, GSOptions{Samples: 500, Bound: bound, Mixed: mixed, Delta: testDelta, Seed: seed})
	},
	"psp": func(g game.Conditional, bound Bound, mixed bool, seed uint64) (*roundsPlan, error) {
		return planPSP(g, PSPOptions{Schedule: []int{100, 300, 900}, Bound: bound, Mixed: mixed, Delta: testDelta, Seed: seed})
	},
	"psp with reuse": func(g game.Conditional, bound Bound, mixed bool, seed uint64) (*roundsPlan, error) {
		return planPSP(g, PSPOptions{Epsilon: 0.12, Reuse: bound != Rademacher, Bound: bound, Mixed: mixed, Delta: testDelta, Seed: seed})
	},
}

// failureRates runs a method with its radii multiplied by shrink. It gives how
// often any claim is false, and how often one about equilibria is.
func failureRates(plan planner, g *generate.NoisyGame, bound Bound, mixed bool, shrink float64) (anyClaim, listing float64) {
	ctx := context.Background()
	truth := ok(g.Expected(ctx))
	equilibria := ok(solve.Nash(ctx, truth, solve.Options{})).Equilibria
	for seed := range uint64(*roundsRuns) {
		p := ok(plan(g, bound, mixed, seed))
		p.engine.ScaleRadii(shrink)
		badPayoffs, badListing := broken(ok(p.run(ctx)), truth, equilibria)
		if badPayoffs || badListing {
			anyClaim++
		}
		if badListing {
			listing++
		}
	}
	return anyClaim / float64(*roundsRuns), listing / float64(*roundsRuns)
}

func TestRoundsFailWithinDeltaAndMoreWhenShrunk(t *testing.T) {
	games := tightGames()
	for method, plan := range planners {
		for _, bound := range []Bound{Hoeffding, Rademacher, Bennett, SubGaussian} {
			for _, mixed := range []bool{false, true} {
				t.Run(fmt.Sprintf("%s/%s/mixed=%v", method, bound, mixed), func(t *testing.T) {
					worst := 0.0
					for name, g := range games {
						if mixed && name == "group" && !testing.Verbose() {
							continue // the numerical solver makes this case slow
						}
						rate, _ := failureRates(plan, g, bound, mixed, 1)
						if worst = max(worst, rate); rate > testDelta {
							t.Errorf("%s: failed in %.3f of runs", name, rate)
						}
					}
					shrink := map[Bound]float64{Hoeffding: 0.5, SubGaussian: 0.5, Bennett: 0.3, Rademacher: 0.15}[bound]
					shrunk, _ := failureRates(plan, games["ties"], bound, mixed, shrink)
					_, listing := failureRates(plan, games["ties"], bound, mixed, shrink/8)
					if shrunk <= testDelta || listing <= testDelta {
						t.Errorf("shrunk radii went unnoticed: rates %.3f and %.3f", shrunk, listing)
					}
					t.Logf("worst rate %.4f; %.3f at %v of the radius", worst, shrunk, shrink)
				})
			}
		}
	}
}

func TestSubGaussianHoldsForNormalNoise(t *testing.T) {
	ties := ok(generate.Bimatrix([][]float64{{0, 0}, {0, 0}}, nil))
	g := ok(generate.Noisy(ties, ok(dist.Normal(3, 2)), generate.NoiseOptions{}))
	honest, _ := failureRates(planners["gs"], g, SubGaussian, false, 1)
	shrunk, _ := failureRates(planners["gs"], g, SubGaussian, false, 0.5)
	if honest > testDelta || shrunk <= testDelta {
		t.Errorf("failure rates %.3f, and %.3f when shrunk", honest, shrunk)
	}
}

// ok is for values that a test builds from constants.
func ok[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
