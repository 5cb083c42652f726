// Package vector does arithmetic on batches of numbers, without allocating, and
// with AVX2 or AVX-512 where the processor has them. Every processor gives the
// same bits: no product is fused with a sum, and sums are taken in one order.
//
// An operand has the length of out, or has length 1 and then stands for that
// number in every place. out may be one of the operands, but must not overlap
// one in any other way.
package vector

// Add sets out to a + b.
func Add(out, a, b []float64) { apply(opAdd, out, a, b, 0, 0) }

// Sub sets out to a - b.
func Sub(out, a, b []float64) { apply(opSub, out, a, b, 0, 0) }

// Mul sets out to a * b.
func Mul(out, a, b []float64) { apply(opMul, out, a, b, 0, 0) }

// Div sets out to a / b.
func Div(out, a, b []float64) { apply(opDiv, out, a, b, 0, 0) }

// Min sets out to the lesser of a and b, or NaN where either is.
func Min(out, a, b []float64) { apply(opMin, out, a, b, 0, 0) }

// Max sets out to the greater of a and b, or NaN where either is.
func Max(out, a, b []float64) { apply(opMax, out, a, b, 0, 0) }

// Less sets out to 1 where a < b and to 0 elsewhere.
func Less(out, a, b []float64) { apply(opLess, out, a, b, 0, 0) }

// LessEqual sets out to 1 where a <= b and to 0 elsewhere.
func LessEqual(out, a, b []float64) { apply(opLessEqual, out, a, b, 0, 0) }

// Equal sets out to 1 where a == b and to 0 elsewhere.
func Equal(out, a, b []float64) { apply(opEqual, out, a, b, 0, 0) }

// Abs sets out to |a|.
func Abs(out, a []float64) { apply(opAbs, out, a, a, 0, 0) }

// Sqrt sets out to the square root of a.
func Sqrt(out, a []float64) { apply(opSqrt, out, a, a, 0, 0) }

// Fill sets all of out to x.
func Fill(out []float64, x float64) { apply(opFill, out, out, out, 0, x) }

// Affine sets out to a*scale + shift.
func Affine(out, a []float64, scale, shift float64) { apply(opAffine, out, a, a, scale, shift) }

// AddScaled sets out to a + b*scale.
func AddScaled(out, a, b []float64, scale float64) { apply(opAddScaled, out, a, b, scale, 0) }

// Select sets out to a where condition is not 0, and to b where it is.
func Select(out, condition, a, b []float64) {
	if !fits(out, condition) || !fits(out, a) || !fits(out, b) {
		panic(mismatch)
	}
	if accelerated() {
		selectAVX2(out, condition, a, b)
	} else {
		selectPortable(out, condition, a, b)
	}
}

type operation int

const (
	opAdd operation = iota
	opAffine
	opMul
	opSub
	opAddScaled
	opLess
	opFill
	opMax
	opMin
	opDiv
	opLessEqual
	opEqual
	opAbs
	opSqrt
)

func apply(op operation, out, a, b []float64, scale, shift float64) {
	if !fits(out, a) || !fits(out, b) {
		panic(mismatch)
	}
	if accelerated() {
		applyAVX2(op, out, a, b, scale, shift)
	} else {
		applyPortable(op, out, a, b, scale, shift)
	}
}

// The kernels check no bounds, so a caller's mistake must stop before them.
const mismatch = "vector: the operands differ in length"

func fits(out, operand []float64) bool { return len(operand) == 1 || len(operand) >= len(out) }
