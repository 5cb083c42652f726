// Package counting counts arrangements of players, in logarithms so that large groups fit.
package counting

import "math"

// LogFactorial is ln(n!).
func LogFactorial(n int) float64 {
	value, _ := math.Lgamma(float64(n + 1))
	return value
}
