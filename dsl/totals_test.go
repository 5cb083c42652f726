package dsl_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
)

func TestTotalsAreTheSumsOfTheSamples(t *testing.T) {
	r, compared := rand.New(rand.NewPCG(6, 6)), 0
	options := egta.GSOptions{Samples: 1100}
	for range 300 {
		lines := oneOf(r, []string{"players p, q; ", "players p[2]; ", "players p[5]; "}) + anyGame(r)
		g, err := dsl.Compile(source(lines))
		if err != nil || !g.Range().Bounded() || g.Summer(g, g.Range()) == nil {
			continue
		}
		compared++
		direct, err := egta.GS(t.Context(), g, options)
		sampled, sampledErr := egta.GS(t.Context(), struct{ *dsl.Game }{g}, options)
		if err != nil || sampledErr != nil {
			t.Fatalf("%s\n%v, %v", lines, err, sampledErr)
		}
		for cell := range g.Shape().Cells() {
			if a, b := direct.Game.At(cell), sampled.Game.At(cell); math.Abs(a-b) > 1e-12*(1+math.Abs(b)) {
				t.Fatalf("%s\ncell %d is %v, but its samples have the mean %v", lines, cell, a, b)
			}
		}
	}
	if compared < 100 {
		t.Errorf("only %d games were compared", compared)
	}
}

func TestTotalsNeverHideABadSample(t *testing.T) {
	for lines, cause := range map[string]string{
		solo + "utility: 0; noise uniform(-1, 1); range -0.9, 1":   "outside the range",
		solo + "random x ~ uniform(-1, 1); utility: sqrt(x) > 0.5": "negative number",
	} {
		_, err := egta.GS(t.Context(), compile(t, lines), egta.GSOptions{Samples: 1000})
		wantError(t, err, cause)
	}
	g := compile(t, solo+"utility: 0; noise uniform(-1, 1)")
	_, err := egta.GS(t.Context(), g, egta.GSOptions{Samples: 1000, Range: &game.Range{Lo: -1, Hi: 0.9}})
	wantError(t, err, "outside the range")
}

// doubled embeds a game, and so inherits Summer, but samples other utilities.
type doubled struct{ *dsl.Game }

func (d doubled) Sample(ctx context.Context, queries []game.Query) error {
	err := d.Game.Sample(ctx, queries)
	for _, q := range queries {
		for i := range q.Utilities {
			q.Utilities[i] *= 2
		}
	}
	return err
}

func TestTotalsNeverBypassAWrapper(t *testing.T) {
	g := doubled{compile(t, solo+"utility: 1; range 0, 2")}
	result, err := egta.GS(t.Context(), g, egta.GSOptions{Samples: 10})
	if err != nil || result.Game.At(0) != 2 {
		t.Errorf("got %v and %v, want the wrapper's payoff of 2", result, err)
	}
}
