package egta_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

// contest is won mostly by whoever plays the higher strategy.
func contest() game.Conditional {
	chances, err := generate.Bimatrix([][]float64{{0.5, 0.2}, {0.8, 0.5}}, [][]float64{{0.5, 0.8}, {0.2, 0.5}})
	if err != nil {
		log.Fatal(err)
	}
	g, err := generate.WinOrLose(chances)
	if err != nil {
		log.Fatal(err)
	}
	return g
}

func ExampleLearn() {
	g := contest()
	result, err := egta.Learn(context.Background(), g, egta.LearnOptions{Regret: 0.05})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Guarantee)
	for _, listed := range result.Pure {
		fmt.Println(g.Shape().Label(listed.Profile))
	}
	// Output:
	// With probability at least 0.95, every pure equilibrium is listed, and each listed profile has regret at most 0.05.
	// 2, 2
}

func ExampleCertify() {
	certificate, err := egta.Certify(context.Background(), contest(), egta.CertifyOptions{Mixture: game.Mixture{{0.5, 0.5}, {0, 1}}, Regret: 0.05})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(certificate.Verdict)
	fmt.Println(certificate.Guarantee)
	// Output:
	// no
	// With probability at least 0.95, the profile is not an equilibrium: row gains more than 0.025 by switching to 2.
}
