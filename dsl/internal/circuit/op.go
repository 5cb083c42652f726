package circuit

import (
	"math"

	"github.com/nashbook/nashbook/dsl/internal/exact"
)

// An Op is what a node computes. An undefined result is NaN, and spreads through
// every operation but the options that a pick leaves aside.
type Op uint8

// The operations. Comparisons give 1 or 0.
const (
	constant Op = iota
	strategy    // the strategy in slot a
	count       // the number of players in slot a
	tally       // the number of players that tally a counts
	index       // the number of the profile
	invalid     // undefined, for the reason in complaint a
	draw        // random value a
	pick        // option a of list b, from 0
	within      // a, which is known to lie within the bounds of b

	Abs
	Sqrt
	Exp
	Log
	Floor
	Ceil
	Round
	nearWhole // a, or the whole number that only rounding keeps it from

	Add
	Sub
	Mul
	Div
	Mod
	Pow
	Min
	Max
	Less
	AtMost
	Equal

	// These two only describe bounds, for within.
	either // a or b
	repeat // the sum of a terms, each within the bounds of b
)

func (op Op) leaf() bool     { return op <= draw }
func (op Op) compares() bool { return Less <= op && op <= Equal }

// givesWhole reports whether every result that is of any use is a whole number.
func (op Op) givesWhole() bool { return op.compares() || Floor <= op && op <= nearWhole }

// jumps reports whether a rounding error in an operand can change the result by
// much, or leave it undefined.
func (op Op) jumps() bool { return op.givesWhole() || op == Mod || op == Sqrt }

// partial reports whether finite operands can give a result that is not finite,
// short of overflow in plain arithmetic.
func (op Op) partial() bool {
	return op == Sqrt || op == Exp || op == Log || op == Div || op == Mod || op == Pow
}

// onFloats applies an operation. One with a single operand ignores b.
func (op Op) onFloats(a, b float64) float64 {
	if a != a || b != b || op == Div && b == 0 || op == Log && a == 0 || op == Pow && a == 0 && b < 0 {
		return math.NaN()
	}
	switch op {
	case Abs:
		return math.Abs(a)
	case Sqrt:
		return math.Sqrt(a)
	case Exp:
		return math.Exp(a)
	case Log:
		return math.Log(a)
	case Floor:
		return math.Floor(a)
	case Ceil:
		return math.Ceil(a)
	case Round:
		return math.Round(a)
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return float64(a * b)
	case Div:
		return a / b
	case Mod:
		return exact.FloatMod(a, b)
	case Pow:
		return math.Pow(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Less:
		return exact.Bool(a < b).Float()
	case AtMost:
		return exact.Bool(a <= b).Float()
	case Equal:
		return exact.Bool(a == b).Float()
	}
	return a
}

// onNumbers is onFloats, but keeps fractions exact where it can. Comparisons
// are of the nearest floats, so equal fractions always tie.
func (op Op) onNumbers(a, b exact.Number) exact.Number {
	switch op {
	case Add:
		return a.Add(b)
	case Sub:
		return a.Sub(b)
	case Mul:
		return a.Mul(b)
	case Div:
		return a.Div(b)
	case Mod:
		return a.Mod(b)
	case Abs:
		return a.Abs()
	case nearWhole:
		return a
	case Pow:
		if x, y := a.Float(), b.Float(); x == x && y == y && (x != 0 || y >= 0) {
			return a.Pow(b)
		}
	}
	switch result := op.onFloats(a.Float(), b.Float()); {
	case op != Min && op != Max, result != result:
		return exact.Computed(result)
	case result == a.Float():
		return a
	}
	return b
}
