package search

import (
	"math"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/families"
)

// searched is a search of a new study.
func searched(t *testing.T, g families.Game, regret float64, tuning Tuning) Record {
	q := Request{Tuning: tuning, Regret: regret, Delta: 0.1, Budget: math.MaxInt, Parallel: 32, Equilibria: 1}
	q.Source = sample.Source{Game: g.Conditional, Range: g.Range(), Limits: game.LimitsOf(g.Conditional)}
	record, err := study.Ask(t.Context(), study.New(g.Conditional, nil), study.Question{}, func(call *study.Call) (Record, string, error) {
		q.Call = call
		record, err := Find(t.Context(), q)
		return record, "", err
	})
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func TestAStrictEquilibriumGetsASparseAnswer(t *testing.T) {
	sparse := 0
	for seed := range uint64(10) {
		g := families.Strict([]int{4, 10, 100}[seed%3], 22, 0.04, 0.12, 1000+seed)
		found := deal.Of(g.Shape(), searched(t, g, 0.05, DefaultTuning()).Found[0].Candidate)
		if !slices.ContainsFunc(found, func(l deal.Lottery) bool { return len(l.Support) > 3 }) {
			sparse++
		}
	}
	if sparse < 8 {
		t.Errorf("%d answers of 10 have at most three strategies", sparse)
	}
}

func TestProposingCancelsTheLuckOfASeat(t *testing.T) {
	g, tuning := families.SeatedAuction(4, 5), DefaultTuning()
	seated := searched(t, g, 0.01, tuning).Queries
	tuning.Model.MostSeated = 0
	if unseated := searched(t, g, 0.01, tuning).Queries; seated >= unseated {
		t.Errorf("%d queries with seats, and %d without", seated, unseated)
	}
}
