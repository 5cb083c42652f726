package dsl_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// Each utility is the same under every condition, on paper.
func TestRoundingBreaksNoTie(t *testing.T) {
	const (
		lucky   = "strategies 1; random x ~ uniform(0.8, 1.2); let y = strategy * x; "
		one     = "players p; strategies 1; "
		uniform = one + "random x ~ uniform(0.1, 3); random z ~ uniform(-9, 9); "
		normal  = one + "random x ~ normal(0, 1); random z ~ lognormal(0, 1); "
		tenths  = one + "random x ~ choice([0.1, 0.2, 0.3, 0.6, 0.7]); "
		derived = true
	)
	for _, c := range []struct {
		lines   string
		want    float64
		derived bool
	}{
		{"players p[3]; " + lucky + "utility: y >= mean(everyone.y)", 1, derived},
		{"players p[700]; " + lucky + "utility: y == mean(others.y)", 1, derived},
		{"players 1..7; " + lucky + "utility: sign(y - mean(everyone.y))", 0, derived},
		{"players 1..7; " + lucky + "utility: 1000000 * (y - mean(others.y)) != 0", 0, derived},
		{"players 1..5; " + lucky + "utility: y / sum(everyone.y) >= 1 / 5", 1, false},
		{"players 1..7; " + lucky + "let w = sqrt(2) * y; utility: w < mean(everyone.w)", 0, derived},
		{"players 1..7; " + lucky + "utility: sqrt(mean(everyone.y ^ 2) - mean(everyone.y) ^ 2) < 0.000001", 1, false},
		{"players p[7]; strategies 2, 3; let y = log(strategy); utility: count(strategy) < 7 or y == mean(everyone.y)", 1, derived},
		{uniform + "utility: 0.1 * x + z + 0.2 * x >= 0.3 * x + z", 1, derived},
		{uniform + "utility: x + z - z == x", 1, derived},
		{uniform + "utility: if (x * 0.1) * 3 > 0.3 * x then 5 else 2", 2, derived},
		{uniform + "let bids = [x * 0.1 * 7, 0.7 * x, x / 10 * 7, x / 2]; utility: count(bids == max(bids))", 3, false},
		{uniform + "utility: floor(x * 3 / x) + ceil(x * 3 / x) + round(x * 1.5 / x)", 8, false},
		{uniform + "utility: (3 * x) % x", 0, false},
		{uniform + "utility: [5, 6, 7][x * 3 / x]", 7, false},
		{uniform + "utility: sqrt(x) ^ 2 == x and exp(log(x)) == x and (x ^ 3) ^ (1 / 3) == x", 1, false},
		{normal + "utility: (x + z) * (x - z) == x ^ 2 - z ^ 2", 1, false},
		{tenths + "utility: (x + 0.2) * 10 == round(10 * x) + 2", 1, derived},
		{tenths + "utility: floor((x + 0.1) * 10) - ceil(x * 3 / 0.3)", 1, derived},
		{tenths + "utility: x % 0.1", 0, derived},
		{tenths + "utility: x * sqrt(3) * 7 / 7 == x / sqrt(3) * 3", 1, derived},
		{one + "random x ~ choice([0.1, 0.05]); utility: x + 0.2 > 0.3", 0, derived},
		{one + "random x ~ choice([0.1, 0.5]); utility: x + 0.2 > 0.3 or x == 0.5 or x + 0.2 < 0.3 or x > 0", 1, derived},
		// A true gap stays one, however small.
		{uniform + "utility: x + 1e-14 > x", 1, derived},
		{uniform + "utility: 1e-200 * x < 1e-200 * x * 1.00000000001", 1, false},
		{one + "random k ~ choice([1, 2]); utility: 4e15 + k > 4e15", 1, derived},
	} {
		g := compile(t, c.lines)
		for _, p := range []game.Profile{g.Shape().Profile(0, nil), g.Shape().Profile(g.Shape().Profiles()-1, nil)} {
			for _, count := range []int{40, 1500} {
				if u := sample(t, g, p, count).Utilities; slices.Min(u) != c.want || slices.Max(u) != c.want {
					t.Errorf("%s\nsamples run from %v to %v, want %v", c.lines, slices.Min(u), slices.Max(u), c.want)
				}
			}
			if c.derived {
				if got := expected(t, g).Payoffs(p)[0]; math.Abs(got-c.want) > 1e-12 {
					t.Errorf("%s\nthe expected payoff is %v, want %v", c.lines, got, c.want)
				}
			}
		}
		if !g.Range().Contains(c.want) {
			t.Errorf("%s\nthe range is %v", c.lines, g.Range())
		}
	}
}

// In floats, 0.1 * 3 is above 0.3 * 1, and the range would hold no tie.
func TestEqualBidsShareThePrize(t *testing.T) {
	g := compile(t, "players a, b; strategies 0.1, 0.3; random v ~ choice([1, 3]) per player; let bid = strategy * v; "+
		"utility: (bid == max(everyone.bid)) / count(everyone.bid == bid)")
	p := profile(t, g, "0.1, 0.3")
	if mean := expected(t, g).Payoffs(p)[0]; mean != 0.125 || !agrees(sample(t, g, p, 5000).Row(0), mean) {
		t.Errorf("the expected payoff is %v", mean)
	}
	g = compile(t, "players p; strategies 1; random x ~ choice([0.1, 0.5]); utility: x + 0.2 <= 0.3")
	if g.Range() != (game.Range{Lo: 0, Hi: 1}) {
		t.Errorf("the range is %v", g.Range())
	}
}
