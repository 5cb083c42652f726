package logit

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

// mostIterations is enough for an exact solution where few strategies are in play.
const mostIterations = 150

func norm(v []float64) float64 { return math.Sqrt(vector.Dot(v, v)) }

// gmres solves times(x) = b by the method of Saad and Schultz. It needs only
// products, and rounds alike on every machine, which gonum's solvers do not.
func gmres(b []float64, times func([]float64) []float64) []float64 {
	x, size := make([]float64, len(b)), norm(b)
	if size == 0 {
		return x
	}
	basis := [][]float64{slices.Clone(b)}
	vector.Affine(basis[0], b, 1/size, 0)
	// columns is the Hessenberg matrix, made triangular by the rotations.
	var columns [][]float64
	var rotations [][2]float64
	target := []float64{size}
	for k := 0; k < min(len(b), mostIterations) && math.Abs(target[k]) > 1e-5*size; k++ {
		next, column := times(basis[k]), make([]float64, k+1)
		for i, earlier := range basis {
			column[i] = vector.Dot(next, earlier)
			vector.AddScaled(next, next, earlier, -column[i])
		}
		for i, r := range rotations {
			column[i], column[i+1] = float64(r[0]*column[i])+float64(r[1]*column[i+1]), float64(r[0]*column[i+1])-float64(r[1]*column[i])
		}
		rest := norm(next)
		length := math.Sqrt(float64(column[k]*column[k]) + float64(rest*rest))
		if !(length > 0) {
			break
		}
		cosine, sine := column[k]/length, rest/length
		column[k], target = length, append(target, -sine*target[k])
		target[k] *= cosine
		vector.Affine(next, next, 1/max(rest, 1e-300), 0)
		basis, columns, rotations = append(basis, next), append(columns, column), append(rotations, [2]float64{cosine, sine})
	}
	for k, column := range slices.Backward(columns) {
		weight := target[k] / column[k]
		vector.AddScaled(target[:k], target[:k], column[:k], -weight)
		vector.AddScaled(x, x, basis[k], weight)
	}
	return x
}
