package vector

import "math"

// Sum adds up x.
func Sum(x []float64) float64 {
	var sums lanes
	for i, v := range x {
		sums[i%width] += v
	}
	return sums.total()
}

// SquaredDistance is the sum of (x - centre)².
func SquaredDistance(x []float64, centre float64) float64 {
	var sums lanes
	for i, v := range x {
		sums[i%width] += float64((v - centre) * (v - centre))
	}
	return sums.total()
}

// Dot is the sum of a*b, for operands of one length.
func Dot(a, b []float64) float64 {
	var sums lanes
	for i, v := range a {
		sums[i%width] += float64(v * b[i])
	}
	return sums.total()
}

// Within reports whether all of x are finite numbers from lo to hi.
func Within(x []float64, lo, hi float64) bool {
	lo, hi = max(lo, -math.MaxFloat64), min(hi, math.MaxFloat64)
	for _, v := range x {
		if !(lo <= v && v <= hi) {
			return false
		}
	}
	return true
}

const width = 16

// lanes are partial sums: term i goes to lane i%width.
type lanes [width]float64

func (l *lanes) total() float64 {
	for half := width / 2; half > 0; half /= 2 {
		for i := range half {
			l[i] += l[i+half]
		}
	}
	return l[0]
}
