package circuit

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
)

// An interval holds every value of a node that is defined. It is empty, with lo
// above hi, if none is.
type interval struct{ lo, hi float64 }

var (
	nothing    = interval{math.Inf(1), math.Inf(-1)}
	everything = interval{math.Inf(-1), math.Inf(1)}
)

func point(x float64) interval {
	if x != x {
		return nothing
	}
	return interval{x, x}
}

func (a interval) empty() bool                { return a.lo > a.hi }
func (a interval) single() bool               { return a.lo == a.hi }
func (a interval) join(b interval) interval   { return interval{min(a.lo, b.lo), max(a.hi, b.hi)} }
func (a interval) common(b interval) interval { return interval{max(a.lo, b.lo), min(a.hi, b.hi)} }
func (a interval) magnitude() float64         { return max(-a.lo, a.hi) }

func (a interval) positive() interval { return a.common(interval{0, math.Inf(1)}) }

// least is the least magnitude.
func (a interval) least() float64 { return max(a.lo, -a.hi, 0) }

func (a interval) clamp(x float64) float64 { return min(max(x, a.lo), a.hi) }

func (a interval) widened(by float64) interval { return interval{a.lo - by, a.hi + by} }

// asRange takes a quantity that is never defined to be unbounded.
func (a interval) asRange() game.Range {
	if a.empty() {
		a = everything
	}
	return game.Range{Lo: a.lo + 0, Hi: a.hi + 0} // adding 0 turns -0 into 0
}

// around holds every number that rounds to x.
func around(x float64) interval {
	return interval{math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1))}
}

// loosely allows for the error of a long sum, or of a function whose floats are
// not exactly monotone. It keeps the sign of each end.
func (a interval) loosely() interval {
	const slack = 1e-9
	if a.empty() {
		return a
	}
	return interval{min(a.lo*(1-slack), a.lo*(1+slack)), max(a.hi*(1-slack), a.hi*(1+slack))}
}

// onIntervals bounds an operation. Rounding to the nearest float is monotone,
// so arithmetic on the ends bounds arithmetic on floats. With fractions set,
// the result also holds what arithmetic on fractions gives.
func (op Op) onIntervals(a, b interval, fractions bool) interval {
	switch {
	case op == either:
		return a.join(b)
	case a.empty() || b.empty():
		return nothing
	case op == repeat:
		return repeated(a.lo, b)
	case a.single() && b.single() && !fractions:
		return point(op.onFloats(a.lo, b.lo))
	case op.compares():
		return op.compared(a, b)
	}
	switch op {
	case Abs:
		return interval{a.least(), a.magnitude()}
	case Sqrt:
		if a = a.positive(); a.empty() {
			return nothing
		}
	case Log:
		if a.hi <= 0 {
			return nothing
		}
		return interval{math.Log(max(a.lo, 0)), math.Log(a.hi)}.loosely()
	case Exp:
		return op.corners(a, b, false).loosely()
	case Div:
		return quotient(a, b, fractions)
	case Mod:
		return remainder(a, b)
	case Pow:
		return power(a, b)
	}
	return op.corners(a, b, fractions)
}

// corners bounds an operation that is monotone in each operand.
func (op Op) corners(a, b interval, fractions bool) interval {
	result := nothing
	for _, x := range [...]float64{a.lo, a.hi} {
		for _, y := range [...]float64{b.lo, b.hi} {
			z := op.onFloats(x, y)
			switch {
			case z != z && (op == Mul || op == Div):
				result = result.join(point(0)) // 0 × ∞ or ∞ / ∞: the other corners give the rest
			case z != z:
				return everything
			case fractions && finite(z) && op.rounds(x, y, z):
				result = result.join(around(z))
			default:
				result = result.join(point(z))
			}
		}
	}
	return result
}

// rounds reports whether z differs from the exact result for x and y.
func (op Op) rounds(x, y, z float64) bool {
	switch op {
	case Add:
		return z-x != y || z-y != x
	case Sub:
		return Add.rounds(x, -y, z)
	case Mul:
		return math.FMA(x, y, -z) != 0
	case Div:
		return finite(y) && math.FMA(z, y, -x) != 0
	}
	return false
}

func (op Op) compared(a, b interval) interval {
	always, never := a.hi < b.lo, a.lo >= b.hi
	switch op {
	case AtMost:
		always, never = a.hi <= b.lo, a.lo > b.hi
	case Equal:
		always, never = a.single() && a == b, a.common(b).empty()
	}
	switch {
	case always:
		return point(1)
	case never:
		return point(0)
	}
	return interval{0, 1}
}

// quotient leaves out 0 as a divisor, which gives no value.
func quotient(a, b interval, fractions bool) interval {
	result := nothing
	for _, side := range [...]interval{{math.Inf(-1), -math.SmallestNonzeroFloat64}, {math.SmallestNonzeroFloat64, math.Inf(1)}} {
		if side = side.common(b); !side.empty() {
			result = result.join(Div.corners(a, side, fractions))
		}
	}
	return result
}

func remainder(a, b interval) interval {
	switch {
	case b == point(0):
		return nothing
	case a.lo >= 0 && a.hi < b.lo:
		return a
	}
	return b.join(point(0))
}

func power(base, exponent interval) interval {
	switch whole := exponent.single() && exponent.lo == math.Trunc(exponent.lo); {
	case base.lo >= 0:
		return positivePower(base, exponent)
	case whole && math.Mod(exponent.lo, 2) == 0:
		return positivePower(Abs.onIntervals(base, point(0), false), exponent)
	case whole && (exponent.lo > 0 || base.hi < 0):
		return Pow.corners(base, exponent, false).loosely()
	case !whole && math.Ceil(exponent.lo) > exponent.hi:
		return Pow.onIntervals(base.positive(), exponent, true)
	}
	return everything
}

func positivePower(base, exponent interval) interval {
	return Pow.corners(base, exponent, false).positive().loosely()
}

// repeated bounds a sum of n terms that are added in any order and grouping.
func repeated(n float64, term interval) interval {
	sum := interval{float64(n * term.lo), float64(n * term.hi)}
	small := func(x float64) bool { return x*1024 == math.Trunc(x*1024) && math.Abs(n*x) < 1<<43 }
	if n == 1 || small(term.lo) && small(term.hi) {
		return sum
	}
	return sum.loosely()
}
