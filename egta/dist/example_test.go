package dist_test

import (
	"fmt"
	"log"

	"github.com/nashbook/nashbook/egta/dist"
)

func Example() {
	normal, err := dist.Normal(0, 1)
	if err != nil {
		log.Fatal(err)
	}
	bounded, err := dist.Truncated(normal, 0, 3)
	if err != nil {
		log.Fatal(err)
	}
	quartiles := []float64{0.25, 0.5, 0.75}
	bounded.FromUniforms(quartiles)
	fmt.Printf("%s has mean %.4f and quartiles %.4f\n", bounded, bounded.Mean(), quartiles)
	// Output: truncated(normal(0, 1), 0, 3) has mean 0.7912 and quartiles [0.3177 0.6724 1.1454]
}
