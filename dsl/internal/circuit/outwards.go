package circuit

import "math"

// Limits are rounded outwards wherever rounding could matter. A loss below the
// share negligible is left out, so that ordinary games keep their limits, and with
// them their samples. It would take 10¹² samples to show.
const negligible = 1e-6

// tiny is the least float that has all its digits. A bound above 0 never falls below it.
const tiny = 0x1p-1022

// huge is a size at which an unbounded value may overflow. One that is smaller does so
// with a probability below 10⁻³⁶, by Chebyshev's inequality.
const huge = 1e290

// times multiplies bounds on finite sizes, so 0 wins over infinity.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return max(float64(a*b), tiny)
}

// square bounds x² from above.
func square(x float64) float64 { return times(math.Abs(x), math.Abs(x)) }

// expAbove and powAbove bound their functions from above.
func expAbove(x float64) float64 { return max(math.Exp(x), tiny) }

func powAbove(size, p float64) float64 {
	if size == 0 {
		return math.Pow(size, p)
	}
	return max(math.Pow(size, p), tiny)
}

func geometricMean(a, b float64) float64 {
	if product := times(a, b); tiny < product && finite(product) {
		return math.Sqrt(product)
	}
	return times(math.Sqrt(a), math.Sqrt(b))
}

// A stretch bounds how far a function moves when its argument moves by a distance.
type stretch func(distance float64) float64

func bySlope(slope float64) stretch {
	return func(distance float64) float64 { return times(slope, distance) }
}

// byPower is the stretch of a slope that is factor × base^p. The slope of 1/x at
// 10²⁰⁰ is no float, but what it does to a distance of 10²⁰⁰ is.
func byPower(slope, factor, base, p float64) stretch {
	if tiny < slope && finite(slope) || factor == 0 || base == 0 || !finite(base) {
		return bySlope(slope)
	}
	return func(distance float64) float64 {
		if distance == 0 {
			return 0
		}
		return times(1+negligible, expAbove(math.Log(factor)+float64(p*math.Log(base))+math.Log(distance)))
	}
}

// size is a magnitude that the values of a node are sure to reach.
func (s spread) size() float64 { return s.mean.least() + s.sd }

// roundingOps are those whose result may be rounded.
var roundingOps = []Op{draw, Add, Sub, Mul, Div, Pow, Sqrt, Exp, Log}

// roundedOff allows for steps whose floats are coarse beside scale, as those of 10¹⁶ + x are.
func (s spread) roundedOff(size, scale float64) spread {
	loss := times(2*roundoff, size)
	if scale == 0 || !finite(scale) || loss <= negligible*scale {
		return s
	}
	return spread{mean: s.mean.widened(loss), sd: s.sd + loss, fourth: s.fourth + 2*loss}
}

// mayOverflow reports whether a node may be infinite for some draws and not for others.
func (m *moments) mayOverflow(id ID, s spread) bool {
	return !finite(m.bound(id).magnitude()) && s.size() > huge && finite(s.sd)
}

// bhatiaDavis bounds the standard deviation of anything within bounds, at the mean
// that makes that inequality weakest.
func bhatiaDavis(bounds, means interval) float64 {
	width := bounds.hi - bounds.lo
	at := func(means interval) float64 {
		mean := bounds.clamp(means.clamp(bounds.lo + width/2))
		return float64(math.Sqrt(bounds.hi-mean)*math.Sqrt(mean-bounds.lo)) + 8*roundoff*width
	}
	// Near an end, it is sensitive to the last digit of the mean.
	sd, outer := at(means), at(interval{around(means.lo).lo, around(means.hi).hi})
	if outer > sd*(1+negligible) {
		sd = outer
	}
	return max(min(sd, width/2), min(width, tiny))
}
