package logit

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSolveFindsAMixtureThatAnswersItself(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 40 {
		g := Game{First: []int{0, 3, 7, 9}, Constant: make([]float64, 9)}
		for range 9 {
			row := make([]float64, 9)
			for j := range row {
				row[j] = float64(1+trial/4) * rng.NormFloat64()
			}
			g.Matrix = append(g.Matrix, row)
		}
		mixture := g.Solve(Mixture(g.First, make([]float64, 9)))
		for i, chance := range Mixture(g.First, g.payoffs(mixture)) {
			if math.Abs(chance-mixture[i]) > 0.01 {
				t.Errorf("trial %d: strategy %d has %v, and the response to that %v", trial, i, mixture[i], chance)
			}
		}
	}
}

func TestSolveFindsAnEquilibriumThatDynamicsLeave(t *testing.T) {
	g := Game{First: []int{0, 3}, Constant: make([]float64, 3), Matrix: [][]float64{{0, -60, 20}, {20, 0, -60}, {-60, 20, 0}}}
	for _, chance := range g.Solve([]float64{0.8, 0.1, 0.1}) {
		if math.Abs(chance-1.0/3) > 0.001 {
			t.Errorf("got %v", chance)
		}
	}
}
