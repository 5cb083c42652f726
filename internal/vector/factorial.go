package vector

import "math"

// LogFactorial is ln(n!), which counts arrangements of players in groups too large for n! itself.
func LogFactorial(n int) float64 {
	value, _ := math.Lgamma(float64(n + 1))
	return value
}
