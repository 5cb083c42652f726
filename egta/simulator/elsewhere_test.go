package simulator_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/internal/memory"
)

func wanted(t *testing.T, m memory.Memory, queries ...game.Query) []memory.Request {
	t.Helper()
	err := m.Sample(t.Context(), begin(t, m, "{}"), queries)
	waiting, ok := errors.AsType[*memory.Waiting](err)
	if !ok {
		t.Fatalf("got the error %v", err)
	}
	return waiting.Requests
}

func TestPlaysMadeElsewhereAreAskedForAndTold(t *testing.T) {
	options := simulator.Options{Name: "league", Store: "league.db", Dir: t.TempDir()}
	m := remember(t, shapeOf(), options)
	seated, plain := dealt(conditions(2), 0, 2, 1), dealt(conditions(1), 0, 1, 2)
	plain.Seats, plain.Outcomes = nil, map[string][]float64{}
	requests := wanted(t, m, seated, plain, plain)
	want := []memory.Request{
		{ID: 1, Seed: seedOf(0), Strategies: []string{"a", "ccc", "bb"}}, {ID: 2, Seed: seedOf(1), Strategies: []string{"a", "ccc", "bb"}},
		{ID: 3, Seed: seedOf(0), Strategies: []string{"a", "bb", "ccc"}},
	}
	if !m.Remote() || !reflect.DeepEqual(requests, want) {
		t.Fatalf("got the requests %v", requests)
	}
	wantFault(t, start(t, shapeOf(), options), 1, "need a study")

	teller := remember(t, shapeOf("ccc", "a"), options) // an id needs no strategy to be listed still
	third := memory.Answer{ID: 3, Seed: &want[2].Seed, Payoffs: []float64{0.1, 0.2, 0.3}, Features: map[string]float64{"trades": 4}}
	if added := must(teller.Tell(t.Context(), []memory.Answer{third, third})); added != 1 {
		t.Errorf("%d answers were new", added)
	}
	first := memory.Answer{ID: 1, Payoffs: []float64{0.4, 0.5, 0.6}}
	for cause, bad := range map[string]memory.Answer{
		"id 9 belongs to no request":                  {ID: 9, Payoffs: []float64{0, 0, 0}},
		"id 2 has the seed":                           {ID: 2, Seed: &want[0].Seed, Payoffs: []float64{0, 0, 0}},
		"id 2 has 2 payoffs for 3 players":            {ID: 2, Payoffs: []float64{0, 0}},
		"id 2 has the payoff 1.5, outside the range":  {ID: 2, Payoffs: []float64{0, 1.5, 0}},
		"id 2 has a payoff that is missing":           {ID: 2, Payoffs: []float64{0, math.NaN(), 0}},
		"id 1 differs from the one":                   {ID: 1, Payoffs: []float64{0.4, 0.6, 0.5}},
		`before, which has the features {"trades":4}`: {ID: 3, Payoffs: third.Payoffs, Features: map[string]float64{"trades": 5}},
	} {
		_, err := teller.Tell(t.Context(), []memory.Answer{first, bad})
		wantError(t, err, cause)
	}
	for _, options.Replay = range []bool{true, false} {
		if got := wanted(t, remember(t, shapeOf(), options), seated, plain); !reflect.DeepEqual(got, want[:2]) {
			t.Fatalf("after refusals, got the requests %v", got)
		}
	}

	must(teller.Tell(t.Context(), []memory.Answer{{ID: 2, Payoffs: []float64{0.7, 0.8, 0.9}}, first, third}))
	if err := m.Sample(t.Context(), 1, []game.Query{seated, plain}); err != nil || must(m.Calls(t.Context()))[0].Queries != 3 ||
		!slices.Equal(seated.Payoffs, []float64{0.4, 0.7, 0.5, 0.8, 0.6, 0.9}) || !slices.Equal(seated.Row(1), []float64{0.6, 0.9}) ||
		!slices.Equal(plain.Utilities, third.Payoffs) || plain.Outcomes["trades"][0] != 4 {
		t.Errorf("got %v and %v, with the error %v", seated, plain, err)
	}

	options.Name = "another league"
	_, err := remember(t, shapeOf(), options).Tell(t.Context(), []memory.Answer{first})
	wantError(t, err, "belongs to no request")
	_, err = remember(t, shapeOf(), stored(t, "plain")).Tell(t.Context(), nil)
	wantError(t, err, "takes no answers")
}
