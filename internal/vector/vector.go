// Package vector does arithmetic on batches of numbers, without allocating.
// Every processor gives the same bits: no product is fused with a sum, and
// sums are taken in one fixed order.
//
// An operand has the length of out, or has length 1 and then stands for that
// number in every place. out may be one of the operands, but must not overlap
// one in any other way.
package vector

import "math"

// Add sets out to a + b.
func Add(out, a, b []float64) { each(out, a, b, func(a, b float64) float64 { return a + b }) }

// Sub sets out to a - b.
func Sub(out, a, b []float64) { each(out, a, b, func(a, b float64) float64 { return a - b }) }

// Mul sets out to a * b.
func Mul(out, a, b []float64) { each(out, a, b, func(a, b float64) float64 { return a * b }) }

// Div sets out to a / b.
func Div(out, a, b []float64) { each(out, a, b, func(a, b float64) float64 { return a / b }) }

// Min sets out to the lesser of a and b, or NaN where either is.
func Min(out, a, b []float64) { each(out, a, b, func(a, b float64) float64 { return min(a, b) }) }

// Max sets out to the greater of a and b, or NaN where either is.
func Max(out, a, b []float64) { each(out, a, b, func(a, b float64) float64 { return max(a, b) }) }

// Less sets out to 1 where a < b and to 0 elsewhere.
func Less(out, a, b []float64) { each(out, a, b, func(a, b float64) float64 { return truth(a < b) }) }

// LessEqual sets out to 1 where a <= b and to 0 elsewhere.
func LessEqual(out, a, b []float64) {
	each(out, a, b, func(a, b float64) float64 { return truth(a <= b) })
}

// Equal sets out to 1 where a == b and to 0 elsewhere.
func Equal(out, a, b []float64) { each(out, a, b, func(a, b float64) float64 { return truth(a == b) }) }

// NotEqual sets out to 1 where a != b and to 0 elsewhere.
func NotEqual(out, a, b []float64) {
	each(out, a, b, func(a, b float64) float64 { return truth(a != b) })
}

// Abs sets out to |a|.
func Abs(out, a []float64) { each(out, a, a, func(a, _ float64) float64 { return math.Abs(a) }) }

// Sqrt sets out to the square root of a.
func Sqrt(out, a []float64) { each(out, a, a, func(a, _ float64) float64 { return math.Sqrt(a) }) }

// Fill sets all of out to x.
func Fill(out []float64, x float64) {
	for i := range out {
		out[i] = x
	}
}

// Affine sets out to a*scale + shift.
func Affine(out, a []float64, scale, shift float64) {
	each(out, a, a, func(a, _ float64) float64 { return float64(a*scale) + shift })
}

// AddScaled sets out to a + b*scale.
func AddScaled(out, a, b []float64, scale float64) {
	each(out, a, b, func(a, b float64) float64 { return a + float64(b*scale) })
}

// Select sets out to a where condition is not 0, and to b where it is.
func Select(out, condition, a, b []float64) {
	for i := range out {
		if condition[i*step(condition)] != 0 {
			out[i] = a[i*step(a)]
		} else {
			out[i] = b[i*step(b)]
		}
	}
}

func each(out, a, b []float64, f func(a, b float64) float64) {
	for i := range out {
		out[i] = f(a[i*step(a)], b[i*step(b)])
	}
}

func step(operand []float64) int { return min(len(operand)-1, 1) }

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
