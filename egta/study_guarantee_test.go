package egta

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/memory"
)

// forgetful gives every call the conditions of the first.
type forgetful struct{ *memory.Process }

func (f forgetful) Reserve(ctx context.Context, _, index, size int) (game.Conditions, error) {
	return f.Process.Reserve(ctx, 1, index, size)
}

type keeper struct {
	game.Conditional
	memory memory.Memory
}

func (k keeper) Memory(game.Conditional) memory.Memory { return k.memory }

// chainHolds revises a study as a user would who wants a bad profile certified: with more budget,
// other seeds and regrets, and further strategies. It reports whether every result was true.
func chainHolds(t *testing.T, delta float64, seed uint64, reuse bool) bool {
	const regret, instalment = 0.03, 60
	process := memory.InProcess(nil)
	for strategies, calls := 2, 0; strategies <= 4; strategies++ {
		// The second strategy gains just more than the regret, by a rare prize.
		truth := tableBy(func(p game.Profile, _ int) float64 { return []float64{0, 1.001 * regret, 0, 0}[p[0].Strategy] }, game.Role{Name: "a", Strategies: numbered(strategies)})
		g := lottery(truth)
		s := NewStudy(keeper{g, process.Of(g)})
		if reuse {
			s = NewStudy(keeper{g, forgetful{process.Of(g)}})
		}
		bad := game.Mixture{append([]float64{1}, make([]float64, strategies-1)...)}
		for part := 1; part <= 5; part++ {
			calls++
			found := ok(Search(t.Context(), s, SearchOptions{
				StartMixture: bad, Regret: regret * float64(part%2), Budget: part * instalment, Delta: delta, Seed: 100*seed + uint64(calls), Parallel: 2,
			}))
			c := ok(Certify(t.Context(), s, CertifyOptions{Mixture: bad, Regret: regret, Budget: part * instalment, Delta: delta, Seed: 100*seed + uint64(calls)}))
			if e := found.Mixed[0]; first(truth.MixedRegret(e.Mixture)) > e.RegretBound || c.RegretBound < 1.001*regret {
				return false
			}
		}
	}
	return true
}

func first[A, B any](a A, _ B) A { return a }

func lottery(truth *game.Table) game.Conditional {
	return game.NewFunc(truth.Shape(), game.Range{Lo: 0, Hi: 1}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		utilities[0] = math.Floor(truth.At(p[0].Strategy) + condition.Float64())
		return nil
	})
}

func TestAChainOfRevisionsFailsWithinDelta(t *testing.T) {
	const delta = 0.1
	rate := func(runs int, reuse bool) (failures float64) {
		for seed := range uint64(runs) {
			if !chainHolds(t, delta, seed, reuse) {
				failures++
			}
		}
		return failures / float64(runs)
	}
	runs := *learnRuns / 5
	honest, reusing := rate(runs, false), rate(runs/2, true)
	t.Logf("%.3f of chains held a false result, and %.3f with spent conditions", honest, reusing)
	if honest > allowance(delta, runs) || reusing <= allowance(delta, runs/2) {
		t.Fail()
	}
}

func TestCertifyOnAStudyFailsWithinDeltaButNotAtThreeTimesThat(t *testing.T) {
	const delta = 0.15
	onStudy := func(c hardCase, assume Assumptions, budget int, delta float64, seed uint64) bool {
		c.game = NewStudy(c.game)
		return thriftyIsRight(c, assume, budget, delta, seed)
	}
	cases := append(hardCases(), dealtCases()...)
	for _, c := range cases {
		runs := *learnRuns / 4
		rate := c.searchFailures(onStudy, Assumptions{Derive: true}, delta, runs)
		if t.Logf("%-26s %.3f", c.name, rate); rate > allowance(delta, runs) {
			t.Errorf("%s: failed in %v of runs", c.name, rate)
		}
	}
	tightest, runs := cases[slices.IndexFunc(cases, func(c hardCase) bool { return c.name == "rare payoffs, just above" })], 2**learnRuns
	rate, weakened := tightest.searchFailures(onStudy, Assumptions{}, delta, runs), tightest.searchFailures(onStudy, Assumptions{}, 3*delta, runs)
	if t.Logf("%.3f, and %.3f when weakened", rate, weakened); rate > allowance(delta, runs) || weakened <= allowance(delta, runs) {
		t.Fail()
	}
}
