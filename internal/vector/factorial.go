package vector

import (
	"math"
	"slices"
)

// stirling is fdlibm's fit to the tail of Stirling's series, in powers of 1/x², for x from 8.
var stirling = []float64{
	8.33333333333329678849e-02, -2.77777777728775536470e-03, 7.93650558643019558500e-04,
	-5.95187557450339963135e-04, 8.36339918996282139126e-04, -1.63092934096575273989e-03,
}

// LogFactorial is ln(n!), which counts arrangements of players in groups too large for n!
// itself. It is math.Lgamma(n+1), but for the products that a compiler may fuse in that.
func LogFactorial(n int) float64 {
	const constant = 4.18938533204672725052e-01 // (ln 2π - 1)/2
	switch {
	case n < 0:
		return math.Inf(1)
	case n < 7:
		return math.Log([...]float64{1, 1, 2, 6, 24, 120, 720}[n])
	}
	x, tail := float64(n+1), 0.0
	inverse := 1 / x
	for _, coefficient := range slices.Backward(stirling) {
		tail = coefficient + float64(inverse*inverse*tail)
	}
	return float64((x-0.5)*(math.Log(x)-1)) + (constant + float64(inverse*tail))
}
