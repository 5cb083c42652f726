package dsl_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

func TestScopesSayWhoSharesAValue(t *testing.T) {
	// Whether row in "a, a" shares with: column in "a, a", row in "a, b", row in "b, a", column in "a, b".
	for scope, want := range map[string][4]bool{
		"game":     {true, true, true, true},
		"player":   {false, true, true, false},
		"strategy": {true, true, false, false},
		"profile":  {true, false, false, false},
		"payoff":   {false, false, false, false},
	} {
		for _, lines := range []string{"utility: 0; noise uniform(0, 1)", "utility: 1; noise times uniform(0, 1)", "utility: x; random x ~ uniform(0, 1)"} {
			g := compile(t, two+"strategies a, b; "+lines+" per "+scope)
			row := func(label string, k int) []float64 { return sample(t, g, profile(t, g, label), 2000).Row(k) }
			mine := row("a, a", 0)
			for i, theirs := range [][]float64{row("a, a", 1), row("a, b", 0), row("b, a", 0), row("a, b", 1)} {
				products := make([]float64, len(mine))
				for j := range products {
					products[j] = mine[j] * theirs[j]
				}
				if slices.Equal(mine, theirs) != want[i] || !want[i] && !agrees(products, 0.25) {
					t.Errorf("%s per %s: case %d should be shared: %v", lines, scope, i, want[i])
				}
			}
		}
	}
}

func TestUsersOfAFacilityShareItsNoise(t *testing.T) {
	g := compile(t, "players p, q, r; facility a, b: 0; strategies a, b, both = [a, b]; noise uniform(0, 1) per facility")
	q := sample(t, g, profile(t, g, "a, b, both"), 10)
	for j, both := range q.Row(2) {
		if a, b := q.Row(0)[j], q.Row(1)[j]; a == b || a >= 0 || a+b != both {
			t.Errorf("got %v, %v and %v", a, b, both)
		}
	}
}

const everyScope = `players p, crowd[5]; facility f, h: load * z; strategies a = [f], b = [f, h]
	random x ~ normal(0, 1); random y ~ uniform(0, 1) per strategy; random z ~ beta(2, 3) per facility
	utility: x * y - facility_cost
	noise uniform(-1, 1); noise bernoulli(0.5) per player; noise times uniform(1, 2) per profile; noise laplace(0, 1) per facility`

// Released seeds must keep their results.
func TestRandomValuesArePinned(t *testing.T) {
	g := compile(t, everyScope)
	got := sample(t, g, profile(t, g, "a, {a:2, b:3}"), 2).Utilities
	want := []float64{-3.884022976, 0.758348145, -5.127236101, 0.992340251, -6.082646474, -0.740630081}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-8 }) {
		t.Errorf("got %#v", got)
	}
}

func TestANewLineOrStrategyKeepsTheOtherValues(t *testing.T) {
	const lines = "random x ~ uniform(0, 1) per strategy; noise uniform(0, 1); noise uniform(0, 1) per player; utility: x"
	before := compile(t, "players p, q[3]; strategies a, b; "+lines)
	after := compile(t, "players p, q[3]; strategies new, a, newer, b; random w ~ uniform(0, 1); noise times uniform(1, 1); "+lines+" + 0 * w")
	const label = "b, {a:1, b:2}"
	if a, b := sample(t, before, profile(t, before, label), 9), sample(t, after, profile(t, after, label), 9); !slices.Equal(a.Utilities, b.Utilities) {
		t.Errorf("got %v and then %v", a.Utilities, b.Utilities)
	}
}

func TestBatchesOrderAndGoroutinesChangeNothing(t *testing.T) {
	const n = 1500
	g := compile(t, everyScope)
	var whole []game.Query
	for i := range g.Shape().Profiles() {
		whole = append(whole, query(g.Shape().Profile(i, nil), 0, n))
	}
	if err := g.Sample(t.Context(), whole); err != nil {
		t.Fatal(err)
	}
	var workers sync.WaitGroup
	for seed := range uint64(4) {
		workers.Go(func() {
			r := rand.New(rand.NewPCG(seed, 0))
			for range 100 {
				want, first := whole[r.IntN(len(whole))], r.IntN(n-20)
				q := query(want.Profile, first, 1+r.IntN(20))
				if err := g.Sample(t.Context(), []game.Query{q}); err != nil {
					t.Error(err)
				}
				for k := range q.Profile {
					if !slices.Equal(q.Row(k), want.Row(k)[first:][:q.Conditions.Count]) {
						t.Errorf("conditions %+v differ", q.Conditions)
					}
				}
			}
		})
	}
	workers.Wait()
}

func TestGamesTooLargeToList(t *testing.T) {
	g := compile(t, "players 1..100; strategies 0..9; utility: mean(others.strategy) - strategy / 2; noise uniform(-1, 1)")
	if g.Shape().Listable() == nil || g.Range() != (game.Range{Lo: -5.5, Hi: 10}) {
		t.Errorf("the range is %v", g.Range())
	}
	checkRange(t, "100 players", g, rand.New(rand.NewPCG(5, 5)))

	g = compile(t, "players p[1000000]; strategies 0..2; random x ~ uniform(1, 1); utility: x * sum(others.strategy)")
	got := sample(t, g, game.Profile{{Strategy: 0, Count: 999_999}, {Strategy: 2, Count: 1}}, 1).Utilities
	if !slices.Equal(got, []float64{2, 0}) || g.Range() != (game.Range{Lo: 0, Hi: 1_999_998}) {
		t.Errorf("got %v in the range %v", got, g.Range())
	}
}

func TestCancelling(t *testing.T) {
	g := compile(t, "players p[1000000]; strategies a, b; utility: 0; noise uniform(0, 1)")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	sampleErr := g.Sample(ctx, []game.Query{query(game.Profile{{Count: 1_000_000}}, 0, 1_000_000)})
	if _, err := g.Expected(ctx); !errors.Is(err, context.Canceled) || !errors.Is(sampleErr, context.Canceled) {
		t.Errorf("got %v and %v", err, sampleErr)
	}
}

func BenchmarkSample(b *testing.B) {
	for _, c := range []struct{ name, lines string }{
		{"auction", "players bidder[2]; strategies 0.25..1 step 0.25; random value ~ uniform(0, 1) per player; let bid = strategy * value" +
			"; utility: if bid > max(others.bid) then value - bid else 0"},
		{"braess", "players driver[8]; facility sa, bt: load; facility at, sb: 4.5; facility ab: 0" +
			"; strategies up = [sa, at], down = [sb, bt], zigzag = [sa, ab, bt]; noise uniform(-0.5, 0.5) per facility"},
		{"cournot", "players 1..3; strategies 0..6; utility: strategy * (10 - sum(everyone.strategy)); noise uniform(-1, 1)"},
	} {
		for name, count := range map[string]int{"4": 4, "1024": 1024} {
			b.Run(c.name+"/"+name, func(b *testing.B) { benchmarkSample(b, compile(b, c.lines), count) })
		}
	}
}

func benchmarkSample(b *testing.B, g game.Conditional, count int) {
	queries, payoffs := make([]game.Query, min(g.Shape().Profiles(), 32)), 0
	for i := range queries {
		queries[i] = query(g.Shape().Profile(i, nil), 0, count)
		payoffs += len(queries[i].Utilities)
	}
	b.ReportAllocs()
	for b.Loop() {
		for i := range queries {
			queries[i].Conditions.First += count
		}
		if err := g.Sample(b.Context(), queries); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*payoffs), "ns/payoff")
}

// Wide games of facilities take a shorter path for a few conditions than for many.
func TestOneConditionGivesTheBitsOfMany(t *testing.T) {
	const roads = "players 1..12, p[40], q[3]; facility a, b: 0.1 * load; facility c: sqrt(load) + 0.3; facility d: 0.7; facility e: load ^ 4 / 77.77; " +
		"strategies ab = [a, b], cde = [c, d, e], bd = [b, d], all = [a, b, c, d, e], none = []; "
	r := rand.New(rand.NewPCG(8, 8))
	for _, lines := range []string{
		"", "noise normal(0, 1) per facility", "noise times uniform(0.5, 2) per facility; noise laplace(0, 1) per facility", "noise normal(0, 1)",
		"random w ~ uniform(0, 1); utility: 9 - w * facility_cost + count(strategy) - 0.1",
		"noise uniform(0, 1) per profile; noise exponential(1) per strategy", "cost: facility_cost / (1 + count(a))",
	} {
		g := compile(t, roads+lines)
		for range 30 {
			many := sample(t, g, anyProfile(g.Shape(), r), 20)
			few := query(many.Profile, r.IntN(15), 1+r.IntN(3))
			if err := g.Sample(t.Context(), []game.Query{few}); err != nil {
				t.Fatal(err)
			}
			for k := range few.Profile {
				if want := many.Row(k)[few.Conditions.First:][:few.Conditions.Count]; !slices.Equal(few.Row(k), want) {
					t.Fatalf("%s\ngot %v, want %v", lines, few.Row(k), want)
				}
			}
		}
	}
	g := compile(t, "players 1..20; facility a: 1 / (load - 20); facility b: 0; strategies a, b")
	wantError(t, g.Sample(t.Context(), []game.Query{query(g.Shape().Profile(0, nil), 0, 1)}), "division by zero")
}
