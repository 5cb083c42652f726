package egta

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"weak"

	"github.com/nashbook/nashbook/egta/game"
)

// A heavyGame stands for a declared game whose compiled form is large.
type heavyGame struct {
	*game.Func
	compiled []byte
}

func (*heavyGame) Parameters() map[string]any { return map[string]any{} }

func TestADesignDoesNotKeepEveryLargeGame(t *testing.T) {
	const settings, best = 18, 16
	shape, over := ok(game.NewShape(game.Role{Name: "a", Strategies: numbered(1)})), Parameter{Name: "x"}
	for x := range settings {
		over.Values = append(over.Values, x)
	}
	var built []weak.Pointer[heavyGame]
	design := func(bytes int) *DesignResult {
		built = nil
		runtime.GC()
		return ok(Design(t.Context(), func(parameters map[string]any) (game.Conditional, error) {
			mean := -math.Abs(float64(parameters["x"].(int) - best))
			g := &heavyGame{game.NewFunc(shape, game.Range{Lo: mean, Hi: mean + 1}, func(_ game.Profile, r *rand.Rand, utilities []float64) error {
				utilities[0] = mean + r.Float64()
				return nil
			}), make([]byte, bytes)}
			built = append(built, weak.Make(g))
			runtime.GC()
			return g, nil
		}, DesignOptions{Over: []Parameter{over}, Maximize: "a", Epsilon: 0.1}))
	}
	light := design(1)
	if len(built) != settings {
		t.Errorf("%d small games were built %d times", settings, len(built))
	}
	heavy := design(32 << 20)
	runtime.GC()
	if kept := len(slices.DeleteFunc(built, func(g weak.Pointer[heavyGame]) bool { return g.Value() == nil })); kept > 15 {
		t.Errorf("%d games of %d are still in memory", kept, settings)
	}
	if _, own := heavy.Best.Game().(*heavyGame); !own || heavy.String() != light.String() || heavy.Best.Parameters["x"] != best {
		t.Errorf("the best game is a %T, and the results are\n%v\n%v", heavy.Best.Game(), heavy, light)
	}
}

func TestATinyRegretIsRefusedWithTheApproximation(t *testing.T) {
	shape := ok(game.NewShape(game.Role{Name: "a", Strategies: numbered(2)}))
	tie := game.NewFunc(shape, game.Unbounded(), func(p game.Profile, r *rand.Rand, utilities []float64) error {
		utilities[0] = r.NormFloat64() * (float64(p[0].Strategy) - 0.5)
		return nil
	})
	ctx, build := t.Context(), func(map[string]any) (game.Conditional, error) { return tie, nil }
	failures := map[string]error{}
	_, failures["search"] = Search(ctx, tie, SearchOptions{Regret: 1e-300})
	_, failures["learn"] = Learn(ctx, tie, LearnOptions{Regret: 1e-300})
	_, failures["mixed learn"] = Learn(ctx, tie, LearnOptions{Regret: 1e-300, Mixed: true})
	_, failures["certify"] = Certify(ctx, tie, CertifyOptions{Regret: 1e-300, Mixture: game.Mixture{{1, 0}}})
	_, failures["design"] = Design(ctx, build, DesignOptions{Regret: 1e-300, Maximize: "a", Over: []Parameter{{"x", []any{1}}}})
	_, failures["a tie"] = Learn(ctx, tie, LearnOptions{Regret: 1e-20})
	for name, err := range failures {
		if err == nil || !strings.Contains(err.Error(), "too small") {
			t.Errorf("%s: %v", name, err)
		}
	}
	if strict := ok(Learn(ctx, lastGains(1, shape.Roles()...), LearnOptions{Regret: 1e-20, Assume: &Assumptions{Approximate: true}})); !strict.Converged {
		t.Error("a clear gain did not settle a tiny regret")
	}
}
