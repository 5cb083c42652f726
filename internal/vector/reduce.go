package vector

import "math"

// Sum adds up x.
func Sum(x []float64) float64 {
	if accelerated() {
		return sumAVX2(x)
	}
	var sums lanes
	for i, v := range x {
		sums[i%width] += v
	}
	return sums.total()
}

// SquaredDistance is the sum of (x - centre)².
func SquaredDistance(x []float64, centre float64) float64 {
	if accelerated() {
		return squaredDistanceAVX2(x, centre)
	}
	var sums lanes
	for i, v := range x {
		sums[i%width] += float64((v - centre) * (v - centre))
	}
	return sums.total()
}

// Dot is the sum of a*b, for operands of one length.
func Dot(a, b []float64) float64 {
	if b = b[:len(a)]; accelerated() {
		return dotAVX2(a, b)
	}
	var sums lanes
	for i, v := range a {
		sums[i%width] += float64(v * b[i])
	}
	return sums.total()
}

// Within reports whether all of x are finite numbers from lo to hi.
func Within(x []float64, lo, hi float64) bool {
	lo, hi = max(lo, -math.MaxFloat64), min(hi, math.MaxFloat64)
	if accelerated() {
		return withinAVX2(x, lo, hi)
	}
	for _, v := range x {
		if !(lo <= v && v <= hi) {
			return false
		}
	}
	return true
}

// SumWithin is Sum and Within in one pass. It also reports false where the sum
// overflows.
func SumWithin(x []float64, lo, hi float64) (sum float64, ok bool) {
	if accelerated() {
		sum, ok = sumWithinAVX2(x, lo, hi)
	} else {
		sum, ok = Sum(x), Within(x, lo, hi)
	}
	return sum, ok && math.Abs(sum) <= math.MaxFloat64
}

// Wager bets a share of wealth on each gain - line. It returns the factor by
// which the wealth grows, the product of 1 + stake*(gain - line).
func Wager(gains []float64, stake, line float64) float64 {
	if accelerated() {
		return wagerAVX2(gains, stake, line)
	}
	products := [4]float64{1, 1, 1, 1}
	for i, gain := range gains {
		products[i%4] *= 1 + float64(stake*(gain-line))
	}
	return float64((products[0] * products[2]) * (products[1] * products[3]))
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
