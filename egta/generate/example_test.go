package generate_test

import (
	"fmt"
	"log"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/generate"
)

func Example() {
	pennies, err := generate.Bimatrix([][]float64{{1, -1}, {-1, 1}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	noise, err := dist.Uniform(-0.5, 0.5)
	if err != nil {
		log.Fatal(err)
	}
	noisy, err := generate.Noisy(pennies, noise, generate.NoiseOptions{Per: "player"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(noisy.Shape().Profiles(), "profiles, with samples in", noisy.Range())
	// Output: 4 profiles, with samples in [-1.5, 1.5]
}
