package egta_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
)

// A Go function is the simulator of a noisy prisoner's dilemma.
func ExamplePSP() {
	moves := []string{"cooperate", "defect"}
	shape, err := game.NewShape(game.Role{Name: "row", Strategies: moves}, game.Role{Name: "column", Strategies: moves})
	if err != nil {
		log.Fatal(err)
	}
	reward := [2][2]float64{{3, 0}, {5, 1}}
	dilemma := game.NewFunc(shape, game.Range{Lo: 0, Hi: 6}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		row, column := p[0].Strategy, p[1].Strategy
		utilities[0] = reward[row][column] + condition.Float64()
		utilities[1] = reward[column][row] + condition.Float64()
		return nil
	})

	result, err := egta.PSP(context.Background(), dilemma, egta.PSPOptions{Epsilon: 0.1})
	if err != nil {
		log.Fatal(err)
	}
	for _, equilibrium := range result.Pure {
		fmt.Println(shape.Label(equilibrium.Profile))
	}
	// Output: defect, defect
}
