package dsl_test

import (
	"math"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/game"
)

func TestCountsAndSkewedDistributions(t *testing.T) {
	const oneStrategy = "players p; strategies 2, 3; "
	for lines, want := range map[string]float64{
		"random x ~ poisson(3); utility: x":                               3,
		"random x ~ poisson(3); utility: x ^ 3":                           27 + 3*9 + 3,
		"random x ~ poisson(1e6); utility: x ^ 2":                         1e12 + 1e6,
		"random x ~ poisson(3); utility: min(x, strategy)":                2 - 5*math.Exp(-3),
		"random x ~ poisson(strategy); utility: x":                        2,
		"random x ~ poisson(strategy + 1); utility: 2 * x - strategy":     4,
		"random x ~ poisson(100 * strategy); utility: x":                  200,
		"random x ~ truncated(poisson(3), 0, 1); utility: x ^ 2":          0.75,
		"random x ~ binomial(4, 0.5); utility: x ^ 2":                     5,
		"random x ~ binomial(4, 0.5); utility: x == 2":                    0.375,
		"random x ~ binomial(4, 1); utility: x":                           4,
		"random x ~ binomial(strategy, 0.25); utility: x":                 0.5,
		"random x ~ binomial(10, strategy / 3); utility: x":               20.0 / 3,
		"random x ~ binomial(5, strategy - 2); utility: x":                0,
		"random x ~ gamma(3, 2); utility: x ^ 2":                          48,
		"random x ~ gamma(3, strategy); utility: x":                       6,
		"random x ~ pareto(1, 9); utility: x ^ 2":                         9.0 / 7,
		"random x ~ pareto(strategy, 5); utility: x":                      2.5,
		"random x ~ truncated(pareto(1, 1), 1, 10); utility: x":           math.Log(10) / 0.9,
		"utility: 1; noise poisson(2); noise times gamma(4, 0.25)":        3,
		"let gamma = 0.5; let poisson = 2; utility: gamma * poisson":      1,
		"let gamma = 2; random pareto ~ gamma(gamma, 1); utility: pareto": 2,
	} {
		g := compile(t, oneStrategy+lines)
		p := profile(t, g, "2")
		table, err := g.Expected(t.Context())
		if err != nil {
			t.Errorf("%s\n%v", lines, err)
		} else if got := table.Payoffs(p)[0]; math.Abs(got-want) > 1e-11*want {
			t.Errorf("%s\ngot %v, want %v", lines, got, want)
		}
		values := sample(t, g, p, 4000).Utilities
		if checkLimits(t, lines, values, game.LimitsOf(g)[0]); !agrees(values, want) {
			t.Errorf("%s\nthe samples do not have the mean %v", lines, want)
		}
	}
}

func TestWhatCountsAndHeavyTailsRefuse(t *testing.T) {
	const numbered = "players p; strategies 2, 3; utility: x; random x ~ "
	for distribution, want := range map[string]string{
		"binomial(2.5, 0.5)":          "n must be a whole number",
		"binomial(strategy / 2, 0.5)": "n must be a whole number",
		"poisson(-1)":                 "mean must be from 0",
		"poisson(-strategy)":          "mean must not be negative",
		"poisson(200 * strategy)":     "mean can be at most 500, but this may be 600",
		"gamma(strategy, 1)":          "the shape of gamma",
	} {
		_, err := dsl.Compile(source(numbered + distribution))
		wantError(t, err, want)
	}
	g := compile(t, numbered+"pareto(1, 1)")
	if _, err := g.Expected(t.Context()); err == nil || game.LimitsOf(g)[0].SD < math.Inf(1) {
		t.Errorf("a payoff without a mean has the limits %v, and the error %v", game.LimitsOf(g), err)
	}
}
