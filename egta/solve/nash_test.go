package solve_test

import (
	"testing"

	"github.com/nashbook/nashbook/egta/solve"
)

func TestOneEquilibriumOfAnyShape(t *testing.T) {
	for _, sides := range [][]side{
		individuals(1), individuals(4), individuals(1, 1), individuals(6, 7), individuals(3, 3, 3), individuals(4, 1, 4, 4),
		individuals(2, 2, 2, 2, 2, 2), {{2, 6}}, {{5, 4}}, {{3, 3}, {1, 2}, {2, 3}}, {{30, 3}}, {{3, 1}, {4, 2}},
	} {
		for seed := range uint64(20) {
			table := randomGame(seed, []int{0, 3}[seed%2], sides)
			solution, err := solve.Nash(t.Context(), table, solve.Options{One: true})
			if err != nil || len(solution.Equilibria) != 1 {
				t.Fatalf("%v, seed %d: %v, %v", sides, seed, solution, err)
			}
			checkRegret(t, table, solution.Equilibria[0].Mixture)
		}
	}
}
