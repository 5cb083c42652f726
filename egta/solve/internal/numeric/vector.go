package numeric

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

func dot(a, b []float64) float64       { return floats.Dot(a, b) }
func sum(a []float64) float64          { return floats.Sum(a) }
func scale(a []float64, by float64)    { floats.Scale(by, a) }
func largest(a []float64) float64      { return floats.Norm(a, math.Inf(1)) }
func distance(a, b []float64) float64  { return floats.Distance(a, b, math.Inf(1)) }
func euclidean(a, b []float64) float64 { return floats.Distance(a, b, 2) }

// average removes the first dimension of a tensor by weighting it.
func average(tensor, weights []float64) []float64 {
	if len(weights) == 1 && weights[0] == 1 {
		return tensor
	}
	mean := make([]float64, len(tensor)/len(weights))
	for i, weight := range weights {
		if weight != 0 {
			floats.AddScaled(mean, weight, tensor[i*len(mean):][:len(mean)])
		}
	}
	return mean
}

// averageInner removes the middle dimension of a tensor whose last has length k.
func averageInner(tensor, weights []float64, k int) []float64 {
	if len(weights) == 1 && weights[0] == 1 {
		return tensor
	}
	mean := make([]float64, len(tensor)/len(weights))
	for out := mean; len(out) > 0; out = out[k:] {
		for _, weight := range weights {
			for s, value := range tensor[:k] {
				out[s] += weight * value
			}
			tensor = tensor[k:]
		}
	}
	return mean
}

func outer(a, b []float64) []float64 {
	product := make([]float64, len(a)*len(b))
	for i, factor := range a {
		floats.ScaleTo(product[i*len(b):][:len(b)], factor, b)
	}
	return product
}

// solveLinear overwrites the n rows of b with a⁻¹b, and destroys a. It fails if a
// is singular or the budget ends.
func solveLinear(budget *effort.Budget, n int, a, b []float64) bool {
	width := len(b) / n
	rowA := func(i int) []float64 { return a[i*n:][:n] }
	rowB := func(i int) []float64 { return b[i*width:][:width] }
	for c := range n {
		p := c
		for i := c; i < n; i++ {
			if math.Abs(a[i*n+c]) > math.Abs(a[p*n+c]) {
				p = i
			}
		}
		if !(math.Abs(a[p*n+c]) > 1e-200) || !budget.Spend(n*(20+(n-c+width)/2)) {
			return false
		}
		swap(rowA(c), rowA(p))
		swap(rowB(c), rowB(p))
		scale(rowB(c), 1/a[c*n+c])
		scale(rowA(c)[c:], 1/a[c*n+c])
		for i := range n {
			if factor := a[i*n+c]; i != c && factor != 0 {
				floats.AddScaled(rowA(i)[c:], -factor, rowA(c)[c:])
				floats.AddScaled(rowB(i), -factor, rowB(c))
			}
		}
	}
	return true
}

func swap(a, b []float64) {
	for i := range a {
		a[i], b[i] = b[i], a[i]
	}
}
