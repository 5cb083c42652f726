package dsl_test

import (
	"fmt"
	"strings"
	"testing"
)

const (
	two     = "players row, column; "
	numbers = two + "strategies 0..3; "
	hawks   = "players bird[5]; strategies hawk, dove; "
	solo    = "players p; strategies 1..3; "
	blotto  = `game g(troops = 4) { players red, blue
		strategies [[a, b, troops - a - b] for a in 0..troops for b in 0..troops - a]
		utility: sum(strategy > others.strategy) - sum(others.strategy[1] > strategy) }`
)

// Each case gives the exact expected payoffs of one profile, worked out by hand.
var formulas = []struct{ lines, profile, want string }{
	{two + "strategies a; payoffs { a, a: 1/3, -0.1 }", "a, a", "1/3 -1/10"},
	{"players p[2], q; strategies for p: c, d; strategies x; payoffs { c, c, x: 1, 1, 2; {d: 1, c: 1}, x: 3, 4, 5; {d: 2}, x: 6, 7 }",
		"{c:1, d:1}, x", "4 3 5"},
	{"players p[3]; strategies c, d; payoffs { {c: 3}: 1; d, c, d: 2, 3, 2; {c: 2, d: 1}: 4, 5; {c: 0, d: 3}: 6 }", "{c:1, d:2}", "3 2"},
	{two + "strategies -1, 0.50; payoffs { -1, -1: 0, 0; -1, 0.5: 1, 2; 0.50, -1: 3, 4; 0.5, 0.5: 0, 0 }", "0.5, -1", "3 4"},
	{numbers + "utility for row: row.strategy - column.strategy; cost: strategy ^ 2", "1, 3", "-2 -9"},
	{numbers + "utility: strategy - others.strategy", "1, 3", "-2 2"},
	{numbers + "utility: -7 % 3 + strategy % 2 + floor(strategy / 2) + ceil(0.1) + round(2.345, digits=1)", "2, 3", "63/10 73/10"},
	{numbers + "utility: clip(strategy, 1, 2) + abs(1 - strategy) + sqrt(9) + exp(0) + log(1)", "0, 3", "6 8"},
	{numbers + "utility: if strategy > 0 and 1 / strategy < 1 or not true then 1 else 0", "0, 2", "0 1"},
	{two + "strategies 0..1 step 0.1; utility: if sum(everyone.strategy) <= 0.3 then strategy else 0", "0.1, 0.2", "1/10 1/5"},
	{two + "strategies 0..1 step 1/3; utility: strategy * 3", "1/3, 1", "1 3"},
	{two + "strategies low = 0.2, high = 0.8; utility: strategy + high + (strategy == low)", "low, high", "2 8/5"},
	{two + `strategies "tit for tat", b; utility: strategy == "tit for tat"`, "tit for tat, b", "1 0"},
	{two + "strategies a, b; utility: (row.strategy == column.strategy) + (player == row) + 10 * player", "b, b", "12 21"},
	{"game g(c = 7) { " + two + "strategies c, d; utility: (strategy == c) * c + count(c) }", "c, d", "8 1"},
	{"game g(low = 1, high = 5) { " + two + "strategies low, high; utility: strategy }", "high, low", "5 1"},
	{"levels = [2, 4]; game g { " + two + "strategies levels; utility: strategy }", "4, 2", "4 2"},
	{`game g(bots = ["x", "y"]) { ` + two + "strategies bots, z; utility: [5, 6, 7][strategy] }", "y, z", "6 7"},
	{"A = [[1, 2], [3, 4]]; game g { " + two + "strategies u, d; utility: A[strategy][others.strategy[1]] }", "d, u", "3 2"},
	{"price = {tea: 1, rum: 5}; game g { " + two + "strategies tea, rum; utility: price[strategy] + price.tea }", "rum, tea", "6 2"},
	{two + "strategies a = {x: 1, y: 2}, b = {x: 3, y: 4}; utility: strategy.x * sum(others.strategy.y)", "a, b", "4 6"},
	{two + "strategies [1, 2], [3, 0]; utility: sum(strategy * [10, 1]) + (strategy == [3, 0])", "[1, 2], [3, 0]", "12 31"},
	{"f(x, k = 2) = k * h(x); h(x) = x + n; n = 1; game g { " + numbers + "utility: f(f(strategy), k = 1) }", "0, 1", "3 5"},
	{blotto, "[2, 2, 0], [1, 1, 2]", "1 -1"},
	{"players 1..3; strategies [1, 5], [2, 3]; utility: sum([sum(lead * [10, 1]) for lead in strategy - others.strategy])",
		"[1, 5], [2, 3], [2, 3]", "-16 8 8"},
	{"game g(n = 1) { players p[n]; strategies 1; let best = max(others.strategy); utility: if n == 1 then 7 else best }", "1", "7"},
	{two + "strategies 1; let w = [5, 7]; utility: sum([w[o] + (o < player) + 10 * o.player + (o == row) for o in others])", "1, 1", "27 17"},
	{two + "strategies [2, 1, 0], [1, 1, 3]; utility: sum([1, 2, 4] * sign(strategy - others.strategy))", "[2, 1, 0], [1, 1, 3]", "-3 3"},
	{"players 1..3; strategies 0..1; utility: everyone.strategy[player % 3 + 1]", "1, 0, 0", "0 0 1"},
	{`players ["p" + text(i) for i in 1..2]; strategies 0..1; utility: p2.strategy`, "0, 1", "1 1"},
	{hawks + "utility: count(hawk) + 10 * count(strategy) + 100 * sum(others.strategy == dove)", "{hawk:2, dove:3}", "322 232"},
	{hawks + "utility: len(others) + any(others.strategy == hawk) + 2 * all(others.strategy == dove)", "{hawk:1, dove:4}", "6 5"},
	{"players p[6]; strategies 1..3; utility: max(others.strategy) + 10 * min(others.strategy) + mean(everyone.strategy)",
		"{1:1, 2:4, 3:1}", "25 15 14"},
	{"players p[4]; strategies 1..2; utility: product(others.strategy) + len([x for x in others.strategy if x > strategy])",
		"{1:2, 2:2}", "6 2"},
	{"players p[4]; strategies 1..2; utility: sum([abs(x - y) for x in everyone.strategy for y in everyone.strategy])", "{1:1, 2:3}", "6 6"},
	{"players p[4]; strategies 1..2; utility: sum([1 / (o.strategy - strategy) for o in others if o.strategy != strategy])",
		"{1:1, 2:3}", "3 -1"},
	{`game g(rich = 3) { players rich[rich], poor[2]; strategies 0..1; let gift = strategy * (if player == "poor" then 1 else 2)` +
		"; utility: sum(rich.gift) + sum(poor.gift) - gift }", "{0:1, 1:2}, {1:2}", "6 4 5"},
	{"players p[3]; facility a: load ^ 2; facility b: 5; strategies a, both = [a, b], home = []", "{a:1, both:1, home:1}", "-4 -9 0"},
	{two + "facility a, b: load * player; strategies x = [a], y = [a, b]; utility: 10 - facility_cost + count(b) + len(strategy)",
		"x, y", "10 7"},
	{two + "facility a, b: load * slow; random slow ~ uniform(1, 2) per facility; strategies a, b; noise times uniform(1, 3) per facility",
		"a, a", "-6 -6"},

	{solo + "utility: strategy; noise uniform(0.1, 0.2); noise times choice([1, 4], [2, 1]) per game", "2", "83/20"},
	{solo + "random x ~ uniform(0, 1); utility: (x + strategy) ^ 2 + x ^ 3", "1", "31/12"},
	{solo + "random x ~ normal(1, 2); random y ~ exponential(2); utility: x ^ 4 + x * y * y", "1", "147/2"},
	{solo + "random x ~ laplace(1, 2); random y ~ beta(1, 2); random z ~ triangular(0, 0, 1); utility: x * x + y * y + z * z", "1", "28/3"},
	{solo + "random x ~ choice(0..3); utility: if x > 0 then strategy / x else 0", "1", "11/24"},
	{"die = truncated(choice(1..6), 4, inf); game g { " + solo + "random x ~ die; utility: [0, 0, 0, 1, 2, 6][x] }", "1", "3"},
	{"players p[20]; strategies 1; random x ~ bernoulli(0.5) per player; utility: sum(everyone.x) > 10", "{1:20}", "215955/524288"},
	{solo + "random demand ~ uniform(0, 4); utility: min(strategy, demand) + abs(demand - 1)", "2", "11/4"},
	{solo + "random win ~ bernoulli(strategy / 4); utility: 10 * win", "3", "15/2"},
	{solo + "noise normal(strategy, strategy); noise uniform(0, strategy); noise exponential(strategy); utility: 0", "2", "7/2"},
	{numbers + "random x ~ uniform(0, 1) per strategy; utility: x * others.x[1]", "1, 1", "1/3 1/3"},
	{numbers + "random x ~ uniform(0, 1) per strategy; utility: x * others.x[1]", "1, 2", "1/4 1/4"},
	{numbers + "random x ~ uniform(0, player) per player; utility: max(everyone.x)", "1, 2", "13/12 13/12"},
	{"players p[2]; strategies 0..1 step 0.25; random v ~ uniform(0, 1) per player; let bid = strategy * v" +
		"; utility: if bid > max(others.bid) then v - bid else 0", "{0.25:1, 0.5:1}", "1/8 11/48"},
}

func TestFormulas(t *testing.T) {
	for i, c := range formulas {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			g := compile(t, c.lines)
			table, p := expected(t, g), profile(t, g, c.profile)
			q := sample(t, g, p, 2000)
			var got []string
			for k := range p {
				payoff := table.Exact(g.Shape().Index(p)*g.Shape().Width() + k)
				got = append(got, payoff.RatString())
				if mean, _ := payoff.Float64(); !agrees(q.Row(k), mean) {
					t.Errorf("%s\nthe samples of play %d do not have the mean %v", c.lines, k, mean)
				}
			}
			if strings.Join(got, " ") != c.want {
				t.Errorf("%s\ngot %v, want %s", c.lines, got, c.want)
			}
		})
	}
}

func TestExpectedIsNeverAnEstimate(t *testing.T) {
	for lines, cause := range map[string]string{
		solo + "random x ~ normal(0, 1); utility: max(x, 0)":                                                                     "5:10: the expected game cannot be derived exactly",
		solo + "random x ~ uniform(1, 2); utility: 1 / x":                                                                        "not linear",
		solo + "random x ~ truncated(normal(0, 1), 0, 1); utility: x * x":                                                        "power",
		solo + "random x ~ bernoulli(0.5); utility: 1 / x":                                                                       `division by zero in profile "1"`,
		"players 1..50; strategies 1..10; utility: strategy":                                                                     "too large to list",
		"players p[9]; strategies 1, 2; random x ~ choice(1..99) per player; utility: sqrt(sum(everyone.x * everyone.strategy))": "too",
	} {
		_, err := compile(t, lines).Expected(t.Context())
		wantError(t, err, cause)
	}
}
