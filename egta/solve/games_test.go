package solve_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// A side is a role's number of players and of strategies.
type side struct{ players, strategies int }

func individuals(strategies ...int) []side {
	sides := make([]side, len(strategies))
	for i, k := range strategies {
		sides[i] = side{1, k}
	}
	return sides
}

// tabulate builds a game from the payoff of play k in each profile.
func tabulate(sides []side, payoff func(p game.Profile, k int) float64) *game.Table {
	roles := make([]game.Role, len(sides))
	for r, s := range sides {
		roles[r] = game.Role{Name: fmt.Sprint("p", r+1), Count: s.players}
		for i := range s.strategies {
			roles[r].Strategies = append(roles[r].Strategies, strconv.Itoa(i+1))
		}
	}
	shape := must(game.NewShape(roles...))
	table := must(game.NewTable(shape))
	for i := range shape.Profiles() {
		p := shape.Profile(i, nil)
		for k := range p {
			table.Set(i*shape.Width()+k, payoff(p, k))
		}
	}
	return table
}

// randomGame has whole payoffs below levels, or real ones if levels is 0.
func randomGame(seed uint64, levels int, sides []side) *game.Table {
	draws := rand.New(rand.NewPCG(seed, 1))
	return tabulate(sides, func(game.Profile, int) float64 {
		if levels == 0 {
			return draws.Float64()
		}
		return float64(draws.IntN(levels))
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func checkRegret(t *testing.T, table *game.Table, m game.Mixture) {
	t.Helper()
	if err := table.Shape().CheckMixture(m); err != nil {
		t.Fatal(err)
	}
	if regret, _ := table.MixedRegret(m); !(regret <= 1e-9*table.Range().Width()) {
		t.Fatalf("%v has regret %g", m, regret)
	}
}
