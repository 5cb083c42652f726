package dsl_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

const (
	named = two + "strategies cooperate, defect; "
	group = "players p[3]; strategies 1..4; "
	crowd = "players p[9]; strategies 1..2; "
	roads = two + "facility road: load; "
)

// In each case, ‸ marks where the error must point.
var mistakes = []struct{ lines, cause string }{
	{"‸game g { strategies a }", "a game needs players"},
	{"players ‸row", `"row" has no strategies`},
	{"players ‸row; strategies a", `"row" has no utility`},
	{"players row, ‸row", `two players named "row"`},
	{"players ‸3; strategies a; utility: 1", "write players p[3] for a group"},
	{"game g(n = 3) { players ‸n; strategies a; utility: 1 }", "players 1..n for individuals"},
	{numbers + "utility: strategy / (‸row + column)", "write row.strategy"},
	{numbers + "utility: ‸sum(others)", `"column" is a player`},
	{numbers + "utility: ‸row > column", `"row" is a player`},
	{numbers + "utility: ‸row == column", `"row" is a player`},
	{numbers + "utility: strategy ‸== column", `"column" is a player`},
	{named + `utility: row ‸== "defect"`, `"row" is a player`},
	{named + `utility: player ‸== "colum"`, `did you mean "column"?`},
	{named + "utility: row ‸== defect", `"row" is a player`},
	{named + "utility: if ‸defect then 1 else 0", `write strategy == "defect"`},
	{two + "strategies [1, 0], [0, 1]; utility: others.strategy[‸2]", "others.strategy[1][2]"},
	{"players p[‸2.5]", "whole number from 1 to 1,000,000, but is 2.5"},
	{"players p[‸strategy]", "must be a constant"},
	{"random n ~ choice([2, 3]); players p[‸n]", `"n" is random`},
	{two + "strategies a, ‸a", `two strategies named "a"`},
	{two + "strategies for ‸colum: a", `did you mean "column"?`},
	{two + "strategies ‸0..1e12", "this range has 1000000000001 items"},
	{two + "strategies a = 1 ‸/ 0", "division by zero"},
	{named + "‸payoffs { cooperate, cooperate: 1, 1; defect, defect: 0, 0 }", `missing the profile "cooperate, defect" and 1 more`},
	{named + "payoffs { defect, defect: 1, 1; ‸defect, defect: 0, 0 }", `"defect, defect" is in the table twice`},
	{named + "payoffs { defect, ‸defct: 1, 1 }", `did you mean "defect"?`},
	{named + "payoffs { ‸defect, defect: 1 }", "needs 2 payoffs"},
	{named + "payoffs { ‸defect: 1 }", `lacks a strategy for "column"`},
	{named + "payoffs { defect, defect, ‸defect: 1 }", "more strategies than the game has players"},
	{named + "payoffs { defect, defect: 1, 1 }; ‸utility: 1", "either a payoffs table or formulas"},
	{"players p[2]; strategies a; payoffs { a, a: 1, ‸2 }", "must get the same payoff"},
	{"players p[2]; strategies a; payoffs { ‸{a: 1}: 1 }", "add up to 1"},
	{named + "utility: strategy == ‸coperate", `unknown name "coperate"; did you mean "cooperate"?`},
	{named + `utility: strategy ‸== "coperate"`, `did you mean "cooperate"?`},
	{named + "utility: strategy ‸* 2", "carries no number"},
	{named + "utility: 1; ‸cost: 1", "already a utility or cost"},
	{numbers + "let bid = 1; utility: sum(others.‸bidd)", `did you mean "bid"?`},
	{numbers + "let unused = ‸stratgy; utility: 1", `did you mean "strategy"?`},
	{numbers + "let a = b; let b = ‸a; utility: a", "in terms of itself"},
	{numbers + "let a = 1; ‸let a = 2", "already has"},
	{numbers + "utility: everyone.‸strategy", "expected one number, but got a list"},
	{numbers + "utility: ‸mx(1, 2)", `did you mean "max"?`},
	{numbers + "utility: ‸clip(1, 2)", `clip needs "hi"`},
	{numbers + "utility: [1, 2][‸3]", "there is no item 3"},
	{numbers + "utility: [1, 2, 3][‸strategy]", `there is no item 0 in profile "0, 0"`},
	{numbers + "utility: sum([1, 2] ‸+ [1, 2, 3])", "2 and 3 items"},
	{numbers + "utility: strategy ‸/ sum(everyone.strategy); noise normal(0, 1)", `division by zero in profile "0, 0"`},
	{numbers + "utility: if ‸log(strategy) > 0 then 1 else 0", `not positive in profile "0, 0"`},
	{numbers + "utility: min(‸sqrt(2 - strategy), 1)", `negative number in profile "0, 3"`},
	{numbers + "utility: 1; noise ‸bernoulli(strategy)", "p must be from 0 to 1"},
	{numbers + "utility: 1; noise ‸uniform(1, 0)", "write uniform(0, 1)"},
	{numbers + "utility: 1; noise ‸3", "expected a distribution"},
	{numbers + "utility: ‸uniform(0, 1)", "random NAME ~ DIST"},
	{numbers + "utility: 1; noise uniform(0, 1) per ‸playr", `did you mean "player"?`},
	{numbers + "utility: 1; noise ‸uniform(0, 1) per facility", "no facilities"},
	{"players a, b; facility r, s: load; strategies r, s; utility: count(strategy); noise ‸uniform(0, 1) per facility", "which no utility uses"},
	{numbers + "random x ~ ‸uniform(0, player); utility: x", "differs among those who share it"},
	{numbers + "utility: 1; ‸range 1, 0", "the lower one first"},
	{numbers + `utility: 1; ‸store "a.db"`, "this game has none"},
	{numbers + `simulator ["sim"]; range 0, 1; ‸noise uniform(0, 1)`, "come from its simulator"},
	{numbers + `‸simulator ["sim"]; range 0, 1`, "dsl.Declare"},
	{roads + "strategies up = [‸raod]", `did you mean "road"?`},
	{roads + "strategies ‸up = [road, road]", "twice"},
	{roads + "strategies road, ‸home", "home = []"},
	{roads + "strategies road; utility: ‸load", "count(FACILITY)"},
	{roads + "strategies road; random x ~ uniform(0, 1) per facility; utility: ‸x", "for each facility"},
	{two + "facility road: ‸facility_cost; strategies road", "cannot depend on facility_cost"},
	{"f(x) = ‸f(x); game g { " + numbers + "utility: f(1) }", "no recursion"},
	{"f(x) = ‸strategy; game g { " + numbers + "utility: f(1) }", "pass it as an argument"},
	{"n = 1 + ‸m; game g { players p[n] }", `"m" is not defined`},

	{group + "utility: everyone.‸strategy[1]", "interchangeable"},
	{crowd + "utility: others.‸strategy[strategy]", "interchangeable"},
	{group + "utility: sum(p.strategy ‸* [1, 2, 3])", "interchangeable"},
	{group + "utility: ‸p[1].strategy", "interchangeable"},
	{group + "utility: ‸concat(0, [x for x in others.strategy])[2]", "interchangeable"},
	{group + "utility: (‸if strategy > 1 then [1, 2] else others.strategy)[1]", "interchangeable"},
	{"players a[3], b[3]; strategies 1..4; utility: sum(a.strategy ‸* b.strategy)", "interchangeable"},
}

func TestErrorsNameTheCauseAndThePlace(t *testing.T) {
	for _, c := range mistakes {
		before, after, _ := strings.Cut(source(c.lines), "‸")
		line := before[strings.LastIndex(before, "\n")+1:]
		place := fmt.Sprintf("source:%d:%d: ", strings.Count(before, "\n")+1, len(line)+1)
		_, err := dsl.Compile(before + after)
		var placed *grammar.Error
		if !errors.As(err, &placed) || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s\ngot  %v\nwant %s%s", c.lines, err, place, c.cause)
		}
	}
}

func TestAnUndefinedSampleNamesTheProfile(t *testing.T) {
	for formula, cause := range map[string]string{
		"sqrt(x - 0.5)":                        "negative number",
		"if log(x - 0.5) > 0 then 1 else 0":    "not positive",
		"min(1 / floor(2 * x), 5)":             "division by zero",
		"[1, 2][ceil(3 * x)]":                  "there is no item 3",
		"max([y for y in [1, 2] if x > 0.5])":  "empty list",
		"if (x - 0.5) ^ 0.5 then 1 else 0 * x": "fractional power",
	} {
		g := compile(t, numbers+"random x ~ uniform(0, 1); utility: "+formula)
		err := g.Sample(t.Context(), []game.Query{query(profile(t, g, "1, 2"), 0, 100)})
		wantError(t, err, "source:5:", cause, `in profile "1, 2"`)
	}
}

func TestLimits(t *testing.T) {
	chain := func(first, next string, n int) string {
		for i := range n {
			first += "; " + fmt.Sprintf(next, i+1, i)
		}
		return first
	}
	for lines, cause := range map[string]string{
		chain("f0(x) = x", "f%d(x) = f%d(x) + f%[2]d(x)", 60) + "; game g { " + solo + "utility: f60(strategy) }": "too large",
		solo + chain("let a0 = [1]", "let a%d = concat(a%d, a%[2]d)", 60) + "; utility: sum(a60)":                 "at most 2,000,000 items",
		solo + chain(`let a0 = "x"`, "let a%d = a%d + a%[2]d", 60) + "; utility: a60 == a60":                      "too large",
		solo + chain("let a0 = 1", "let a%d = a%d + 1", 6000) + "; utility: a6000":                                "nests more than 10,000 deep",
		solo + chain("let a0 = 1", "let a%d = [a%d]", 300) + "; utility: a300":                                    "nest at most 200 deep",
	} {
		_, err := dsl.Compile(source(lines))
		wantError(t, err, cause)
	}
	// A let is computed once, however often it is used.
	g := compile(t, solo+chain("let a0 = strategy", "let a%d = a%d + a%[2]d", 50)+"; utility: a50")
	if got := sample(t, g, profile(t, g, "3"), 1).Utilities[0]; got != 3<<50 {
		t.Errorf("got %v", got)
	}
}
