package sample

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// pair is a game of two players who each get what utility gives them.
func pair(t *testing.T, utility func(role int, condition *rand.Rand) float64) game.Conditional {
	names := []string{"x", "y"}
	shape, err := game.NewShape(game.Role{Name: "a", Strategies: names}, game.Role{Name: "b", Strategies: names})
	if err != nil {
		t.Fatal(err)
	}
	return game.NewFunc(shape, game.Unbounded(), func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		for role := range p {
			utilities[role] = utility(role, condition)
		}
		return nil
	})
}

func queryOf(g game.Conditional, count int) []game.Query {
	return []game.Query{{Profile: g.Shape().Profile(1, nil), Conditions: game.Conditions{Count: count}, Utilities: make([]float64, 2*count)}}
}

func TestDrawHoldsEachRoleToItsOwnRange(t *testing.T) {
	low, high := game.Within(game.Range{Hi: 1}), game.Within(game.Range{Lo: 1, Hi: 2})
	g := pair(t, func(role int, condition *rand.Rand) float64 { return float64(role) + condition.Float64() })
	s := Source{Game: g, Range: game.Range{Hi: 2}, Limits: []game.Limits{low, high}, Seen: NewExtent(2)}
	if err := s.Draw(t.Context(), queryOf(g, 100)); err != nil || s.Seen.Of(0).Hi > 1 || s.Seen.Of(1).Lo < 1 || s.Seen.Of(1).Width() < 0.9 {
		t.Errorf("saw %v and %v: %v", s.Seen.Of(0), s.Seen.Of(1), err)
	}
	s.Limits[1] = low
	if err := s.Draw(t.Context(), queryOf(g, 1)); !errors.Is(err, game.ErrOutOfRange) || !strings.Contains(err.Error(), `"b" in profile "x, y"`) {
		t.Errorf("got %v", err)
	}
}

func TestDrawTurnsNaNAndPanicsIntoErrors(t *testing.T) {
	for want, utility := range map[string]func(int, *rand.Rand) float64{
		"not a number": func(int, *rand.Rand) float64 { return math.NaN() },
		"failed: oops": func(int, *rand.Rand) float64 { panic("oops") },
	} {
		g := pair(t, utility)
		if err := (Source{Game: g, Range: g.Range()}).Draw(t.Context(), queryOf(g, 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestParallelReturnsTheLowestFailure(t *testing.T) {
	err := Parallel(t.Context(), 1000, 8, func(_, task int) error {
		if runtime.Gosched(); task >= 37 {
			return fmt.Errorf("task %d", task)
		}
		return nil
	})
	if err == nil || err.Error() != "task 37" {
		t.Errorf("got %v", err)
	}
}

func TestAPassGivesTheSameMomentsOnAnyNumberOfCores(t *testing.T) {
	const count = 9000 // more than one segment
	g := pair(t, func(_ int, condition *rand.Rand) float64 { return 1e6 + condition.Float64() })
	pass := func(cores int) Moments {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		into, queries := Moments{Sum: make([]float64, 8), Scatter: make([]float64, 8)}, 0
		p := Pass{Profiles: []int32{1, 3}, Conditions: game.Conditions{Count: count}, Into: into}
		err := p.Run(t.Context(), Source{Game: g, Range: g.Range()}, func(n int) { queries += n })
		if err != nil || p.Added(1) != count || queries != 2*count {
			t.Fatalf("%d queries: %v", queries, err)
		}
		return into
	}
	one, many, direct := pass(1), pass(5), queryOf(g, count)
	if err := g.Sample(t.Context(), direct); err != nil {
		t.Fatal(err)
	}
	var sum, squares float64
	for _, u := range direct[0].Row(1) {
		sum, squares = sum+(u-1e6), squares+(u-1e6)*(u-1e6)
	}
	if !slices.Equal(one.Sum, many.Sum) || !slices.Equal(one.Scatter, many.Scatter) || one.Sum[0] != 0 {
		t.Errorf("one core gives %v, and five %v", one, many)
	}
	if math.Abs(one.Sum[3]-1e6*count-sum) > 1e-3 || math.Abs(one.Scatter[3]-(squares-sum*sum/count)) > 1e-3 {
		t.Errorf("sum %v and scatter %v", one.Sum[3], one.Scatter[3])
	}
}

func TestSDTestRarelyRejectsATrueBoundAndSoonAFalseOne(t *testing.T) {
	const runs, risk = 400, 0.1
	alarms := func(sd float64, pairs int, draw func(*rand.Rand) float64) (count float64) {
		for seed := range uint64(runs) {
			rng, test := rand.New(rand.NewPCG(seed, 1)), SDTest{}
			for range pairs {
				if test.Add(Excess(draw(rng), draw(rng), sd), risk) {
					count++
					break
				}
			}
		}
		return count
	}
	coin := func(rng *rand.Rand) float64 { return math.Floor(rng.Float64() + 0.02) }
	if rare, normal := alarms(0.14, 300, coin), alarms(1, 300, (*rand.Rand).NormFloat64); max(rare, normal) > risk*runs {
		t.Errorf("%v and %v false alarms in %d runs", rare, normal, runs)
	}
	if found := alarms(0.33, 20, (*rand.Rand).NormFloat64); found < 0.98*runs {
		t.Errorf("three times the sd was noticed in %v of %d runs", found, runs)
	}
}
