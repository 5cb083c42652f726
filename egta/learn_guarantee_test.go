package egta

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/internal/deal"
)

var learnRuns = flag.Int("learn-runs", 200, "seeded runs of Learn and Certify on each hard case")

// A hardCase puts gains at the very edge of what a test may decide either way.
type hardCase struct {
	name   string
	game   game.Conditional
	truth  *game.Table
	regret float64
	// candidate is what Certify tests.
	candidate game.Mixture
}

func numbered(strategies int) []string {
	names := make([]string, strategies)
	for k := range names {
		names[k] = strconv.Itoa(k + 1)
	}
	return names
}

// tableBy fills in a table from the payoff of each play.
func tableBy(payoff func(p game.Profile, k int) float64, roles ...game.Role) *game.Table {
	shape := ok(game.NewShape(roles...))
	table := ok(game.NewTable(shape))
	for index := range shape.Profiles() {
		p := shape.Profile(index, nil)
		for k := range p {
			table.Set(index*shape.Width()+k, payoff(p, k))
		}
	}
	return table
}

// lastGains is a game in which the last strategy is better by gain.
func lastGains(gain float64, roles ...game.Role) *game.Table {
	return tableBy(func(p game.Profile, k int) float64 {
		if p[k].Strategy == len(roles[p[k].Role].Strategies)-1 {
			return gain
		}
		return 0
	}, roles...)
}

// jackpots gives a lone player sure payoffs, except that the last strategy pays
// its mean as a rare 1.
func jackpots(truth *game.Table) game.Conditional {
	return game.NewFunc(truth.Shape(), game.Range{Lo: 0, Hi: 1}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		utilities[0] = truth.At(p[0].Strategy)
		if p[0].Strategy == truth.Shape().Profiles()-1 {
			utilities[0] = math.Floor(utilities[0] + condition.Float64())
		}
		return nil
	})
}

func hardCases() []hardCase {
	const r, above = 0.3, 1.001
	one := func(strategies int) game.Role { return game.Role{Name: "a", Strategies: numbered(strategies)} }
	other, group := game.Role{Name: "b", Strategies: numbered(2)}, game.Role{Name: "g", Count: 3, Strategies: numbered(2)}
	coins := func(name string, truth *game.Table, candidate ...[]float64) hardCase {
		return hardCase{name, ok(generate.Noisy(truth, ok(dist.Choice([]float64{-0.5, 0.5}, nil)), generate.NoiseOptions{})), truth, r, candidate}
	}
	shared := func(c hardCase) hardCase {
		c.game = ok(generate.Noisy(c.truth, ok(dist.Choice([]float64{-0.1, 0.1}, nil)), generate.NoiseOptions{}))
		c.game = ok(generate.Noisy(c.game, ok(dist.Choice([]float64{-1, 1}, nil)), generate.NoiseOptions{Per: "game"}))
		return c
	}
	rare := func(name string, truth *game.Table) hardCase {
		return hardCase{name, jackpots(truth), truth, 0.03, game.Mixture{append([]float64{1}, make([]float64, truth.Shape().Profiles()-1)...)}}
	}
	pennies := ok(generate.Bimatrix([][]float64{{1, 0}, {0, 1}}, [][]float64{{0, 1}, {1, 0}}))
	return []hardCase{
		coins("a tie", lastGains(0, one(2)), []float64{1, 0}),
		coins("many ties", lastGains(0, one(3), other), []float64{0.2, 0.3, 0.5}, []float64{0.5, 0.5}),
		coins("sixteen ties", lastGains(0, one(16)), append(make([]float64, 15), 1)),
		coins("just above", lastGains(r*above, one(2)), []float64{1, 0}),
		coins("many just above", lastGains(r*above, one(5)), []float64{0.25, 0.25, 0.25, 0.25, 0}),
		coins("half the regret", lastGains(r/2, one(2)), []float64{1, 0}),
		coins("pennies just above", pennies, []float64{0.5 + r*above, 0.5 - r*above}, []float64{0.5, 0.5}),
		coins("a group's ties", lastGains(0, group), []float64{0.5, 0.5}),
		coins("a group just above", lastGains(2*r*above, group), []float64{0.5, 0.5}),
		shared(coins("shared noise, ties", lastGains(0, one(2), other), []float64{1, 0}, []float64{0.5, 0.5})),
		shared(coins("shared noise, just above", lastGains(r*above, one(2), other), []float64{1, 0}, []float64{0, 1})),
		rare("rare payoffs, many above", lastGains(0.03*above, one(12))),
		rare("rare payoffs, a tie", tableBy(func(game.Profile, int) float64 { return 0.03 }, one(2))),
		rare("rare payoffs, just above", lastGains(0.03*above, one(2))),
	}
}

// A trial runs a method once, and reports whether all that it says is true.
type trial func(c hardCase, t regretTest) bool

var trials = []struct {
	name string
	run  trial
}{{"learn", learnIsRight}, {"mixed", mixedIsRight}, {"certify", certifyIsRight}}

func learnIsRight(c hardCase, t regretTest) bool {
	result := &Result{Range: t.source.Range, shape: c.truth.Shape()}
	ok(0, t.learnPure(context.Background(), result))
	return listingHolds(result, c.truth) && intervalsHold(result, c.truth)
}

func mixedIsRight(c hardCase, t regretTest) bool {
	result := &Result{Range: t.source.Range, shape: c.truth.Shape()}
	ok(0, t.frozenLearnMixed(context.Background(), result))
	regret, _ := c.truth.MixedRegret(result.Mixed[0].Mixture)
	return regret <= result.Mixed[0].RegretBound && intervalsHold(result, c.truth)
}

func certifyIsRight(c hardCase, t regretTest) bool {
	return certificateHolds(c, ok(t.frozenCertify(context.Background(), deal.Candidate{Mixture: c.candidate})))
}

func certificateHolds(c hardCase, certificate *Certificate) bool {
	shape := c.truth.Shape()
	regret, payoffs := c.truth.MixedRegret(c.candidate)
	if d := certificate.Deviation; d != nil {
		role := slices.IndexFunc(shape.Roles(), func(r game.Role) bool { return r.Name == d.Player })
		if c.truth.DeviationPayoffs(c.candidate)[role][ok(shape.Strategy(role, d.To))]-payoffs[role] <= c.regret/2 {
			return false
		}
	}
	return regret <= certificate.RegretBound
}

func listingHolds(result *Result, truth *game.Table) bool {
	bounds := map[int]float64{}
	for _, e := range result.Pure {
		bounds[truth.Shape().Index(e.Profile)] = e.RegretBound
	}
	for index, regret := range truth.Regrets() {
		if bound, listed := bounds[index]; listed && regret > bound || !listed && regret == 0 {
			return false
		}
	}
	return true
}

func intervalsHold(result *Result, truth *game.Table) bool {
	for cell := range truth.Shape().Cells() {
		if bounds, _ := result.Interval(cell); !math.IsNaN(truth.At(cell)) && !bounds.Contains(truth.At(cell)) {
			return false
		}
	}
	return true
}

// failureRate cuts every fourth run short.
func (c hardCase) failureRate(run trial, delta float64) float64 {
	failures := 0
	for seed := range *learnRuns {
		t := ok(newRegretTest(ok(chooseBasisOf(c.game, nil, nil)), c.regret, 0, delta, uint64(seed)))
		if seed%4 == 3 {
			t.budget = 1 + seed%400
		}
		if !run(c, t) {
			failures++
		}
	}
	return float64(failures) / float64(*learnRuns)
}

func TestBettingFailsWithinDelta(t *testing.T) {
	const delta = 0.2
	for _, c := range hardCases() {
		for _, method := range trials {
			rate := c.failureRate(method.run, delta)
			t.Logf("%-26s %-8s %.4f", c.name, method.name, rate)
			// Certify's wrong yes is nearly tight, so leave room for chance in short runs.
			if rate > delta+max(0, 0.05-float64(*learnRuns)/40000) {
				t.Errorf("%s failed on %s in %v of runs at δ = %v", method.name, c.name, rate, delta)
			}
		}
	}
}

// Every threshold is inversely proportional to δ, so a run at a larger δ than is
// claimed is a run with weakened thresholds.
func TestBettingFailsMoreWithWeakenedThresholds(t *testing.T) {
	const claimed, weakened = 0.01, 0.99
	for _, c := range hardCases() {
		for _, method := range trials {
			if c.name == "rare payoffs, just above" || c.name == "sixteen ties" && method.name == "learn" {
				rate := c.failureRate(method.run, weakened)
				t.Logf("%-26s %-8s %.4f", c.name, method.name, rate)
				if rate <= 2*claimed {
					t.Errorf("weakened, %s failed on %s in only %v of runs, which a test at δ = %v could miss", method.name, c.name, rate, claimed)
				}
			}
		}
	}
}
