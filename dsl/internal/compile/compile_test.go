package compile

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

// build compiles the lines of a game, which "; " may separate.
func build(t *testing.T, lines string, alwaysList bool) (*Instance, error) {
	t.Helper()
	file, err := grammar.Parse("g", "f(xs, k) = [k * x for x in xs]\ngame g {\n"+lines+"\n}")
	if err != nil {
		t.Fatal(err)
	}
	outer := map[string]value.Value{"f": value.Of(file.Statements[0])}
	return Listing{}.compile(context.Background(), file.Statements[1].(*grammar.Game), outer, nil, alwaysList)
}

func mustBuild(t *testing.T, lines string) *Instance {
	t.Helper()
	instance, err := build(t, lines, false)
	if err != nil {
		t.Fatalf("%s\n%v", lines, err)
	}
	return instance
}

func anyProfile(shape *game.Shape, r *rand.Rand) (p game.Profile) {
	for role, players := range shape.Roles() {
		for range players.Count {
			p, _ = p.Add(role, r.IntN(len(players.Strategies)))
		}
	}
	return p
}

func sample(t *testing.T, instance *Instance, p game.Profile, count int) game.Query {
	t.Helper()
	q := game.Query{
		Profile: p, Conditions: game.Conditions{Seed: 1, Count: count},
		Utilities: make([]float64, len(p)*count), Outcomes: map[string][]float64{},
	}
	if err := instance.Circuit.Sampler().Sample(t.Context(), []game.Query{q}); err != nil {
		t.Fatal(err)
	}
	return q
}

func wantErrors(t *testing.T, common string, causes map[string]string) {
	t.Helper()
	for lines, cause := range causes {
		if _, err := build(t, common+lines, false); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s\n got %v\nwant %s", lines, err, cause)
		}
	}
}

func TestLabelsNeverChangePayoffs(t *testing.T) {
	const lines = `players a, b, m[5]; strategies for a: %s = %s; strategies for b: %s = %s; strategies for m: 1, 2
		random x ~ bernoulli(0.5) per player; let t = if x == 1 then a.strategy else b.strategy
		utility for a, b: 0; utility for m: %s`
	for _, carried := range [][3]string{
		{"0", "1", "max(m.t)"},
		{"{e: 0}", "{e: 1}", "max(m.t.e)"},
		{"[0]", "[1]", "max([sum(t) for t in m.t])"},
		{"[0]", "[0, 1]", "max([len(t) for t in m.t]) - 1"},
	} {
		for _, second := range []string{"only", "other"} {
			lines := fmt.Sprintf(lines, "only", carried[0], second, carried[1], carried[2])
			table, err := mustBuild(t, lines).Circuit.Expected(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if got := table.Payoffs(table.Shape().Profile(0, nil))[2]; got != 31.0/32 {
				t.Errorf("%s\ngot %v, want 31/32", lines, got)
			}
		}
	}
}

func TestNotesPointOutSlips(t *testing.T) {
	for lines, want := range map[string]string{
		"players p[2]; strategies 0..2; random v ~ uniform(0, 1)":                                    `share one draw of v. For a draw for each, end its line with "per player"`,
		"players p[2]; strategies 0..2; random v ~ uniform(0, 1) per game":                           "",
		"players p[2]; strategies 0..2; random v ~ uniform(0, 1) per player":                         "without seeing v. If each sees their own first, write private in place of random",
		"players p[2]; strategies 0..2; random v ~ uniform(0, 1) per player; let bid = strategy * v": "",
		"players p[2]; strategies 0..2; private v ~ uniform(0, 1)":                                   "",
		"players p; strategies 0..2; random v ~ uniform(0, 1)":                                       "",
		"players p; strategies [0, 10]":                                                              "only the two strategies 0 and 10, not an interval; for every number between them, write strategies between(0, 10), and for a grid, 0..10.",
		"players p, q; let top = 1; strategies for p, q: [0, top]":                                   "for a grid, 0..1 step 0.1.",
		"players p; strategies 0, 10":                                                                "",
		"players p; strategies [0, 5, 10]":                                                           "",
		"players p; strategies [0, 10], [10, 0]":                                                     "",
	} {
		notes := mustBuild(t, lines+"; utility: 1").Notes
		if len(notes) != min(len(want), 1) || want != "" && !strings.Contains(notes[0], want) {
			t.Errorf("%s\ngot %q, want %q", lines, notes, want)
		}
	}
}

func TestStatedLimits(t *testing.T) {
	const roles = "players a, b[2]; strategies 1, 2; simulator [\"sim\"]; "
	limits := func(lo, hi, sd float64, stated bool) game.Limits {
		return game.Limits{Range: game.Range{Lo: lo, Hi: hi}, SD: sd, Means: game.Range{Lo: lo, Hi: hi}, Stated: stated}
	}
	inf := math.Inf(1)
	for lines, want := range map[string]Instance{
		"":                                    {Range: game.Unbounded()},
		"range 0, 1":                          {Range: game.Range{Hi: 1}},
		"let sd = 2; sd sd; sd for b: sd / 4": {Range: game.Unbounded(), Stated: []game.Limits{limits(-inf, inf, 2, true), limits(-inf, inf, 0.5, true)}},
		"range for a: 100, 101; range 0, 1":   {Range: game.Range{Hi: 101}, Stated: []game.Limits{limits(100, 101, inf, true), limits(0, 1, inf, false)}},
		"range for a: 0, 1":                   {Range: game.Unbounded(), Stated: []game.Limits{limits(0, 1, inf, true), limits(-inf, inf, inf, false)}},
		"outcome x; outcome y; range for y: 0, 5": {Range: game.Unbounded(), Outcomes: []game.Outcome{{Name: "x", Limits: limits(-inf, inf, inf, false)}, {Name: "y", Limits: limits(0, 5, inf, true)}}},
	} {
		got := mustBuild(t, roles+lines)
		if got.Range != want.Range || !slices.Equal(got.Stated, want.Stated) || !slices.Equal(got.Outcomes, want.Outcomes) {
			t.Errorf("%s\ngot %v, %v and %v", lines, got.Range, got.Stated, got.Outcomes)
		}
	}
	wantErrors(t, roles, map[string]string{
		"sd -1":                          "at least 0",
		"sd 1; sd 2":                     "only one sd line",
		"sd for a: 1; sd for a, b: 2":    `"a" already has a line for its sd`,
		"range for price: 0, 1":          "as in: outcome price",
		"outcome price; sd for prize: 1": `did you mean "price"?`,
		"outcome a; sd for a: 1":         "both a player and an outcome",
		"outcome x: 1":                   "write just: outcome x",
		"outcome x; outcome x":           "two outcomes",
	})
}

func TestOutcomes(t *testing.T) {
	const auction = "players p[3]; strategies 1, 2; let bid = 10 * strategy; let outcome = 1; utility: outcome; "
	instance := mustBuild(t, auction+"outcome net: price - outcome; outcome price: sorted(everyone.bid, descending=true)[2]; outcome bid: max(p.bid)")
	p, _ := instance.Shape.ParseProfile("{1:2, 2:1}")
	if got, want := sample(t, instance, p, 1).Outcomes, (map[string][]float64{"net": {9}, "price": {10}, "bid": {20}}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
	wantErrors(t, auction, map[string]string{
		"outcome x: bid":             "an outcome is one number for the whole game",
		"outcome x: everyone.bid":    "expected one number",
		"outcome x":                  "needs a formula",
		"outcome x: y; outcome y: x": "in terms of itself",
	})
}

// The outcomes give each player's value, from which the test works out the rest.
func TestOrderStatisticsOfRandomValues(t *testing.T) {
	instance := mustBuild(t, `players 1..5; strategies 1; random v ~ normal(0, 1) per player; utility: 0
		let high = [v for v in concat(everyone.v, 9) if v > 0]
		outcome a: everyone.v[1]; outcome b: everyone.v[2]; outcome c: everyone.v[3]; outcome d: everyone.v[4]; outcome e: everyone.v[5]
		outcome second: sorted(everyone.v)[2]; outcome median: median(everyone.v); outcome q: quantile(everyone.v, 0.9)
		outcome least: sorted(high)[1]; outcome top: sorted(high, descending=true)[1]; outcome middle: median(high)`)
	rows := sample(t, instance, instance.Shape.Profile(0, nil), 100).Outcomes
	for j := range 100 {
		v := slices.Sorted(slices.Values([]float64{rows["a"][j], rows["b"][j], rows["c"][j], rows["d"][j], rows["e"][j]}))
		high := append(slices.DeleteFunc(slices.Clone(v), func(x float64) bool { return x <= 0 }), 9)
		for name, want := range map[string]float64{
			"second": v[1], "median": v[2], "q": 0.4*v[3] + 0.6*v[4],
			"least": high[0], "top": 9, "middle": (high[(len(high)-1)/2] + high[len(high)/2]) / 2,
		} {
			if got := rows[name][j]; math.Abs(got-want) > 1e-12 {
				t.Fatalf("%s of %v is %v, want %v", name, v, got, want)
			}
		}
	}
}

func TestOrderStatisticsOfALargeGroup(t *testing.T) {
	const formula = "sorted(others.strategy)[3] + 10 * median(everyone.strategy) + 100 * quantile(others.strategy, 0.3) + 1000 * len(unique(everyone.strategy))"
	instance := mustBuild(t, "players p[8]; strategies 5, 1, 3; utility: "+formula)
	p, _ := instance.Shape.ParseProfile("{5:4, 1:2, 3:2}")
	// Without a 5, a 1 or a 3, the third of the others is 3, and their quantile 2.6, 3 or 2.6.
	if got, want := sample(t, instance, p, 1).Utilities, []float64{3303, 3343, 3303}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

var overOthers = []string{
	"sum(others.x)", "mean(others.x)", "max(others.x) - min(0.5, others.x)", "product(others.x)", "len(others)",
	"count(others.strategy == strategy)", "sum(others.strategy < strategy) + any(others.x > 2.9) + all(others.x > 0.1)",
	"count(others.strategy != 2)", "sum(sqrt(others.x) * -others.strategy)", "mean(rivals ^ 2)", "sum([o.x * o.strategy for o in others])",
	"sum([o.x for o in others if o.strategy > 1])", "sum(f(others.x, 3))", "sum(prices[others.strategy])",
}

func TestOthersGiveTheSameNumbersAsListsThatAreWrittenOut(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	formulas := append([]string{
		"sum(others.x > x)", "sum(others.x - mean(others.x))", "sum([abs(o.x - x) for o in others])", "sum(1, others.x)", "sum(log([o.player for o in others]))", "median(rivals)",
		"sum(f(f(others.x, 2), strategy))", "sum(others.x * (others.strategy == strategy))", "others.strategy == others.x",
	}, overOthers...)
	for _, players := range []string{"1..18", "p[20]", "a, p[2], q[9], b, r[7], s[3], t[6]"} {
		for _, random := range []string{"per player", "per strategy"} {
			for _, formula := range formulas {
				lines := fmt.Sprintf("players %s; strategies 1..3; random v ~ uniform(0, 1) %s; let x = v * strategy; let rivals = others.x; let prices = [4, 5, 6]; utility: %s", players, random, formula)
				listed, err := build(t, lines, true)
				if err != nil {
					t.Fatalf("%s\n%v", lines, err)
				}
				lazy, p := mustBuild(t, lines), anyProfile(listed.Shape, r)
				if !slices.Equal(sample(t, lazy, p, 3).Utilities, sample(t, listed, p, 3).Utilities) || lazy.Range != listed.Range {
					t.Errorf("%s\nthe utilities or the ranges %v and %v differ", lines, lazy.Range, listed.Range)
				}
			}
		}
	}
}

func TestOthersNeedNothingOfThePlayerWhoIsLeftOut(t *testing.T) {
	instance := mustBuild(t, `players a, b, ["p" + text(i) for i in 1..20]; strategies 1, 2; strategies for a: idle
		let rank = 1 + sum([o.rank for o in others if o <= player]); utility: rank; utility for a: sum(others.strategy)`)
	if got := sample(t, instance, instance.Shape.Profile(0, nil), 1).Utilities; got[0] != 21 {
		t.Errorf("got %v", got)
	}
}

func TestOthersTakeLinearWork(t *testing.T) {
	for _, formula := range overOthers {
		steps := func(n int) int {
			return mustBuild(t, fmt.Sprintf("players 1..%d; strategies 1..3; let x = strategy * player; let rivals = others.x; let prices = [4, 5, 6]; utility: %s", n, formula)).Circuit.Spent()
		}
		if few, many := steps(40), steps(120); many > 7*few/2 {
			t.Errorf("%s takes %d steps for 40 players, and %d for 120", formula, few, many)
		}
	}
}

func TestPartialResultsFollowCombine(t *testing.T) {
	c := newCompiler(t.Context(), grammar.Start("g", ""), nil)
	terms := make([]circuit.ID, 2*stretch+1)
	for i := range terms {
		terms[i] = c.Float(1 / math.Sqrt(float64(i)+2.5))
	}
	partial := c.partialsOf(circuit.Add, c.listOf(len(terms), func(i int) value.Value { return number{id: terms[i]} }), c.At).forwards
	for _, n := range []int{0, 1, stretch - 1, stretch, stretch + 1, 2*stretch - 1} {
		if c.resume(circuit.Add, partial[:n], terms[n:n+2]) != c.combine(circuit.Add, terms[:n+2]) {
			t.Errorf("the sums of %d terms differ", n+2)
		}
	}
}
