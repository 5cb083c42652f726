package dsl_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nashbook/nashbook/dsl"
)

func Example() {
	cournot, err := dsl.Compile(`
		game cournot(firms = 3) {
			players firm[firms]
			strategies 0..6
			random demand ~ uniform(10, 14)
			utility: strategy * (demand - sum(everyone.strategy) - 2)
		}`)
	if err != nil {
		log.Fatal(err)
	}
	duopoly, err := cournot.With(map[string]any{"firms": 2})
	if err != nil {
		log.Fatal(err)
	}
	expected, err := duopoly.Expected(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	profile, err := duopoly.Shape().ProfileOf("3", "4")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(duopoly.Range(), expected.Payoffs(profile))
	// Output: [-24, 36] [9 12]
}
