package egta

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/solve"
)

func noisyRandom(players, strategies int) (*game.Table, game.Conditional) {
	truth := ok(generate.RandomGame(players, strategies, generate.GameOptions{}))
	return truth, ok(generate.Noisy(truth, ok(dist.Uniform(-2.5, 2.5)), generate.NoiseOptions{}))
}

// sampledOnly is a result in which only everybody's first strategy was sampled.
func sampledOnly(players int) (*Result, game.Profile) {
	var roles []game.Role
	var first game.Profile
	for r, name := range numbered(players) {
		roles, first = append(roles, game.Role{Name: name, Strategies: numbered(10)}), append(first, game.Play{Role: r, Count: 1})
	}
	shape := ok(game.NewShape(roles...))
	r, store := newResult("search", game.NewFunc(shape, game.Unbounded(), nil), false), empirical.NewSparse[float64](shape)
	for k := range first {
		store.Row(first)[k] = 2
	}
	unsampled, _ := first.Deviate(0, 1, nil)
	store.Add(unsampled)
	setSparse(r, store, func(_ int, mean float64) Payoff {
		if mean == 0 {
			return Payoff{Bounds: game.Unbounded()}
		}
		return Payoff{mean, game.Range{Lo: 1, Hi: 3}, 7}
	})
	r.Pure, r.Converged = []PureEquilibrium{{Profile: first, RegretBound: 0.1}}, true
	return r, first
}

func TestAResultNeedsNoTable(t *testing.T) {
	for _, players := range []int{2, 30} {
		r, first := sampledOnly(players)
		other, _ := first.Deviate(1, 5, nil)
		if (r.Game == nil) != (players == 30) || r.Payoffs().Len() != players || r.Survivors().Len() != 10*players || len(r.MostSampled(5)) != 1 {
			t.Errorf("%d players: %v", players, r.Payoffs())
		}
		if welfare := ok(r.Equilibria().Numbers("welfare")); welfare[0] != float64(2*players) || !strings.Contains(r.String(), r.Shape().Label(first)) {
			t.Errorf("%d players: %v", players, r)
		}
		if known, unknown := r.Payoff(first, 1), r.Payoff(other, 1); known.Samples != 7 || !math.IsNaN(unknown.Mean) || unknown.Bounds != game.Unbounded() {
			t.Errorf("%d players: %v and %v", players, known, unknown)
		}
		if price := r.Anarchy().Anarchy; !math.IsNaN(price.Ratio.Lo) && price.Ratio.Bounded() {
			t.Errorf("%d players: %v", players, price)
		}
	}
}

func TestEveryResultIsJSON(t *testing.T) {
	truth, g := noisyRandom(2, 3)
	ctx, log := t.Context(), emptyLog(t, truth.Shape())
	log.Add(0, 1)
	huge, _ := sampledOnly(30)
	cut := ok(Learn(ctx, normalGame(1, 0), LearnOptions{Regret: 0.1, Budget: 1}))
	for name, result := range map[string]any{
		"learn": ok(Learn(ctx, g, LearnOptions{Regret: 1})), "cut short": cut, "by value": *cut, "its list": cut.Pure,
		"mixed":    ok(Learn(ctx, g, LearnOptions{Regret: 1, Mixed: true, Budget: 1})),
		"certify":  ok(Certify(ctx, g, CertifyOptions{Profile: cut.Pure[0].Profile, Regret: 1, Budget: 1})),
		"gs":       ok(GS(ctx, normalGame(1, 0), GSOptions{Samples: 5, Bound: SubGaussian})),
		"estimate": ok(Estimate(ctx, log, EstimateOptions{})), "sparse": huge, "a payoff": cut.Payoff(cut.Pure[0].Profile, 0),
		"prices": cut.Anarchy(), "nash": ok(solve.Nash(ctx, truth, solve.Options{})),
		"replicator": ok(solve.Replicator(ctx, truth, solve.ReplicatorOptions{Steps: 2})),
		"graph":      ok(solve.BestResponses(ctx, truth, solve.GraphOptions{})),
		"dominance":  ok(solve.Dominance(ctx, truth, solve.DominanceOptions{})),
		"correlated": ok(solve.Correlated(ctx, truth, solve.CorrelatedOptions{})),
		"moran":      ok(solve.Moran(ctx, truth, solve.MoranOptions{})),
		"quantal":    ok(solve.QuantalResponse(ctx, truth, 1)),
		"stable":     ok(solve.StableStrategies(ctx, truth)),
		"average":    ok(solve.NashAverage(ctx, truth)),
		"search":     ok(Search(ctx, g, SearchOptions{Regret: 1, Budget: 10})),
		"outcomes":   ok(Outcomes(ctx, normalGame(1, 0), cut.Candidates()[:1], OutcomeOptions{Samples: 1})),
		"design": ok(Design(ctx, func(map[string]any) (game.Conditional, error) { return g, nil },
			DesignOptions{Over: []Parameter{{Name: "n", Values: []any{1.0}}}, Maximize: "welfare", Regret: 1, Epsilon: 1, Budget: 50})),
	} {
		if _, err := json.Marshal(result); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	var fields struct {
		Method  string
		Epsilon *float64
		Pure    []struct{ Profile game.Profile }
	}
	if err := json.Unmarshal(ok(json.Marshal(cut)), &fields); err != nil || fields.Method != "learn" || fields.Epsilon != nil || fields.Pure[8].Profile[1].Strategy != 2 {
		t.Errorf("got %+v, %v", fields, err)
	}
}

func TestWhatComesFromAnEmpiricalGameSaysSo(t *testing.T) {
	truth, g := noisyRandom(2, 3)
	ctx, log := t.Context(), emptyLog(t, truth.Shape())
	for cell := range truth.Shape().Cells() {
		log.Add(cell, truth.At(cell))
	}
	for name, table := range map[string]*game.Table{
		"learn": ok(Learn(ctx, g, LearnOptions{Regret: 0.4})).Game, "gs": ok(GS(ctx, g, GSOptions{Samples: 10})).Game,
		"psp": ok(PSP(ctx, g, PSPOptions{Epsilon: 2})).Game, "estimate": ok(Estimate(ctx, log, EstimateOptions{})).Game,
		"a log": log.Means(), "known": truth,
	} {
		restricted := ok(table.Restrict([][]int{{0, 2}, {1}}))
		noisy := ok(generate.Noisy(table, ok(dist.Uniform(0, 1)), generate.NoiseOptions{}))
		for i, shown := range []any{
			table.String(), table.Frame().String(), ok(noisy.Expected(ctx)).String(), ok(Learn(ctx, noisy, LearnOptions{Regret: 5})).String(),
			ok(solve.Nash(ctx, restricted, solve.Options{})).Frame().Note(),
			ok(solve.Dominance(ctx, table, solve.DominanceOptions{})).Game.Caveat,
			ok(solve.BestResponses(ctx, table, solve.GraphOptions{})).Frame().Note(),
			ok(solve.Replicator(ctx, table, solve.ReplicatorOptions{Steps: 2})).SimpleRender()["text/plain"],
			ok(solve.Anarchy(table)).Stability.String(),
		} {
			if strings.Contains(shown.(string), "These payoffs are estimates") == (name == "known") {
				t.Errorf("%s, display %d: %s", name, i, shown)
			}
		}
	}
}

var errCrash = errors.New("the simulator crashed")

// crashing fails once it has been asked for some queries.
type crashing struct {
	game.Conditional
	left *atomic.Int64
}

func crashAfter(g game.Conditional, queries int64) crashing {
	c := crashing{g, new(atomic.Int64)}
	c.left.Store(queries)
	return c
}

func (c crashing) Sample(ctx context.Context, queries []game.Query) error {
	for _, q := range queries {
		if c.left.Add(-int64(q.Conditions.Count)) < 0 {
			return errCrash
		}
	}
	return c.Conditional.Sample(ctx, queries)
}

func TestAFaultLeavesThePartialResult(t *testing.T) {
	truth := ok(generate.Bimatrix([][]float64{{0, 0}, {0, 0}}, nil))
	ctx, g := t.Context(), ok(generate.Noisy(truth, ok(dist.Uniform(-1, 1)), generate.NoiseOptions{}))
	for name, run := range map[string]func() (*Result, error){
		"learn": func() (*Result, error) { return Learn(ctx, crashAfter(g, 500), LearnOptions{Regret: 0.01}) },
		"mixed": func() (*Result, error) {
			return Learn(ctx, crashAfter(g, 500), LearnOptions{Regret: 0.01, Mixed: true})
		},
		"gs":  func() (*Result, error) { return GS(ctx, crashAfter(g, 500_000), GSOptions{Samples: 1e6}) },
		"psp": func() (*Result, error) { return PSP(ctx, crashAfter(g, 5000), PSPOptions{Epsilon: 0.01}) },
	} {
		r, err := run()
		if !errors.Is(err, errCrash) || r == nil || r.Converged || r.Samples == 0 || !estimateHolds(r, truth) {
			t.Errorf("%s: got %v, %v", name, r, err)
		}
	}
	candidate := ok(solve.Nash(ctx, truth, solve.Options{})).Equilibria[0].Mixture
	if c, err := Certify(ctx, crashAfter(g, 300), CertifyOptions{Mixture: candidate, Regret: 0.01}); !errors.Is(err, errCrash) || c == nil || c.Verdict != Undecided {
		t.Errorf("certify: got %v, %v", c, err)
	}
	if r, err := Learn(ctx, crashAfter(g, 0), LearnOptions{Regret: 1}); !errors.Is(err, errCrash) || r != nil {
		t.Errorf("without samples: got %v, %v", r, err)
	}
}

func TestARunThatEndsEarlyShowsTheLikeliestFirst(t *testing.T) {
	truth, g := noisyRandom(4, 4)
	r := ok(Learn(t.Context(), g, LearnOptions{Regret: 0.4, Budget: 3000}))
	lines := strings.Split(r.String(), "\n")
	first := ok(truth.Shape().ParseProfile(strings.Split(lines[2], "  ")[0]))
	if len(r.Pure) != 256 || truth.Shape().Index(r.Pure[7].Profile) != 7 || len(lines) > 20 || truth.Regrets()[truth.Shape().Index(first)] > 0.4 {
		t.Errorf("%d profiles are listed:\n%v", len(r.Pure), r)
	}
	if html := r.SimpleRender()["text/html"].(string); !strings.Contains(html, ">These are the likeliest equilibria. 246 more") {
		t.Error(html)
	}
}

func TestRefusalsCanBeTestedFor(t *testing.T) {
	huge, _ := sampledOnly(30)
	_, bounded := noisyRandom(2, 2)
	tooLarge := game.NewFunc(huge.Shape(), game.Range{Hi: 1}, nil)
	for want, errs := range map[error][]error{
		game.ErrTooLarge: {errorOf(GS(t.Context(), tooLarge, GSOptions{Samples: 1})), errorOf(Learn(t.Context(), tooLarge, LearnOptions{Regret: 0.1}))},
		game.ErrUnbounded: {
			errorOf(PSP(t.Context(), normalGame(1, 0), PSPOptions{Epsilon: 1})),
			errorOf(GS(t.Context(), opaque{normalGame(1, 0)}, GSOptions{Samples: 1, Bound: SubGaussian})),
		},
		game.ErrOutOfRange: {errorOf(GS(t.Context(), bounded, GSOptions{Samples: 9, Range: unitRange}))},
	} {
		for _, err := range errs {
			if !errors.Is(err, want) || errors.Is(want, game.ErrTooLarge) && !strings.Contains(err.Error(), "search") {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }
