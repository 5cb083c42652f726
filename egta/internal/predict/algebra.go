package predict

import (
	"math"

	"github.com/nashbook/nashbook/internal/vector"
)

// The linear algebra is our own because gonum's rounds differently on different processors,
// and the next samples depend on it.

type matrix [][]float64

func newMatrix(rows, columns int) matrix {
	m, entries := make(matrix, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = entries[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

func (m matrix) times(v []float64) []float64 {
	product := make([]float64, len(m))
	for i, row := range m {
		product[i] = vector.Dot(row, v)
	}
	return product
}

// mirror copies the lower triangle to the upper.
func (m matrix) mirror() {
	for i := range m {
		for j := range i {
			m[j][i] = m[i][j]
		}
	}
}

// A factor is the lower triangle L of a symmetric matrix L Lᵀ.
type factor matrix

// factorize overwrites the lower triangle of a matrix that is positive definite but for rounding.
func factorize(m matrix) factor {
	const leastPivot = 1e-13
	for i, row := range m {
		for j := range i {
			row[j] = (row[j] - vector.Dot(row[:j], m[j])) / m[j][j]
		}
		row[i] = math.Sqrt(max(row[i]-vector.Dot(row[:i], row), leastPivot*row[i], math.SmallestNonzeroFloat64))
	}
	return factor(m)
}

// whiten replaces v with L⁻¹ v.
func (l factor) whiten(v []float64) []float64 {
	for i, row := range l {
		v[i] = (v[i] - vector.Dot(v[:i], row)) / row[i]
	}
	return v
}

// solve replaces v with (L Lᵀ)⁻¹ v.
func (l factor) solve(v []float64) []float64 {
	l.whiten(v)
	for i := len(l) - 1; i >= 0; i-- {
		v[i] /= l[i][i]
		addScaled(v[:i], l[i], -v[i])
	}
	return v
}

func (l factor) inverse() matrix {
	m := newMatrix(len(l), len(l))
	for i, row := range m {
		row[i] = 1
		l.solve(row)
	}
	return m
}

// addScaled adds a multiple of b to a.
func addScaled(a, b []float64, scale float64) {
	b = b[:len(a)]
	for i := range a {
		a[i] += float64(scale * b[i])
	}
}

func scaled(v []float64, scale float64) []float64 {
	for i := range v {
		v[i] *= scale
	}
	return v
}

func square(x float64) float64 { return float64(x * x) }
