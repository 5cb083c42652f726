package egta

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

var outcomeRuns = flag.Int("outcome-runs", 50, "seeded runs of Outcomes, Differences and Design on each hard case")

const coverageDelta = 0.2

// A coverageCase has eight independent outcomes at each of three profiles, so that its
// intervals fail together far more often than any one does.
type coverageCase struct {
	name   string
	limits game.Limits
	// noise has a mean of 0. NaN is a missing value.
	noise   func(*rand.Rand) float64
	mixed   bool
	options OutcomeOptions
}

func coverageCases() []coverageCase {
	coin := func(r *rand.Rand) float64 { return float64(2*r.IntN(2) - 1) }
	prize := func(r *rand.Rand) float64 { return 2 * (math.Floor(r.Float64()+0.02) - 0.02) }
	lognormal := func(r *rand.Rand) float64 { return (math.Exp(r.NormFloat64()) - math.Sqrt(math.E)) / 2.1612 }
	patchy := func(r *rand.Rand) float64 { return []float64{-1, 1, math.NaN()}[r.IntN(3)] }
	ranged, spread := game.Limits{Range: game.Range{Lo: -1, Hi: 2.2}}, game.Limits{SD: 1}
	fixed, adaptive := OutcomeOptions{Samples: 400}, OutcomeOptions{Epsilon: 0.2}
	return []coverageCase{
		{"coins", ranged, coin, false, fixed},
		{"coins until epsilon", ranged, coin, false, adaptive},
		{"coins cut short", ranged, coin, false, OutcomeOptions{Epsilon: 0.05, Budget: 500}},
		{"coins at mixtures", ranged, coin, true, fixed},
		{"rare prizes", ranged, prize, false, fixed},
		{"missing values", ranged, patchy, true, fixed},
		{"normal with an sd", spread, (*rand.Rand).NormFloat64, false, adaptive},
		{"lognormal with an sd at mixtures", spread, lognormal, true, fixed},
		{"normal with nothing known", game.Limits{}, (*rand.Rand).NormFloat64, true, fixed},
	}
}

// game adds a tenth to every outcome for each player on the second strategy. Profiles
// share no noise. All payoffs are 0.
func (c coverageCase) game() game.Conditional {
	var declared []game.Outcome
	for _, name := range numbered(8) {
		declared = append(declared, game.Outcome{Name: name, Limits: c.limits})
	}
	shape := ok(game.NewShape(game.Role{Name: "g", Count: 2, Strategies: numbered(2)}))
	return game.NewMeasuredFunc(shape, game.Range{}, declared, func(p game.Profile, r *rand.Rand, utilities []float64, outcomes map[string]float64) error {
		clear(utilities)
		second := p[len(p)-1].Strategy * p[len(p)-1].Count
		r = rand.New(rand.NewPCG(r.Uint64(), uint64(second)))
		for _, o := range declared {
			outcomes[o.Name] = 0.1*float64(second) + c.noise(r)
		}
		return nil
	})
}

// candidates gives the profiles, and the true outcomes there.
func (c coverageCase) candidates(shape *game.Shape) (at []Candidate, truth []float64) {
	for i, label := range []string{"{1:2}", "{1:1, 2:1}", "{2:2}"} {
		if chance := 0.1 + 0.35*float64(i); c.mixed {
			at, truth = append(at, Candidate{Mixture: game.Mixture{{1 - chance, chance}}}), append(truth, 0.2*chance)
		} else {
			at, truth = append(at, Candidate{Profile: ok(shape.ParseProfile(label))}), append(truth, 0.1*float64(i))
		}
	}
	return at, truth
}

// misses reports that some interval, scaled about its mean, lacks the truth.
func misses(r *OutcomeReport, truth []float64, scale float64) bool {
	for _, e := range r.Estimates {
		want := truth[e.Equilibrium-1]
		if e.Baseline > 0 {
			want -= truth[e.Baseline-1]
		}
		if e.Outcome == "welfare" || e.Outcome == "g" {
			want = 0
		}
		if !(e.Mean+scale*(e.Lower-e.Mean) <= want && want <= e.Mean+scale*(e.Upper-e.Mean)) {
			return true
		}
	}
	return false
}

func TestOutcomesAndDifferencesHoldTogether(t *testing.T) {
	for _, c := range coverageCases() {
		g := c.game()
		at, truth := c.candidates(g.Shape())
		for _, method := range []string{"outcomes", "differences"} {
			var failed, failedIfHalved float64
			for seed := range *outcomeRuns {
				options := c.options
				options.Delta, options.Seed = coverageDelta, uint64(seed)
				var r *OutcomeReport
				if method == "outcomes" {
					r = ok(Outcomes(t.Context(), g, at, options))
				} else {
					r = ok(Differences(t.Context(), g, at, Baseline{}, options))
				}
				if r.Approximate != (c.limits == game.Limits{}) {
					t.Fatalf("%s, %s: %s", c.name, method, r)
				}
				if misses(r, truth, 1) {
					failed += 1 / float64(*outcomeRuns)
				}
				if misses(r, truth, 0.5) {
					failedIfHalved += 1 / float64(*outcomeRuns)
				}
			}
			t.Logf("%s, %s: %.3f fail, and %.3f at half the width", c.name, method, failed, failedIfHalved)
			if failed > coverageDelta {
				t.Errorf("%s, %s: a share of %.3f failed at δ = %v", c.name, method, failed, coverageDelta)
			}
			if failedIfHalved <= coverageDelta && method == "outcomes" {
				t.Errorf("%s, %s: half the width would do, so the intervals are too wide or the test is blind", c.name, method)
			}
		}
	}
}

// Among twelve settings that share no noise, one is better by a little more than epsilon.
// At each, the second strategy is worse by a little more than the regret.
func TestADesignsClaimsHoldTogether(t *testing.T) {
	const settings, best, epsilon, regret = 12, 7, 0.15, 0.3
	truth := func(x int) float64 {
		if x == best {
			return 0.5 + 1.01*epsilon
		}
		return 0.5
	}
	shape := ok(game.NewShape(game.Role{Name: "a", Strategies: numbered(2)}))
	unit := game.Range{Lo: 0, Hi: 1}
	build := func(parameters map[string]any) (game.Conditional, error) {
		x := parameters["x"].(int)
		return game.NewMeasuredFunc(shape, unit, []game.Outcome{{Name: "score", Limits: game.Limits{Range: unit}}},
			func(p game.Profile, r *rand.Rand, utilities []float64, outcomes map[string]float64) error {
				r = rand.New(rand.NewPCG(r.Uint64(), uint64(2*x+p[0].Strategy)))
				utilities[0] = math.Floor(r.Float64() + 0.65 - 1.01*regret*float64(p[0].Strategy))
				outcomes["score"] = math.Floor(r.Float64() + truth(x))
				return nil
			}), nil
	}
	over := Parameter{Name: "x"}
	for x := range settings {
		over.Values = append(over.Values, x)
	}
	failed := 0.0
	for seed := range *outcomeRuns {
		options := DesignOptions{Over: []Parameter{over}, Maximize: "score", Regret: regret, Epsilon: epsilon, Pure: true, Equilibria: 1, Delta: coverageDelta, Seed: uint64(seed)}
		if seed%4 == 3 {
			options.Budget = 2500
		}
		r := ok(Design(t.Context(), build, options))
		if options.Budget == 0 && !(r.Converged && r.Shortfall <= epsilon) {
			t.Fatalf("seed %d: %s", seed, r)
		}
		wrong := false
		for x, s := range r.Settings {
			judged := s.RegretBound <= regret
			wrong = wrong || s.Lower > truth(x) || s.Upper < truth(x) || s.RegretBound < 1.01*regret*float64(s.Equilibria[0].Profile[0].Strategy) ||
				judged && truth(x)-truth(r.Best.Parameters["x"].(int)) > r.Shortfall
		}
		if wrong {
			failed += 1 / float64(*outcomeRuns)
		}
	}
	if t.Logf("%.3f fail", failed); failed > coverageDelta {
		t.Errorf("a share of %.3f failed at δ = %v", failed, coverageDelta)
	}
}
