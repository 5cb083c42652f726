//go:build unix

package simulator_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
)

func Example() {
	moves := []string{"rock", "paper"}
	shape, err := game.NewShape(game.Role{Name: "a", Strategies: moves}, game.Role{Name: "b", Strategies: moves})
	if err != nil {
		log.Fatal(err)
	}
	// Any program will do. In this one the second player always wins.
	g, err := simulator.New(shape, game.Range{Lo: 0, Hi: 1}, simulator.Options{
		Command: []string{"sh", "-c", `while read request; do echo '{"payoffs": [0, 1]}'; done`},
		Workers: 2,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer g.Close()

	// egta.Learn and the other methods take g, and sample it like this.
	query := game.Query{Profile: shape.Profile(1, nil), Conditions: game.Conditions{Count: 3}, Utilities: make([]float64, 2*3)}
	if err := g.Sample(context.Background(), []game.Query{query}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(shape.Label(query.Profile), query.Row(0), query.Row(1))
	// Output: rock, paper [0 0 0] [1 1 1]
}
