package empirical

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

func shapeOf(t *testing.T, strategies int, counts ...int) *game.Shape {
	var roles []game.Role
	for r, count := range counts {
		role := game.Role{Name: strconv.Itoa(r), Count: count}
		for s := range strategies {
			role.Strategies = append(role.Strategies, strconv.Itoa(s))
		}
		roles = append(roles, role)
	}
	shape, err := game.NewShape(roles...)
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

func TestSparseKeepsEachProfileApartAndSortsAsIndicesDo(t *testing.T) {
	for _, shape := range []*game.Shape{shapeOf(t, 4, 1, 1, 1), shapeOf(t, 3, 4, 1, 2), shapeOf(t, 2, 300)} {
		store := NewSparse[int](shape)
		var numbers []int
		for _, index := range rand.New(rand.NewPCG(1, 2)).Perm(shape.Profiles()) {
			p := shape.Profile(index, nil)
			if _, found := store.Find(p); found {
				t.Fatalf("%s is held before it is added", shape.Label(p))
			}
			store.Row(p)[len(p)-1] = index
			numbers = append(numbers, store.Add(p))
		}
		store.Sort(numbers)
		for index, number := range numbers {
			p := store.Profile(number, nil)
			if !slices.Equal(p, shape.Profile(index, nil)) || store.At(number)[len(p)-1] != index {
				t.Fatalf("place %d has %s, with %v", index, shape.Label(p), store.At(number))
			}
		}
	}
}

func TestAChoiceBoundsTheGainFromLeavingEachPayoff(t *testing.T) {
	payoffs, choice := []game.Range{{Lo: 2, Hi: 5}, {Lo: 0, Hi: 1}, {Lo: 1, Hi: 3}}, NewChoice()
	for _, payoff := range payoffs {
		choice.Add(payoff)
	}
	for i, want := range []float64{1, 5, 4} {
		if got := choice.GainBound(payoffs[i]); got != want || choice.Beats(payoffs[i]) != (i == 1) {
			t.Errorf("payoff %d: a gain of at most %v, beaten %v", i, got, choice.Beats(payoffs[i]))
		}
	}
	alone := NewChoice()
	if alone.Add(game.Unbounded()); alone.GainBound(game.Unbounded()) != 0 {
		t.Error("a player with one strategy can gain")
	}
}
