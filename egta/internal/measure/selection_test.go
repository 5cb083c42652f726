package measure

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

// coin is a subject whose payoff is 1 with some chance, and shares no noise with another.
func coin(t *testing.T, number int, chance float64) *Subject {
	shape, err := game.NewShape(game.Role{Name: "a", Strategies: []string{"only"}})
	if err != nil {
		t.Fatal(err)
	}
	unit := game.Range{Lo: 0, Hi: 1}
	g := game.NewFunc(shape, unit, func(_ game.Profile, r *rand.Rand, utilities []float64) error {
		utilities[0] = math.Floor(chance + rand.New(rand.NewPCG(r.Uint64(), uint64(number))).Float64())
		return nil
	})
	return NewSubject(Settings{
		Source: sample.Source{Game: g, Range: unit, Limits: []game.Limits{game.Within(unit)}}, Game: number,
		Candidate: deal.Of(shape, deal.Candidate{Profile: shape.Profile(0, nil)}),
		Only:      "a", Radius: func(string) float64 { return 0.02 }, Failure: 0.01, Delta: 0.05,
	})
}

func TestALateEquilibriumDoesNotMultiplyTheOthersPlays(t *testing.T) {
	first, second := &Alternative{Subjects: []*Subject{coin(t, 0, 0.55)}}, &Alternative{Subjects: []*Subject{coin(t, 1, 0.5)}}
	sel := Selection{Sampler: NewSampler(t.Context(), driver.Settings{Parallel: 32}), Alternatives: []*Alternative{first, second}, Sign: 1, Epsilon: 0.02, Failure: 0.03}
	finish := func() int {
		if err := sel.Follow(func() []Order { sel.Update(); return sel.Next() }); err != nil {
			t.Fatal(err)
		}
		return sel.Queries
	}
	before := finish()
	first.Subjects = append(first.Subjects, coin(t, 2, 0.54))
	if after := finish(); after > 4*before || sel.Leader() != first || sel.Shortfall() > sel.Epsilon {
		t.Errorf("%d queries grew to %d, with a shortfall of %v", before, after, sel.Shortfall())
	}
}
