package egta

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// dealtCases have mixtures of too many profiles to sweep cheaply, so that their tests
// seat or weight. The last strategy gains just more than the regret.
func dealtCases() []hardCase {
	const regret, above = 0.05, 1.001
	var cases []hardCase
	for name, c := range map[string]struct {
		roles     []game.Role
		candidate []float64
	}{
		"a large group":       {[]game.Role{{Name: "g", Count: 40, Strategies: numbered(3)}}, []float64{0.3, 0.3, 0.4}},
		"a seldom dealt gain": {[]game.Role{{Name: "g", Count: 40, Strategies: numbered(3)}}, []float64{0.5, 0.49, 0.01}},
		"six individuals":     {individuals(6, 3), []float64{0.3, 0.3, 0.4}},
	} {
		gain := regret * above / (1 - c.candidate[2])
		truth := tableBy(func(p game.Profile, k int) float64 {
			if p[k].Strategy == 2 && p[k].Role == 0 {
				return gain
			}
			return 0
		}, c.roles...)
		// All who take the last strategy win together, and seldom.
		g := game.NewFunc(truth.Shape(), game.Range{Lo: 0, Hi: 1}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
			luck := condition.Float64()
			for k, mean := range truth.Payoffs(p) {
				utilities[k] = math.Floor(mean + luck)
			}
			return nil
		})
		cases = append(cases, hardCase{name, g, truth, regret, slices.Repeat([][]float64{c.candidate}, len(c.roles))})
	}
	return cases
}

func individuals(players, strategies int) (roles []game.Role) {
	for _, name := range numbered(players) {
		roles = append(roles, game.Role{Name: "p" + name, Strategies: numbered(strategies)})
	}
	return roles
}

func searchHolds(r *Result, truth *game.Table) bool {
	for _, e := range r.Mixed {
		if regret, _ := truth.MixedRegret(e.Mixture); regret > e.RegretBound+1e-12 {
			return false
		}
	}
	for _, e := range r.Pure {
		if truth.Regrets()[truth.Shape().Index(e.Profile)] > e.RegretBound+1e-12 {
			return false
		}
	}
	return r.Game == nil || intervalsHold(r, truth)
}

// A searchTrial runs once, and reports whether all that it says is true. Each search
// starts from the case's candidate, which is the best chance of a wrong claim.
type searchTrial func(c hardCase, assume Assumptions, budget int, delta float64, seed uint64) bool

func searchIsRight(options SearchOptions, budgetAlone bool) searchTrial {
	return func(c hardCase, assume Assumptions, budget int, delta float64, seed uint64) bool {
		o := options
		o.StartMixture, o.Assume, o.Regret, o.Budget, o.Delta, o.Seed = c.candidate, &assume, c.regret, budget, delta, seed
		if budgetAlone {
			o.Regret, o.Budget = 0, min(budget, 600)
		}
		return searchHolds(ok(Search(context.Background(), c.game, o)), c.truth)
	}
}

func thriftyIsRight(c hardCase, assume Assumptions, budget int, delta float64, seed uint64) bool {
	return certificateHolds(c, ok(Certify(context.Background(), c.game, CertifyOptions{
		Mixture: c.candidate, Regret: c.regret, Budget: budget, Delta: delta, Seed: seed, Assume: &assume, Thrifty: true,
	})))
}

var searchTrials = []struct {
	name string
	// share is the part of the runs that a method gets.
	share int
	run   searchTrial
}{
	{"certify", 2, thriftyIsRight},
	{"search", 8, searchIsRight(SearchOptions{}, false)},
	{"pure", 8, searchIsRight(SearchOptions{Pure: true, Equilibria: 2}, false)},
	{"budget", 8, searchIsRight(SearchOptions{}, true)},
}

// searchFailures cuts every fourth run short.
func (c hardCase) searchFailures(run searchTrial, assume Assumptions, delta float64, runs int) float64 {
	failures := 0
	for seed := range runs {
		budget := 2500
		if seed%4 == 3 {
			budget = 1 + seed*7%400
		}
		if !run(c, assume, budget, delta, uint64(seed)) {
			failures++
		}
	}
	return float64(failures) / float64(runs)
}

// allowance leaves room for chance in a short run of a test that is nearly tight.
func allowance(delta float64, runs int) float64 {
	return delta + 2*math.Sqrt(delta*(1-delta)/float64(runs))
}

func TestSearchFailsWithinDelta(t *testing.T) {
	const delta = 0.2
	for _, c := range append(hardCases(), dealtCases()...) {
		for _, method := range searchTrials {
			runs := *learnRuns / method.share
			rate := c.searchFailures(method.run, Assumptions{}, delta, runs)
			if t.Logf("%-26s %-8s %.3f", c.name, method.name, rate); rate > allowance(delta, runs) {
				t.Errorf("%s failed on %s in %v of runs at δ = %v", method.name, c.name, rate, delta)
			}
		}
	}
}

// Every threshold is inversely proportional to δ, so a larger δ weakens them all.
func TestSearchFailsMoreWithWeakenedThresholds(t *testing.T) {
	const claimed, weakened = 0.05, 0.99
	cases := append(hardCases(), dealtCases()...)
	for _, method := range searchTrials {
		worst, runs := 0.0, *learnRuns/method.share
		for _, c := range cases {
			if testing.Verbose() || c.regret < 0.1 {
				worst = max(worst, c.searchFailures(method.run, Assumptions{}, weakened, runs))
			}
		}
		if t.Logf("%-8s %.3f", method.name, worst); worst <= allowance(claimed, runs) {
			t.Errorf("weakened, %s failed in only %v of runs, which a test at δ = %v could miss", method.name, worst, claimed)
		}
	}
}

// tailCase has a gain just above the regret. With a group, each of whose players gets
// the same noise, the candidate is a mixture that must be dealt.
func tailCase(draw noise, sd float64, group bool) (hardCase, Assumptions) {
	const regret = 0.6
	if !group {
		g := opposed(1.001*regret, draw, sd)
		return hardCase{"", g, g.truth, regret, game.Mixture{{1, 0}}}, Assumptions{}
	}
	truth := lastGains(2.002*regret, game.Role{Name: "g", Count: 60, Strategies: numbered(2)})
	g := &opposedGame{game.NewFunc(truth.Shape(), game.Unbounded(), func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		shock := draw(condition)
		for k, mean := range truth.Payoffs(p) {
			utilities[k] = mean + float64(2*p[k].Strategy-1)*shock
		}
		return nil
	}), truth, sd}
	return hardCase{"", g, truth, regret, game.Mixture{{0.5, 0.5}}}, Assumptions{Means: &game.Range{Lo: 0, Hi: 2.002 * regret}}
}

func tailFailuresOf(run searchTrial, draw noise, sd, delta float64, runs int) (worst float64) {
	for _, group := range []bool{false, true} {
		c, assume := tailCase(draw, sd, group)
		worst = max(worst, c.searchFailures(run, assume, delta, runs))
	}
	return worst
}

func TestSearchWithAnSDFailsWithinDeltaOnAnyTails(t *testing.T) {
	const delta = 0.1
	weakened := 0.0
	for _, c := range tailCases {
		certified, searched := tailFailuresOf(thriftyIsRight, c.draw, 1, delta, *learnRuns/2), tailFailuresOf(searchTrials[1].run, c.draw, 1, delta, *learnRuns/8)
		understated := tailFailuresOf(thriftyIsRight, c.draw, 0.25, delta, *learnRuns/8)
		t.Logf("%-28s certify %.3f, search %.3f; with a quarter of the sd %.3f", c.name, certified, searched, understated)
		if weakened = max(weakened, understated); certified > allowance(delta, *learnRuns/2) || searched > allowance(delta, *learnRuns/8) {
			t.Errorf("%s: certify failed in %v of runs, and search in %v", c.name, certified, searched)
		}
	}
	if weakened <= 3*delta {
		t.Errorf("too small an sd failed in only %v of runs, so this test is too weak", weakened)
	}
}

// The log is part of the table in docs/guarantees.md.
func TestSearchApproximatesWellUnlessPayoffsAreVeryRare(t *testing.T) {
	const delta = 0.1
	for _, c := range tailCases {
		runs := *learnRuns / 2
		rate := tailFailuresOf(thriftyIsRight, c.draw, math.Inf(1), delta, runs)
		if t.Logf("%-28s certify %.3f", c.name, rate); c.name == "normal" && rate > allowance(delta, runs) {
			t.Errorf("%s: failed in %v of runs", c.name, rate)
		}
		if testing.Verbose() {
			t.Logf("%-28s search  %.3f", c.name, tailFailuresOf(searchTrials[1].run, c.draw, math.Inf(1), delta, runs))
		}
	}
}
