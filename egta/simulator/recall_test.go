package simulator_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/internal/memory"
)

func TestSamplesAreRecalledInTheOrderOfTheirConditions(t *testing.T) {
	const reserved = 700 // more than a page
	history := func(backwards bool) (recalled [][]memory.Sample) {
		m := remember(t, shapeOf(), stored(t, "seats"))
		call := begin(t, m, "{}")
		next := must(m.Reserve(t.Context(), call, 0, 1))
		next.First, next.Count = 300, 5 // so these places will have substitutes
		ask(t, m, 0, dealt(next, 0, 0, 0))
		c := must(m.Reserve(t.Context(), call, 1, reserved))
		var queries []game.Query
		for j := range reserved {
			one := game.Conditions{Seed: c.Seed, Stream: c.Stream, First: c.First + j, Count: 1}
			queries = append(queries, dealt(one, 1, 0, 2), dealt(one, 1, 2, 0))
		}
		asked := slices.Clone(queries)
		if backwards {
			slices.Reverse(queries)
		}
		if err := m.Sample(t.Context(), call, queries); err != nil {
			t.Fatal(err)
		}
		mark := must(m.Mark(t.Context()))
		for i, s := range recall(t, m, mark, math.MaxInt)[next.Count:] {
			if !slices.Equal(s.Seats, asked[i].Seats) || !slices.Equal(s.Payoffs, asked[i].Payoffs) {
				t.Fatalf("sample %d is %v, and not the answer to %v", i, s, asked[i])
			}
		}
		for _, limit := range []int{1, 513, 2*reserved + 2} {
			if recalled = append(recalled, recall(t, m, mark, limit)); len(recalled[len(recalled)-1]) != limit {
				t.Errorf("a limit of %d gave %d samples", limit, len(recalled[len(recalled)-1]))
			}
		}
		return recalled
	}
	if fmt.Sprint(history(false)) != fmt.Sprint(history(true)) {
		t.Error("the order of the answers changed what was recalled")
	}
}

func TestARevisedStudyDoesNotDependOnItsWorkers(t *testing.T) {
	// Each stand-in answers after a random delay.
	revise := func(workers int) (results []any) {
		options := stored(t, "shuffled-crowd")
		options.Workers = workers
		study := func(options simulator.Options, strategies ...string) *egta.Study {
			return egta.NewStudy(start(t, shapeOf(strategies...), options))
		}
		s := study(options, "a", "bb")
		must(egta.Search(t.Context(), s.Game(), egta.SearchOptions{Budget: 200}))
		for i, s := range []*egta.Study{s, s, study(options, "a", "bb", "ccc")} {
			r := must(egta.Search(t.Context(), s, egta.SearchOptions{Budget: 400 * (i + 1)}))
			results = append(results, r.Candidates(), r.Epsilon, r.Queries)
		}
		return append(results, must(s.Calls(t.Context())).SimpleRender()["text/plain"])
	}
	if one, several := fmt.Sprint(revise(1)), fmt.Sprint(revise(4)); one != several {
		t.Errorf("one worker gave\n%s\nand four gave\n%s", one, several)
	}
}
