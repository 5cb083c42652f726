package dsl_test

import (
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
)

func searchPure(t *testing.T, g game.Conditional, options egta.SearchOptions) (r *egta.Result, label string) {
	t.Helper()
	options.Pure = true
	r, err := egta.Search(t.Context(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	return r, g.Shape().Label(r.Pure[0].Profile)
}

func TestAStudyFindsAnEquilibriumThatBestResponsesCircle(t *testing.T) {
	// Strategy 14 bids v²/2, and 11 bids 0.4v². A profile with any other has a regret above 0.005.
	for _, players := range []string{"bidder[2]", "one, two"} {
		g := compile(t, "players "+players+`; random value ~ uniform(0, 1) per player
			strategies [{a: a, p: p} for a in 0.1..1 step 0.1 for p in 1..3]
			let bid = strategy.a * value ^ strategy.p
			utility: (if bid > max(others.bid) then value else 0) - bid`)
		r, found := searchPure(t, egta.NewStudy(g), egta.SearchOptions{Regret: 0.005, Budget: 5_000_000})
		if !r.Converged || slices.ContainsFunc(r.Pure[0].Profile, func(p game.Play) bool { return p.Strategy+1 != 11 && p.Strategy+1 != 14 }) {
			t.Errorf("%s: found %s in\n%v", players, found, r)
		}
	}
}

func TestAStudySoonGivesUpWhereNoProfileIsAnEquilibrium(t *testing.T) {
	for _, noise := range []string{"", "; noise uniform(-1, 1)"} {
		g := compile(t, "players a, b; strategies 0, 1; utility: (if player == a then 1 else -1) * (if strategy == sum(others.strategy) then 1 else -1)"+noise)
		if r, _ := searchPure(t, egta.NewStudy(g), egta.SearchOptions{Regret: 0.2}); r.Converged || r.Queries > 10_000 {
			t.Errorf("matching pennies gave\n%v", r)
		}
	}
}

func TestABudgetDoesNotLeaveAStudyAtTheFirstStrategy(t *testing.T) {
	for seed := range uint64(8) {
		g := compile(t, "players p; strategies 0, 1, 2; utility: strategy / 10; noise normal(0, 1)")
		if _, found := searchPure(t, egta.NewStudy(g), egta.SearchOptions{Regret: 0.001, Budget: 10_000, Seed: seed}); found == "0" {
			t.Errorf("seed %d gave the worst strategy", seed)
		}
	}
}

func TestAPureSearchStartsWhereAStudysSamplesPoint(t *testing.T) {
	const crowd = "players p[2000]; strategies 1..5; utility: strategy / 2 - 5 * count(strategy) / 2000; noise uniform(-0.1, 0.1)"
	s := egta.NewStudy(compile(t, crowd))
	mixed, err := egta.Search(t.Context(), s, egta.SearchOptions{Regret: 0.02})
	if err != nil {
		t.Fatal(err)
	}
	r, found := searchPure(t, s, egta.SearchOptions{Budget: mixed.Queries + 2})
	// In equilibrium the last strategy has 40% of the players, and the first none.
	if last := r.Pure[0].Profile[len(r.Pure[0].Profile)-1]; last.Strategy != 4 || last.Count < 700 || last.Count > 900 {
		t.Errorf("it started at %s", found)
	}
}
