package vector

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFusedKernelsAreTheirSeparateSteps(t *testing.T) {
	best := Best
	defer func() { Best = best }()
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		n := []int{1 + r.IntN(120), width * (1 + r.IntN(8))}[r.IntN(2)]
		var operands [4]Scaled
		var products [4][]float64
		for i := range operands {
			operands[i] = Scaled{make([]float64, []int{1, n}[r.IntN(2)]), float64(r.IntN(5)-2) / 10}
			for j := range operands[i].Values {
				operands[i].Values[j] = float64(r.IntN(4))
			}
			products[i] = make([]float64, n)
			Mul(products[i], operands[i].Values, []float64{operands[i].By})
		}
		got, want := make([]float64, n), make([]float64, n)
		Less(want, products[0], products[1])
		Select(want, want, products[2], products[3])
		Best = min(Level(trial)%(AVX512+1), best)
		if SelectLess(got, &operands[0], &operands[1], &operands[2], &operands[3]); !slices.Equal(got, want) {
			t.Fatalf("%v: got %v, want %v", operands, got, want)
		}
		Less(want, products[0], products[1])
		Mul(want, want, products[2])
		if sum := SumWhereLess(n, &operands[0], &operands[1], products[2]); sum != Sum(want) {
			t.Fatalf("%v: got the sum %v, want %v", operands, sum, Sum(want))
		}
	}
}
