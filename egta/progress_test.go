package egta

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

// timed is a game whose queries each take a while, on a test's own clock.
type timed struct {
	game.Conditional
	each time.Duration
}

func (timed) Workers() int { return 1 }

func (g timed) Sample(ctx context.Context, queries []game.Query) error {
	for _, q := range queries {
		time.Sleep(g.each * time.Duration(q.Conditions.Count))
	}
	return g.Conditional.Sample(ctx, queries)
}

// everyMethod gives the queries of a run to some regret, on a game of ties.
func everyMethod(g game.Conditional) map[string]func(context.Context, float64) int {
	even := game.Mixture{{0.5, 0.5}, {0.5, 0.5}}
	return map[string]func(context.Context, float64) int{
		"learn": func(ctx context.Context, r float64) int { return ok(Learn(ctx, g, LearnOptions{Regret: r})).Queries },
		"mixed": func(ctx context.Context, r float64) int {
			return ok(Learn(ctx, g, LearnOptions{Regret: r, Mixed: true})).Queries
		},
		"search": func(ctx context.Context, r float64) int { return ok(Search(ctx, g, SearchOptions{Regret: r})).Queries },
		"certify": func(ctx context.Context, r float64) int {
			return ok(Certify(ctx, g, CertifyOptions{Regret: r, Mixture: even})).Queries
		},
		"gs":  func(ctx context.Context, r float64) int { return ok(GS(ctx, g, GSOptions{Epsilon: r})).Queries },
		"psp": func(ctx context.Context, r float64) int { return ok(PSP(ctx, g, PSPOptions{Epsilon: r})).Queries },
	}
}

func TestWhatAnHourWouldBuyTakesAboutAnHour(t *testing.T) {
	const each = 250 * time.Millisecond
	ties := withNoise(lastGains(0, game.Role{Name: "a", Strategies: numbered(2)}, game.Role{Name: "b", Strategies: numbered(2)}), 1, "payoff")
	for name, run := range everyMethod(timed{ties, each}) {
		synctest.Test(t, func(t *testing.T) {
			var early Progress
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			run(WithProgress(ctx, func(p Progress) {
				if early.Method == "" && p.Queries > 1000 {
					early = p
					cancel()
				}
			}), 1e-4)
			if early.SecondsLeft < 1e6 || early.InAnHour == 0 {
				t.Fatalf("%s does not see that it is out of reach: %+v", name, early)
			}
			start := time.Now() // rounds overlap, so queries alone do not give the time
			watched := run(WithProgress(t.Context(), func(Progress) {}), early.InAnHour)
			if hours := time.Since(start).Hours(); hours < 0.1 || hours > 4 {
				t.Errorf("%s takes %.2f hours to reach %v", name, hours, early.InAnHour)
			}
			if alone := run(t.Context(), early.InAnHour); alone != watched {
				t.Errorf("%s makes %d queries, but %d while it is watched", name, alone, watched)
			}
		})
	}
}

func TestDeviationsAndHistoryAgreeWithTheResult(t *testing.T) {
	truth := lastGains(0.5, game.Role{Name: "a", Strategies: numbered(3)}, game.Role{Name: "b", Strategies: numbered(2)})
	g, ctx := timed{Conditional: withNoise(truth, 1, "payoff")}, t.Context()
	for i, r := range []*Result{
		ok(Learn(ctx, g, LearnOptions{Regret: 0.1})), ok(Learn(ctx, g, LearnOptions{Regret: 0.1, Mixed: true})),
		ok(Search(ctx, g, SearchOptions{Regret: 0.1})), ok(Search(ctx, g, SearchOptions{Regret: 0.1, Pure: true})),
		ok(GS(ctx, g, GSOptions{Epsilon: 0.05})), ok(PSP(ctx, g, PSPOptions{Epsilon: 0.05, Mixed: true})),
	} {
		bound := ok(r.Equilibria().Numbers("regret_bound"))[0]
		gains, bounds := ok(r.Deviations().Numbers("gain")), ok(r.Deviations().Numbers("gain_bound"))
		if len(gains) < 3 || slices.Max(bounds) > bound || !(math.Abs(slices.Min(gains)+0.5) < 0.35) {
			t.Errorf("run %d has the bound %v, and\n%v", i, bound, r.Deviations())
		}
		queries, history := ok(r.History().Numbers("queries")), ok(r.History().Numbers("regret_bound"))
		if last := len(queries) - 1; !slices.IsSorted(queries) || int(queries[last]) != r.Queries || history[last] < bound {
			t.Errorf("run %d has the bound %v, and\n%v", i, bound, r.History())
		}
	}
}

func TestAnInterruptedSearchForAMixtureKeepsAUsefulBound(t *testing.T) {
	truth := ok(generate.Bimatrix([][]float64{{1, -1}, {-1, 0.5}}, [][]float64{{-1, 1}, {1, -0.5}}))
	for seed := range uint64(10) {
		ctx, cancel := context.WithCancel(t.Context())
		r := ok(Learn(WithProgress(ctx, func(p Progress) {
			if p.Queries > 50_000 {
				cancel()
			}
		}), withNoise(truth, 1, "payoff"), LearnOptions{Regret: 1e-6, Mixed: true, Seed: seed}))
		cancel()
		if regret, _ := truth.MixedRegret(r.Mixed[0].Mixture); !(regret <= r.Mixed[0].RegretBound && r.Mixed[0].RegretBound < 0.2) {
			t.Errorf("the regret is %v, and the result\n%v", regret, r)
		}
	}
}

func TestADesignGuessesAtItsTimeLeft(t *testing.T) {
	const each = 50 * time.Millisecond
	ties := timed{withNoise(lastGains(0, game.Role{Name: "a", Strategies: numbered(2)}), 1, "payoff"), each}
	build := func(map[string]any) (game.Conditional, error) { return ties, nil }
	for name, accuracy := range map[string][2]float64{"searches": {0.03, 10}, "objective": {10, 0.02}} {
		synctest.Test(t, func(t *testing.T) {
			var reports []Progress
			r := ok(Design(WithProgress(t.Context(), func(p Progress) { reports = append(reports, p) }), build, DesignOptions{
				Over: []Parameter{{"k", []any{1, 2, 3, 4, 5, 6}}}, Maximize: "welfare", Regret: accuracy[0], Epsilon: accuracy[1], Equilibria: 1,
			}))
			early := reports[slices.IndexFunc(reports, func(p Progress) bool { return p.Queries > r.Queries/3 })]
			if left := (time.Duration(r.Queries-early.Queries) * each).Seconds(); early.SecondsLeft < left/3 || early.SecondsLeft > 5*left {
				t.Errorf("where the %s cost most, the guess is %.0f seconds, and %.0f are left", name, early.SecondsLeft, left)
			}
		})
	}
}

func TestAStoppedGSClaimsNoInfiniteRegret(t *testing.T) {
	for _, mixed := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		g := ok(generate.Noisy(randomTable(1, game.Role{Name: "a", Strategies: numbered(2)}), ok(dist.Normal(0, 1)), generate.NoiseOptions{}))
		cancel()
		if r := ok(GS(ctx, g, GSOptions{Epsilon: 1e-3, Bound: SubGaussian, Mixed: mixed})); strings.Contains(r.Guarantee, "inf") {
			t.Error(r.Guarantee)
		}
	}
}
