package egta

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/egta/bound"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

func noisyRandomGame(players, strategies int) *generate.NoisyGame {
	table := ok(generate.RandomGame(players, strategies, generate.GameOptions{Seed: 1}))
	return ok(generate.Noisy(table, ok(dist.Uniform(-2.5, 2.5)), generate.NoiseOptions{}))
}

// ledger records what a run asks of a game.
type ledger struct {
	game.Conditional
	mutex sync.Mutex
	asked map[string]int
}

func (l *ledger) Sample(ctx context.Context, queries []game.Query) error {
	l.mutex.Lock()
	for _, q := range queries {
		for j := range q.Conditions.Count {
			l.asked[fmt.Sprint(l.Shape().Index(q.Profile), q.Conditions.First+j)]++
		}
	}
	l.mutex.Unlock()
	return l.Conditional.Sample(ctx, queries)
}

func TestRoundsAreIdenticalOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, bound := range []Bound{Hoeffding, Rademacher, Bennett} {
		var first []byte
		for _, cores := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(cores)
			r := ok(PSP(t.Context(), noisyRandomGame(3, 3), PSPOptions{Epsilon: 0.2, Bound: bound}))
			got := ok(r.Payoffs().MarshalJSON())
			if first == nil {
				first = got
			} else if !reflect.DeepEqual(got, first) {
				t.Errorf("%s differs on %d cores", bound, cores)
			}
		}
	}
}

func TestPSPCountsItsQueriesAndKeepsItsBudget(t *testing.T) {
	for _, reuse := range []bool{false, true} {
		for _, budget := range []int{5, 500, 20_000} {
			g := &ledger{Conditional: noisyRandomGame(2, 3), asked: map[string]int{}}
			r := ok(PSP(t.Context(), g, PSPOptions{Epsilon: 0.01, Reuse: reuse, Budget: budget}))
			if len(g.asked) != r.Queries || r.Queries > budget || r.Converged || budget > 5 && r.Queries < budget/3 {
				t.Errorf("reuse %v, budget %d: %d distinct queries, %d reported", reuse, budget, len(g.asked), r.Queries)
			}
			if payoffs, listing := broken(r, ok(noisyRandomGame(2, 3).Expected(t.Context())), nil); payoffs || listing {
				t.Errorf("reuse %v, budget %d: the result is false:\n%s", reuse, budget, r)
			}
		}
	}
}

func TestAdaptiveRadiiMatchADirectComputation(t *testing.T) {
	const m = 20_001
	shape := ok(game.NewShape(game.Role{Name: "p", Strategies: []string{"only"}}))
	var mutex sync.Mutex
	var seen []float64
	g := game.NewFunc(shape, game.Range{Lo: 1e6, Hi: 1e6 + 1}, func(_ game.Profile, c *rand.Rand, u []float64) error {
		u[0] = 1e6 + c.Float64()
		mutex.Lock()
		defer mutex.Unlock()
		seen = append(seen, u[0]-1e6)
		return nil
	})
	r := ok(GS(t.Context(), g, GSOptions{Samples: m, Bound: Bennett}))
	sum, squares := 0.0, 0.0
	for _, x := range seen {
		sum, squares = sum+x, squares+x*x
	}
	if want := bound.Bennett(1, (squares-sum*sum/m)/(m-1), 1, m, DefaultDelta); math.Abs(r.Epsilon/want-1) > 1e-6 {
		t.Errorf("Bennett radius %v, want %v", r.Epsilon, want)
	}
	// Without centring, an offset of a million would swamp the 1-ERA.
	if r := ok(GS(t.Context(), g, GSOptions{Samples: m, Bound: Rademacher})); r.Epsilon > 0.05 {
		t.Errorf("Rademacher radius %v", r.Epsilon)
	}
}

func TestGSReachesEpsilonWithEveryBound(t *testing.T) {
	for _, bound := range []Bound{Hoeffding, Rademacher, Bennett, SubGaussian} {
		if r := ok(GS(t.Context(), noisyRandomGame(2, 2), GSOptions{Epsilon: 0.2, Bound: bound})); !r.Converged || r.Epsilon > 0.2 || r.Epsilon < 0.12 {
			t.Errorf("%s reached %v", bound, r.Epsilon)
		}
	}
}

func TestAnInterruptedRunIsStillTrue(t *testing.T) {
	g := noisyRandomGame(2, 3)
	truth := ok(g.Expected(t.Context()))
	for name, run := range map[string]func(context.Context) (*Result, error){
		"gs":  func(ctx context.Context) (*Result, error) { return GS(ctx, g, GSOptions{Samples: 1e6}) },
		"psp": func(ctx context.Context) (*Result, error) { return PSP(ctx, g, PSPOptions{Epsilon: 1e-4}) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		r := ok(run(WithProgress(ctx, func(p Progress) {
			if p.Queries > 1e6 {
				cancel()
			}
		})))
		cancel()
		if payoffs, listing := broken(r, truth, nil); r.Converged || r.Epsilon > 1 || payoffs || listing {
			t.Errorf("%s:\n%s", name, r)
		}
	}
}

func TestRoundsNameBadInput(t *testing.T) {
	shape := ok(game.NewShape(game.Role{Name: "p", Strategies: []string{"calm", "wild"}}))
	var calls atomic.Int64
	simulator := func(wild func() float64) game.Conditional {
		return game.NewFunc(shape, game.Range{Lo: 0, Hi: 1}, func(p game.Profile, _ *rand.Rand, u []float64) error {
			if calls.Add(1); p[0].Strategy == 1 {
				u[0] = wild()
			} else {
				u[0] = 0
			}
			return nil
		})
	}
	fine := noisyRandomGame(2, 2)
	for want, test := range map[string]struct {
		g       game.Conditional
		options PSPOptions
	}{
		`"p" in profile "wild" is 1.5, outside the range [0, 1]`: {simulator(func() float64 { return 1.5 }), PSPOptions{Epsilon: 0.1}},
		`"wild" is not a number`:                                 {simulator(math.NaN), PSPOptions{Epsilon: 0.1}},
		"the simulator failed: boom":                             {simulator(func() float64 { panic("boom") }), PSPOptions{Epsilon: 0.1}},
		"truncate the noise":                                     {ok(generate.Noisy(fine, ok(dist.Normal(0, 1)), generate.NoiseOptions{})), PSPOptions{Epsilon: 0.1}},
		"between 0 and 1":                                        {fine, PSPOptions{Epsilon: 0.1, Delta: 1}},
		"would never stop":                                       {fine, PSPOptions{}},
		"more than 1e15":                                         {fine, PSPOptions{Epsilon: 1e-12}},
		"must rise":                                              {fine, PSPOptions{Schedule: []int{10, 10}}},
		"less than 1":                                            {fine, PSPOptions{Deltas: []float64{0.6, 0.6}}},
		`did you mean "bennett"`:                                 {fine, PSPOptions{Epsilon: 0.1, Bound: "benett"}},
		"cannot reuse":                                           {fine, PSPOptions{Epsilon: 0.1, Bound: Rademacher, Reuse: true}},
	} {
		if _, err := PSP(t.Context(), test.g, test.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if calls.Load() > 600 {
		t.Errorf("bad samples did not stop the runs: %d calls", calls.Load())
	}
}
