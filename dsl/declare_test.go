package dsl_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/extras"
)

func declare(t *testing.T, lines string, env dsl.Env) (*dsl.Game, error) {
	t.Helper()
	file, err := grammar.Parse("source", source(lines))
	if err != nil {
		t.Fatal(err)
	}
	return dsl.Declare(file.Statements[0].(*grammar.Game), env)
}

func with(t *testing.T, g *dsl.Game, parameters map[string]any) *dsl.Game {
	t.Helper()
	instance, err := g.With(parameters)
	if err != nil {
		t.Fatal(err)
	}
	return instance
}

func TestParameters(t *testing.T) {
	g := compile(t, `game g(n = 2, top = n + 1, fair = n > 2, levels = [0, top]) { players p[n]; strategies levels; utility: strategy }`)
	larger := with(t, g, map[string]any{"n": 4})
	if want := map[string]any{"n": 4.0, "top": 5.0, "fair": true, "levels": []any{0.0, 5.0}}; !reflect.DeepEqual(larger.Parameters(), want) {
		t.Errorf("got %v", larger.Parameters())
	}
	finer := with(t, larger, map[string]any{"levels": []float64{1, 2, 3}})
	if finer.Shape().Profiles() != 15 || g.Shape().Profiles() != 3 || finer.Name() != "g" {
		t.Errorf("got %v and %v profiles", finer.Shape().Profiles(), g.Shape().Profiles())
	}
	for cause, parameters := range map[string]map[string]any{
		`did you mean "levels"?`: {"level": 1}, "whole number": {"n": 0}, "only numbers, text": {"n": struct{}{}},
	} {
		_, err := g.With(parameters)
		wantError(t, err, cause)
	}
}

func TestOuterNamesAreCapturedAtDeclaration(t *testing.T) {
	many, _ := dist.Choice([]float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}, nil)
	prices := []any{1.0, 2.0}
	outer := map[string]any{"prices": prices, "bonus": 10.0, "many": many, "a": errors.New("unrelated")}
	lookup := func(name string) (any, bool) { v, ok := outer[name]; return v, ok }
	g, err := declare(t, "game g(on = false) { players p; strategies a, b; utility: if on then prices[strategy] + bonus else 0; noise many }",
		dsl.Env{Lookup: lookup})
	if err != nil {
		t.Fatal(err)
	}
	prices[1], outer["bonus"] = 100.0, 100.0
	if got := expected(t, with(t, g, map[string]any{"on": true})).At(1); got != 2+10+7 {
		t.Errorf("got %v", got)
	}
	_, err = declare(t, solo+"utility: a", dsl.Env{Lookup: lookup})
	wantError(t, err, `source:4:10: "a" cannot be used here`)
}

type pool struct{ *game.Func }

func (pool) Workers() int { return 8 }

func TestSimulatorLines(t *testing.T) {
	var got dsl.Simulator
	simulate := func(s dsl.Simulator) (game.Conditional, error) {
		if got = s; s.Configuration["rounds"] == 0.0 {
			return nil, errors.New("no rounds")
		}
		return pool{game.NewFunc(s.Shape, s.Range, func(_ game.Profile, _ *rand.Rand, u []float64) error { u[0] = 2; return nil })}, nil
	}
	g, err := declare(t, "game g(rounds = 3) { "+solo+`simulator ["sim", rounds], workers=8; range 0, rounds + 1; store "a.db" }`, dsl.Env{Simulate: simulate})
	if err != nil {
		t.Fatal(err)
	}
	want := dsl.Simulator{
		Shape: g.Shape(), Range: game.Range{Hi: 4}, Command: []string{"sim", "3"}, Store: "a.db",
		Options: map[string]any{"workers": 8.0}, Configuration: map[string]any{"rounds": 3.0},
	}
	proxy, _ := g.VarianceProxy()
	if !reflect.DeepEqual(got, want) || g.Workers() != 8 || proxy != 4 || sample(t, g, profile(t, g, "1"), 1).Utilities[0] != 2 {
		t.Errorf("got %+v, %d workers and the proxy %v", got, g.Workers(), proxy)
	}
	_, err = g.Expected(t.Context())
	wantError(t, err, "come from a simulator")
	_, err = g.With(map[string]any{"rounds": 0})
	wantError(t, err, "source:3:1: no rounds")
}

func TestCompileTakesOneGame(t *testing.T) {
	g := compile(t, "n = 2; n = n + 1; r = read(\"file\"); game g { players p[n]; strategies a; utility: 1 }; n = 9; psp(g)")
	if text := g.SimpleRender()["text/plain"].(string); !strings.Contains(text, "g: 3 players") || g.Workers() != 0 {
		t.Errorf("got %s", text)
	}
	for text, cause := range map[string]string{"1 + 1": "declares no game", "game a {}\ngame b {}": "2:1: this is a second game"} {
		_, err := dsl.Compile(text)
		wantError(t, err, cause)
	}
}

func TestSharedExamples(t *testing.T) {
	for name, want := range map[string][]string{
		"anarchy": {"short, short, short", "long, long, long"}, "auction": {"{0.25:2}", "{0.5:2}"},
		"braess": {"{zigzag:4}"}, "cournot": {"{2:2, 3:1}", "{2:1, 3:2}"}, "dilemma": {"defect, defect"},
	} {
		text, err := os.ReadFile("../../shared/examples/" + name + ".nash")
		if err != nil {
			t.Skip("the shared examples are absent")
		}
		g, err := dsl.Compile(string(text))
		if err != nil {
			t.Fatal(err)
		}
		if got := equilibria(expected(t, g)); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func equilibria(table *game.Table) (labels []string) {
	shape := table.Shape()
	beaten := make([]bool, shape.Profiles())
	shape.EachChoice(func(_ int, cells []int) bool {
		for _, cell := range cells {
			if slices.ContainsFunc(cells, func(other int) bool { return table.At(other) > table.At(cell) }) {
				beaten[cell/shape.Width()] = true
			}
		}
		return true
	})
	for i := range beaten {
		if !beaten[i] {
			labels = append(labels, shape.Label(shape.Profile(i, nil)))
		}
	}
	return labels
}

func TestTheExpectedGameKeepsItsParameters(t *testing.T) {
	g := compile(t, "game g(prize = 3) {; players p; strategies 1; utility: prize; noise uniform(0, 1); }")
	if got := extras.Parameters(expected(t, g)); got["prize"] != 3.0 {
		t.Errorf("got %v", got)
	}
}
