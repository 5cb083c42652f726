// Package counting counts the ways in which the players of a group can split.
package counting

import "math"

// LogFactorial is ln(n!), for multinomial coefficients that would overflow.
func LogFactorial(n int) float64 {
	value, _ := math.Lgamma(float64(n + 1))
	return value
}
