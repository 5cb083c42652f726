package dsl_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/game"
)

// source wraps lines, separated by "; ", in a declaration.
func source(lines string) string {
	if !strings.Contains(lines, "game g") {
		lines = "game g {\n" + lines + "\n}"
	}
	return strings.ReplaceAll(lines, "; ", "\n")
}

func compile(t testing.TB, lines string) *dsl.Game {
	t.Helper()
	g, err := dsl.Compile(source(lines))
	if err != nil {
		t.Fatalf("%s\n%v", lines, err)
	}
	return g
}

func expected(t testing.TB, g *dsl.Game) *game.Table {
	t.Helper()
	table, err := g.Expected(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func profile(t testing.TB, g game.Conditional, label string) game.Profile {
	t.Helper()
	p, err := g.Shape().ParseProfile(label)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func query(p game.Profile, first, count int) game.Query {
	conditions := game.Conditions{Seed: 1, Stream: 2, First: first, Count: count}
	return game.Query{Profile: p, Conditions: conditions, Utilities: make([]float64, len(p)*count)}
}

func sample(t testing.TB, g game.Conditional, p game.Profile, count int) game.Query {
	t.Helper()
	q := query(p, 0, count)
	if err := g.Sample(t.Context(), []game.Query{q}); err != nil {
		t.Fatal(err)
	}
	return q
}

// anyProfile favours profiles in which players agree, where bounds are tight.
func anyProfile(shape *game.Shape, r *rand.Rand) (p game.Profile) {
	favourite, loyalty := r.IntN(1<<20), r.IntN(3)
	for role, players := range shape.Roles() {
		for range players.Count {
			strategy := favourite
			if r.IntN(2) >= loyalty {
				strategy = r.Int()
			}
			p, _ = p.Add(role, strategy%len(players.Strategies))
		}
	}
	return p
}

func moments(values []float64) (mean, variance float64) {
	for _, x := range values {
		mean += x / float64(len(values))
	}
	for _, x := range values {
		variance += (x - mean) * (x - mean) / float64(len(values))
	}
	return mean, variance
}

// agrees reports whether samples could have a mean, within six standard errors.
func agrees(values []float64, want float64) bool {
	mean, variance := moments(values)
	return math.Abs(mean-want) <= 6*math.Sqrt(variance/float64(len(values)))+1e-9*(1+math.Abs(want))
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}
