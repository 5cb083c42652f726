package dsl_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/internal/extras"
)

func gainLimits(g game.Conditional) []extras.GainLimits {
	return extras.GainLimitsOf(g, game.LimitsOf(g))
}

func TestPartsOfTheNoise(t *testing.T) {
	const crowd, few = "players p[300]; strategies 1, 2; ", "players p[3]; strategies 1..5; "
	for lines, want := range map[string]string{ // shared, sd, common and private
		"players p; strategies 1..5; utility: 0; noise normal(0, 1) per game; noise normal(0, 0.1)":            "1 0.1 0 0.1",
		"players p, q; strategies 1, 2; utility: strategy; noise normal(0, 2) per player":                      "2 0 0 0",
		crowd + "utility: count(strategy); noise normal(0, 1)":                                                 "0 1 0 1",
		crowd + "utility: 0; noise normal(0, 3) per player; noise normal(0, 4) per strategy":                   "0 5 4 3",
		crowd + "random x ~ normal(5, 4); utility: (strategy - x) / 2; noise normal(0, 1) per profile":         "2 1 1 0",
		crowd + "random x ~ normal(0, 1); utility: strategy * x":                                               "0 2 2 0",
		crowd + "random x ~ normal(3, 1); utility: x; noise times normal(1, 0.5)":                              "0 1.87 1 1.58",
		crowd + "random x ~ normal(0, 1); utility: strategy + 1e17 * x":                                        "0 1e+17 1e+17 0",
		few + "utility: strategy; noise normal(0, 1) per game; noise normal(0, 2) per player":                  "1 2 0 2",
		few + "random x ~ normal(0, 1) per player; utility: x + sum(others.x)":                                 "1.73 0 0 0",
		few + "random x ~ normal(0, 1) per player; utility: sum(others.x)":                                     "0 1.41 1.41 0",
		crowd + "utility: 0; sd 3 per game; sd 2 per player; sd 1 per profile":                                 "3 2.24 1 2",
		"players p, q; strategies 1; utility: 0; noise normal(0, 9); sd 3 per game; sd for p: 2 per player":    "0 2 0 2",
		"players p, q; strategies 1; utility: 0; noise normal(0, 9) per profile; sd 3 per game; sd for p: 8.5": "0 8.5 9 0",
	} {
		l := gainLimits(compile(t, lines))[0]
		if got := fmt.Sprintf("%.3g %.3g %.3g %.3g", l.Shared, l.Noise.SD, l.Common, l.Private); got != want {
			t.Errorf("%s\ngot %s, want %s", lines, got, want)
		}
	}
	g := compile(t, crowd+"utility: strategy; noise normal(10, 1) per game; noise uniform(-1, 1)")
	if r := gainLimits(g)[0].Noise.Range; math.Abs(r.Lo-10) > 1e-9 || math.Abs(r.Hi-13) > 1e-9 {
		t.Errorf("the range without the shock is %v", r)
	}
	if l := gainLimits(doubled{g})[0]; l.Shared != 0 || l.Private != 0 {
		t.Errorf("a wrapper is vouched for with %v", l)
	}
}

func TestMistakesInStatedParts(t *testing.T) {
	for lines, want := range map[string]string{
		"sd 1; sd 2 per game":                  "either one sd for all the noise, or all its parts",
		"sd for p: 1 per game; sd for p: 2":    "either one sd for all the noise, or all its parts",
		"sd 1 per game; sd 2 per game":         "already an sd per game",
		"sd 1 per strategy":                    "per game, profile or player",
		"outcome x: 1; sd for x: 1 per player": "only the noise of a utility has parts",
	} {
		_, err := dsl.Compile(source("players p; strategies 1; utility: 0; " + lines))
		wantError(t, err, want)
	}
}

// checkGains holds a difference between two of a role's payoffs, and one of them, to
// the limits. It reports whether those claim more than the role's own.
func checkGains(t *testing.T, what string, g game.Conditional, r *rand.Rand) (tighter bool) {
	queries := []game.Query{query(anyProfile(g.Shape(), r), 0, 600), query(anyProfile(g.Shape(), r), 0, 600)}
	wild := func(u float64) bool { return !(math.Abs(u) < 1e50) }
	if g.Sample(t.Context(), queries) != nil || slices.ContainsFunc(slices.Concat(queries[0].Utilities, queries[1].Utilities), wild) {
		return false
	}
	k := r.IntN(len(queries[0].Profile))
	play := queries[0].Profile[k]
	other := slices.IndexFunc(queries[1].Profile, func(p game.Play) bool { return p.Role == play.Role })
	l, gains := gainLimits(g)[play.Role], slices.Clone(queries[0].Row(k))
	for j, u := range queries[1].Row(other) {
		gains[j] -= u
	}
	width := l.Noise.Range.Width() + 1e-9
	either := game.Range{Lo: -width, Hi: width}
	checkLimits(t, what, gains, game.Limits{Range: either, SD: l.SD(play.Count) + l.SD(queries[1].Profile[other].Count), Means: either})
	checkLimits(t, what, queries[0].Row(k), game.Limits{Range: game.Unbounded(), SD: l.Shared + l.SD(play.Count), Means: l.Noise.Means})
	return l.SD(play.Count) < 0.8*game.LimitsOf(g)[play.Role].SD
}

func TestSamplesKeepToTheGainLimits(t *testing.T) {
	r, tighter := rand.New(rand.NewPCG(9, 9)), 0
	terms := []string{"x", "y", "z / 3", "-2 * x", "x * y", "abs(z)", "strategy * y", "mean(others.x)", "sum(everyone.y)", "(x + y) * z", "[x, y][1 + (strategy > 0.1)]"}
	for _, players := range []string{"players p, q", "players p[3]", "players p[20]", "players p[9], q"} {
		for range 70 {
			lines := players + "; strategies 0, 0.5, 2"
			for _, name := range []string{"x", "y", "z"} {
				lines += "; random " + name + " ~ " + oneOf(r, distributions) + " per " + oneOf(r, append(scopes, "game", "player"))
			}
			lines += "; utility: " + oneOf(r, terms) + " + " + oneOf(r, terms) + " - " + oneOf(r, []string{"strategy", "0", anyFormula(r, 1)})
			var g game.Conditional
			g, err := dsl.Compile(source(lines))
			if err != nil {
				continue
			}
			for r.IntN(3) == 0 {
				noise, _ := dist.Uniform(-1, 3)
				options := generate.NoiseOptions{Per: oneOf(r, scopes), Times: r.IntN(3) == 0}
				g, _ = generate.Noisy(g, noise, options)
				lines += fmt.Sprint("; and noise ", options)
			}
			if checkGains(t, lines, g, r) {
				tighter++
			}
		}
	}
	if tighter < 70 {
		t.Errorf("only %d games had tighter limits for a gain", tighter)
	}
}
