package egta

import (
	"context"
	"math"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/families"
)

// A playCounter counts the plays of a game, and calls a function at one of them.
type playCounter struct {
	game.Conditional
	plays atomic.Int64
	at    int64
	then  func()
}

func (m *playCounter) Sample(ctx context.Context, queries []game.Query) error {
	if err := m.Conditional.Sample(ctx, queries); err != nil {
		return err
	}
	for _, q := range queries {
		if n := int64(q.Conditions.Count); m.plays.Add(n) >= m.at && m.then != nil {
			m.then()
		}
	}
	return nil
}

func TestAStudyAnswersAnOldOrLooserQuestionWithNoQuery(t *testing.T) {
	g := &playCounter{Conditional: families.Crowd(100, 5, 1)}
	s := NewStudy(g)
	found := ok(Search(t.Context(), s, SearchOptions{Regret: 0.1}))
	again := ok(Search(t.Context(), s, SearchOptions{Regret: 0.1}))
	looser := ok(Search(t.Context(), s, SearchOptions{Regret: 0.3, Seed: 7}))
	certified := ok(Certify(t.Context(), s, CertifyOptions{Mixture: found.Mixed[0].Mixture, Regret: 0.1}))
	if int(g.plays.Load()) != found.Queries || again.String() != found.String() || again.Payoffs().String() != found.Payoffs().String() {
		t.Errorf("%d plays for\n%v\nand then\n%v", g.plays.Load(), found, again)
	}
	if !looser.Converged || !reflect.DeepEqual(looser.Mixed, found.Mixed) || certified.Verdict != Yes {
		t.Errorf("%v\n%v", looser, certified)
	}
	if queries := ok(ok(s.Calls(t.Context())).Numbers("queries")); !reflect.DeepEqual(queries, []float64{float64(found.Queries), 0, 0}) {
		t.Errorf("the calls made %v queries", queries)
	}
}

func TestABudgetCountsEarlierCallsAndTheBoundNeverWorsens(t *testing.T) {
	g := &playCounter{Conditional: families.Crowd(100, 5, 2)}
	s, bound := NewStudy(g), math.Inf(1)
	for _, budget := range []int{300, 600, 500, 610, 3000, 3300} {
		found := ok(Search(t.Context(), s, SearchOptions{Budget: budget}))
		if plays := int(g.plays.Load()); found.Mixed[0].RegretBound > bound || plays > max(budget, 600) || plays < budget-50 {
			t.Errorf("a budget of %d made %d plays in all, and a bound of %v after %v", budget, plays, found.Mixed[0].RegretBound, bound)
		}
		bound = found.Mixed[0].RegretBound
	}
}

func TestAnInterruptedCallResumesAndEndsAsIfItHadNotBeen(t *testing.T) {
	crowd, options := families.Crowd(100, 5, 3), SearchOptions{Regret: 0.1}
	whole := ok(Search(t.Context(), NewStudy(crowd), options))
	ctx, cancel := context.WithCancel(t.Context())
	g := &playCounter{Conditional: crowd, at: int64(whole.Queries / 2), then: cancel}
	s := NewStudy(g)
	if partial := ok(Search(ctx, s, options)); partial.Converged {
		t.Fatal("the interrupt came too late")
	}
	if resumed := ok(Search(t.Context(), s, options)); resumed.String() != whole.String() || int(g.plays.Load()) != whole.Queries {
		t.Errorf("%d plays gave\n%v\nand not\n%v", g.plays.Load(), resumed, whole)
	}
}

func TestAnAddedStrategyIsTestedAndADroppedOneVoidsTheCertificate(t *testing.T) {
	// Strategy 0 is the worst for all, and strategy 3 the best.
	all := families.Populations(20, 4, []float64{1, 1}, func(_, own, _, _ int) float64 { return float64(own) / 4 })
	only := func(kept ...int) game.Conditional { return families.Only(all, kept).Conditional }
	s, options := NewStudy(only(1, 2)), SearchOptions{Regret: 0.05}
	cold := ok(Search(t.Context(), s, options))
	if worse := ok(Search(t.Context(), s.Revised(only(0, 1, 2)), options)); !worse.Converged || worse.Queries == 0 || worse.Queries >= cold.Queries || worse.Mixed[0].Mixture[1][2] != cold.Mixed[0].Mixture[1][1] {
		t.Errorf("after %d queries:\n%v", cold.Queries, worse)
	}
	if better := ok(Search(t.Context(), s.Revised(all), options)); !better.Converged || all.Regret(better.Mixed[0].Mixture) > options.Regret {
		t.Errorf("%v", better)
	}
	if fewer := ok(Search(t.Context(), s.Revised(only(2, 3)), options)); !fewer.Converged || fewer.Queries == 0 {
		t.Errorf("%v", fewer)
	}
}

func TestAStudyKeepsSeveralEquilibriaAndHeedsAStart(t *testing.T) {
	g := &playCounter{Conditional: families.Populations(10, 2, []float64{1}, func(_, own, _, theirs int) float64 { return 1 - math.Abs(float64(own-theirs)) })}
	s := NewStudy(g)
	found := ok(Search(t.Context(), s, SearchOptions{Regret: 0.05, Equilibria: 3}))
	if looser := ok(Search(t.Context(), s, SearchOptions{Regret: 0.1, Equilibria: 3})); len(found.Mixed) != 3 || len(looser.Mixed) != 3 || looser.Queries > 0 {
		t.Errorf("%v\n%v", found, looser)
	}
	for corner := range 2 {
		start := game.Mixture{{float64(1 - corner), float64(corner)}}
		if near := ok(Search(t.Context(), s, SearchOptions{Regret: 0.05, StartMixture: start})); near.Mixed[0].Mixture[0][corner] < 0.9 || near.Queries > 0 {
			t.Errorf("from %v:\n%v", start, near)
		}
	}
}

func TestOtherMethodsTakeAStudyForItsGame(t *testing.T) {
	g := hardCases()[1].game
	s := NewStudy(g)
	if a, b := ok(Learn(t.Context(), s, LearnOptions{Regret: 0.5})), ok(Learn(t.Context(), g, LearnOptions{Regret: 0.5})); a.String() != b.String() {
		t.Errorf("%v\n%v", a, b)
	}
	if _, err := s.Tell(t.Context(), []Answer{{ID: 1}}); err == nil || !strings.Contains(err.Error(), "computes its own payoffs") || ok(s.Calls(t.Context())).Len() > 0 {
		t.Error(err)
	}
}

// Counts of queries repeat exactly, so a method that has grown dearer shows here. Lower a figure
// when it improves.
func TestAStudysCostsHaveNotGrown(t *testing.T) {
	const seeds, slack = 3, 1.15
	for _, c := range []struct {
		name    string
		draw    func(seed uint64) families.Game
		regret  float64
		queries int
	}{
		{"crowd", func(seed uint64) families.Game { return families.Crowd(100, 10, seed) }, 0.05, 1863},
		{"spiral", func(seed uint64) families.Game { return families.Spiral(50, 5, seed) }, 0.02, 1431},
		{"chase", func(seed uint64) families.Game { return families.Chase(5, seed) }, 0.05, 676},
		{"league", func(seed uint64) families.Game { return families.League(10, seed) }, 0.1, 17719},
		{"smooth", func(seed uint64) families.Game { return families.Smooth(3, 11, seed) }, 0.05, 1707},
		{"double auction", func(uint64) families.Game { return families.DoubleAuction(4) }, 0.03, 4046},
		{"seats", func(uint64) families.Game { return families.PayAsBid(6, 3, 10) }, 0.005, 1109},
	} {
		queries := 0
		for seed := range uint64(seeds) {
			queries += ok(Search(t.Context(), NewStudy(c.draw(seed).Conditional), SearchOptions{Regret: c.regret, Seed: seed})).Queries
		}
		if t.Logf("%s: %d", c.name, queries/seeds); float64(queries)/seeds > slack*float64(c.queries) {
			t.Errorf("%s takes %d queries, and took %d", c.name, queries/seeds, c.queries)
		}
	}
}
