package numeric

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func unlimited(t *testing.T) *Budget {
	return NewBudget(t.Context(), Unlimited)
}

// checkOptimal proves an optimum by duality: x and the prices are both feasible,
// and have the same value.
func checkOptimal(t *testing.T, p LinearProgram) (value float64) {
	t.Helper()
	tableau := NewSimplex(unlimited(t), p)
	if !tableau.Maximize() {
		t.Fatalf("no optimum for %v", p)
	}
	x, prices, used := tableau.Primal(), tableau.Dual(), make([]float64, len(p.Bound))
	for j, gain := range p.Gain {
		column := p.A[j*len(used):][:len(used)]
		floats.AddScaled(used, x[j], column)
		if floats.Dot(prices, column) < gain-1e-8 {
			t.Fatalf("the prices %v leave a profit in column %d", prices, j)
		}
	}
	floats.Sub(used, p.Bound)
	value = floats.Dot(x, p.Gain)
	if slices.Max(used) > 1e-8 || slices.Min(x) < 0 || slices.Min(prices) < 0 || math.Abs(value-floats.Dot(prices, p.Bound)) > 1e-8 {
		t.Fatalf("%v and the prices %v are not optimal for %v", x, prices, p)
	}
	return value
}

func TestRandomProblemsMeetTheirDuals(t *testing.T) {
	draws := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		rows, columns := 1+draws.IntN(12), 1+draws.IntN(12)
		if trial%50 == 0 { // enough pivots for the basis to be recomputed
			rows, columns = 80, 90
		}
		entry := func() float64 { return 2*draws.Float64() - 1 }
		if trial%2 == 1 { // ties, and bounds of 0
			entry = func() float64 { return float64(draws.IntN(3) - 1) }
		}
		p := LinearProgram{Bound: []float64{1}}
		for range rows {
			p.Bound = append(p.Bound, math.Abs(entry()))
		}
		for range columns {
			p.A, p.Gain = append(p.A, 1), append(p.Gain, entry())
			for range rows {
				p.A = append(p.A, entry())
			}
		}
		checkOptimal(t, p)
	}
}

// The textbook simplex method cycles for ever on Beale's example.
func TestBealesExampleEnds(t *testing.T) {
	p := LinearProgram{
		A:     []float64{0.25, 0.5, 0, -8, -12, 0, -1, -0.5, 1, 9, 3, 0},
		Bound: []float64{0, 0, 1},
		Gain:  []float64{0.75, -20, 0.5, -6},
	}
	if value := checkOptimal(t, p); math.Abs(value-1.25) > 1e-12 {
		t.Errorf("the optimum is %v, want 1.25", value)
	}
}

func TestMaximin(t *testing.T) {
	// The game with rows (3, -1) and (-2, 1), divided by 3.
	y := Maximin(unlimited(t), 2, []float64{1, -2.0 / 3, -1.0 / 3, 1.0 / 3})
	if !floats.EqualApprox(y, []float64{3.0 / 7, 4.0 / 7}, 1e-12) {
		t.Errorf("the mixture is %v, want 3/7 and 4/7", y)
	}
}

func TestFailuresAreReported(t *testing.T) {
	unbounded := LinearProgram{A: []float64{1, -1}, Bound: []float64{1}, Gain: []float64{1, 1}}
	if NewSimplex(unlimited(t), unbounded).Maximize() {
		t.Error("an unbounded problem has an optimum")
	}
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	for _, budget := range []*Budget{NewBudget(t.Context(), 1), NewBudget(interrupted, Unlimited)} {
		if y := Maximin(budget, 2, []float64{1, -1, -1, 1}); y != nil {
			t.Errorf("without a budget the mixture is %v", y)
		}
	}
}
