package dsl_test

import (
	"math"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

func TestRange(t *testing.T) {
	inf := math.Inf(1)
	for lines, want := range map[string]game.Range{
		two + "strategies a, b; payoffs { a, a: 3, 3; a, b: 0, 5; b, a: 5, 0; b, b: 1, 1 }; noise uniform(-1, 1)": {Lo: -1, Hi: 6},

		numbers + "utility: strategy * (3 - strategy)":                                                                      {Lo: 0, Hi: 2},
		numbers + "utility: strategy; noise times uniform(-2, 1); noise bernoulli(0.5)":                                     {Lo: -6, Hi: 4},
		numbers + "random x ~ uniform(-1, 2); utility: x ^ 2":                                                               {Lo: 0, Hi: 4},
		numbers + "random x ~ uniform(0, 1); utility: x - strategy / 4 * x":                                                 {Lo: 0, Hi: 1},
		numbers + "utility: strategy; noise exponential(1)":                                                                 {Lo: 0, Hi: inf},
		numbers + "utility: strategy; noise normal(0, 1)":                                                                   {Lo: -inf, Hi: inf},
		numbers + "utility: strategy; noise normal(0, 1); range -9, 9":                                                      {Lo: -9, Hi: 9},
		numbers + "random x ~ normal(0, 1); utility: clip(x, -1, strategy)":                                                 {Lo: -1, Hi: 3},
		numbers + "random x ~ uniform(0, 1); utility: 1 / x":                                                                {Lo: 1, Hi: inf},
		"players 1..100; strategies a, b; utility: 1 / count(strategy) > 0":                                                 {Lo: 1, Hi: 1},
		"players p[5000]; facility a, b, c: load; strategies a, b, both = [a, c]":                                           {Lo: -10000, Hi: -1},
		"players p[5000]; strategies 1..9; utility: max(others.strategy) - min(everyone.strategy)":                          {Lo: -8, Hi: 8},
		"players 1..60; strategies 0..4; let all = sum(everyone.strategy); utility: if all == 0 then 0 else strategy / all": {Lo: 0, Hi: 1},
	} {
		if got := compile(t, lines).Range(); got != want {
			t.Errorf("%s\ngot %#v, want %v", lines, got, want)
		}
	}
}

func TestVarianceProxy(t *testing.T) {
	for lines, want := range map[string]float64{
		numbers + "utility: strategy": 0,
		numbers + "utility: strategy; noise normal(0, 3); noise normal(5, 4) per game":              25,
		numbers + "utility: strategy; noise times normal(1, 2)":                                     36,
		numbers + "random x ~ normal(0, 1); utility: (x + 1) + (2 * x + strategy)":                  9,
		numbers + "random x ~ normal(0, 1) per player; utility: sum(everyone.x) / 2":                0.5,
		numbers + "random x ~ normal(0, 1) per strategy; utility: sum(everyone.x)":                  4,
		numbers + "random x ~ normal(0, 1); utility: (x > 0) * 2; noise normal(0, 1)":               2,
		two + "facility a, b: load; strategies a, both = [a, b]; noise normal(0, 1) per facility":   2,
		"players 1..99; strategies 0..3; utility: strategy; noise normal(0, strategy) per strategy": 9,
	} {
		g := compile(t, lines)
		got, err := g.VarianceProxy()
		if err != nil || math.Abs(got-want) > 1e-9 {
			t.Errorf("%s\ngot %v and %v, want %v", lines, got, err, want)
		}
	}
	for lines, cause := range map[string]string{
		// A run may replace a declared range, and nothing then holds samples to it.
		numbers + "utility: 0; noise exponential(1); range 0, 1": "truncated(exponential(1), lo, hi)",

		numbers + "utility: 0; noise laplace(0, 1)":          "truncated(laplace(0, 1), lo, hi)",
		numbers + "random x ~ normal(0, 1); utility: x * x":  "source:5:12: this value is unbounded",
		numbers + "random x ~ normal(0, 1); utility: exp(x)": "truncated",
		numbers + "random x ~ uniform(0, 1); utility: 1 / x": "truncated",
	} {
		_, err := compile(t, lines).VarianceProxy()
		wantError(t, err, cause)
	}
}
