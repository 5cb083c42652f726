package solve_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/solve"
)

func ExampleNash() {
	battle, err := generate.Bimatrix([][]float64{{3, 0}, {0, 2}}, [][]float64{{2, 0}, {0, 3}})
	if err != nil {
		log.Fatal(err)
	}
	solution, err := solve.Nash(context.Background(), battle, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range solution.Equilibria {
		fmt.Println(e.ExactMixture, e.Payoffs)
	}
	fmt.Println("complete:", solution.Complete)
	// Output:
	// [[1/1 0/1] [1/1 0/1]] [3 2]
	// [[0/1 1/1] [0/1 1/1]] [2 3]
	// [[3/5 2/5] [2/5 3/5]] [1.2 1.2]
	// complete: true
}
