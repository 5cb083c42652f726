package bimatrix

import "math"

// These loops run on a handful of numbers, where calling a library costs more
// than the arithmetic.

func dot(a, b []float64) (total float64) {
	b = b[:len(a)]
	for i, x := range a {
		total += x * b[i]
	}
	return total
}

func subtract(from []float64, factor float64, b []float64) {
	b = b[:len(from)]
	for i := range from {
		from[i] -= factor * b[i]
	}
}

func partition(n int, passes func(int) bool, passed, failed []int) ([]int, []int) {
	for i := range n {
		if passes(i) {
			passed = append(passed, i)
		} else {
			failed = append(failed, i)
		}
	}
	return passed, failed
}

// invert inverts a k×k matrix in place by Gauss-Jordan elimination, and reports
// whether it could.
func invert(a []float64, k int) bool {
	swaps := make([]int, 0, 32)
	for c := range k {
		p := c
		for i := c + 1; i < k; i++ {
			if math.Abs(a[i*k+c]) > math.Abs(a[p*k+c]) {
				p = i
			}
		}
		source, other := a[c*k:][:k], a[p*k:][:k]
		if math.Abs(other[c]) < 1e-15 {
			return false
		}
		swaps = append(swaps, p)
		reciprocal := 1 / other[c]
		other[c] = 1
		for j, value := range other {
			other[j] = source[j]
			source[j] = value * reciprocal
		}
		for i := range k {
			if row := a[i*k:][:k]; i != c {
				factor := row[c]
				row[c] = 0
				subtract(row, factor, source)
			}
		}
	}
	for c := k - 1; c >= 0; c-- {
		for i, p := 0, swaps[c]; i < k && p != c; i++ {
			a[i*k+c], a[i*k+p] = a[i*k+p], a[i*k+c]
		}
	}
	return true
}
