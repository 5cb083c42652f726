package vector

import "math"

// A conversion to float64 rounds a product, which forbids fusing it with a sum.
func applyPortable(op operation, out, a, b []float64, scale, shift float64) {
	switch op {
	case opAdd:
		each(out, a, b, func(a, b float64) float64 { return a + b })
	case opAffine:
		each(out, a, b, func(a, _ float64) float64 { return float64(a*scale) + shift })
	case opMul:
		each(out, a, b, func(a, b float64) float64 { return a * b })
	case opSub:
		each(out, a, b, func(a, b float64) float64 { return a - b })
	case opAddScaled:
		each(out, a, b, func(a, b float64) float64 { return a + float64(b*scale) })
	case opLess:
		each(out, a, b, func(a, b float64) float64 { return truth(a < b) })
	case opFill:
		each(out, a, b, func(_, _ float64) float64 { return shift })
	case opMax:
		each(out, a, b, func(a, b float64) float64 { return max(a, b) })
	case opMin:
		each(out, a, b, func(a, b float64) float64 { return min(a, b) })
	case opDiv:
		each(out, a, b, func(a, b float64) float64 { return a / b })
	case opLessEqual:
		each(out, a, b, func(a, b float64) float64 { return truth(a <= b) })
	case opEqual:
		each(out, a, b, func(a, b float64) float64 { return truth(a == b) })
	case opAbs:
		each(out, a, b, func(a, _ float64) float64 { return math.Abs(a) })
	case opSqrt:
		each(out, a, b, func(a, _ float64) float64 { return math.Sqrt(a) })
	}
}

// each is small enough for the compiler to inline it, and f with it.
func each(out, a, b []float64, f func(a, b float64) float64) {
	maskA, maskB := indexMask(a), indexMask(b)
	for i := range out {
		out[i] = f(a[i&maskA], b[i&maskB])
	}
}

// indexMask turns every index of a single number into 0.
func indexMask(operand []float64) int { return (1 - len(operand)) >> 63 }

// Comparisons of random values cannot be predicted, so these do not branch.

func truth(b bool) float64 { return math.Float64frombits(ones(b) & math.Float64bits(1)) }

func selectPortable(out, condition, a, b []float64) {
	maskC, maskA, maskB := indexMask(condition), indexMask(a), indexMask(b)
	for i := range out {
		chosen := ones(condition[i&maskC] != 0)
		out[i] = math.Float64frombits(math.Float64bits(a[i&maskA])&chosen | math.Float64bits(b[i&maskB])&^chosen)
	}
}

func ones(b bool) uint64 {
	var bit uint64
	if b {
		bit = 1
	}
	return -bit
}
