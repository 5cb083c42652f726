// Package exact does arithmetic on fractions while they stay small, and on
// floats after that. It lets 0.1 + 0.2 tie with 0.3 at nearly the speed of floats.
package exact

import (
	"math"
	"math/big"
)

// limit bounds the whole numbers that a float holds exactly.
const limit = 1 << 53

// A Number is a fraction of two whole numbers below 2^53, or a plain float.
type Number struct {
	// den is 0 for a plain float. Fractions are reduced only when they outgrow limit.
	num, den float64
}

// Int is a whole number.
func Int(n int) Number { return Number{float64(n), 1} }

// Bool is 1 or 0.
func Bool(b bool) Number {
	if b {
		return Int(1)
	}
	return Int(0)
}

// Rounded is a float that stands for no fraction.
func Rounded(x float64) Number { return Number{x, 0} }

// Of reads a float as the short decimal or simple fraction that rounds to it,
// if there is one.
func Of(x float64) Number {
	for den := 1.0; den <= 1e15; den = float64(den * 10) {
		if num := math.Round(x * den); math.Abs(num) < 1e15 && num/den == x {
			return Number{num, den}.Reduced()
		}
	}
	// The denominators of the continued fraction's convergents.
	earlier, den := 0.0, 1.0
	for rest := math.Abs(x); den <= 1e6; {
		if num := math.Round(x * den); math.Abs(num) < 1e12 && num/den == x {
			return Number{num, den}
		}
		rest = 1 / (rest - math.Floor(rest))
		earlier, den = den, float64(math.Floor(rest)*den)+earlier
	}
	if x == math.Trunc(x) && math.Abs(x) < limit {
		return Number{x, 1}
	}
	return Rounded(x)
}

// Float is the nearest float.
func (a Number) Float() float64 {
	if a.den <= 1 {
		return a.num
	}
	return a.num / a.den
}

// Exact reports whether a is a fraction.
func (a Number) Exact() bool { return a.den != 0 }

// Rat is the value of an exact number.
func (a Number) Rat() *big.Rat { return big.NewRat(int64(a.num), int64(a.den)) }

// Decimal reports whether a is the shortest decimal that rounds to its float.
func (a Number) Decimal() bool {
	return a.den == 1 || a.Exact() && math.Abs(a.Float()) < 1e6 && 1e9%int64(a.Reduced().den) == 0
}

// Dyadic reports whether Float loses nothing.
func (a Number) Dyadic() bool { return a.den <= 1 || math.FMA(a.Float(), a.den, -a.num) == 0 }

// Reduced is a in lowest terms. Equal fractions in lowest terms are ==.
func (a Number) Reduced() Number {
	if a.den <= 1 {
		return a
	}
	g := gcd(a.num, a.den)
	return Number{a.num / g, a.den / g}
}

func gcd(a, b float64) float64 {
	x, y := uint64(math.Abs(a)), uint64(math.Abs(b))
	for y != 0 {
		x, y = y, x%y
	}
	return float64(x)
}

func fits(x float64) bool { return math.Abs(x) < limit }

// Add is a + b.
func (a Number) Add(b Number) Number {
	if sum := a.num + b.num; a.den == b.den && (fits(sum) || a.den == 0) {
		return Number{sum, a.den}
	}
	if a.Exact() && b.Exact() {
		if sum, ok := add(a, b, 1); ok {
			return sum
		}
		a, b = a.Reduced(), b.Reduced()
		if sum, ok := add(a, b, gcd(a.den, b.den)); ok {
			return sum
		}
	}
	return Rounded(a.Float() + b.Float())
}

// add adds two fractions whose denominators have the factor shared.
func add(a, b Number, shared float64) (Number, bool) {
	left, right, den := float64(a.num*(b.den/shared)), float64(b.num*(a.den/shared)), float64(a.den*(b.den/shared))
	return Number{left + right, den}, fits(math.Abs(left)+math.Abs(right)) && fits(den)
}

// Neg is -a.
func (a Number) Neg() Number { return Number{0 - a.num, a.den} }

// Sub is a - b.
func (a Number) Sub(b Number) Number { return a.Add(b.Neg()) }

// Mul is a × b.
func (a Number) Mul(b Number) Number {
	if product, ok := mul(a, b); ok {
		return product
	}
	return Rounded(float64(a.Float() * b.Float()))
}

func mul(a, b Number) (Number, bool) {
	if !a.Exact() || !b.Exact() {
		return Number{}, false
	}
	if num, den := float64(a.num*b.num), float64(a.den*b.den); fits(num) && fits(den) {
		return Number{num, den}, true
	}
	a, b = a.Reduced(), b.Reduced()
	a, b = Number{a.num, b.den}.Reduced(), Number{b.num, a.den}.Reduced()
	num, den := float64(a.num*b.num), float64(a.den*b.den)
	return Number{num, den}, fits(num) && fits(den)
}

// Div is a / b, and NaN where b is 0.
func (a Number) Div(b Number) Number {
	if b.num == 0 {
		return Rounded(math.NaN())
	}
	if quotient, ok := mul(a, Number{math.Copysign(b.den, b.num), math.Abs(b.num)}); ok && b.Exact() {
		return quotient
	}
	return Rounded(a.Float() / b.Float())
}

// Power is a to the n-th, and false unless n is whole and the result exact.
func (a Number) Power(n Number) (Number, bool) {
	if n = n.Reduced(); !a.Exact() || n.den != 1 || math.Abs(n.num) > 64 {
		return Number{}, false
	}
	power := Int(1)
	for range int(math.Abs(n.num)) {
		power = power.Mul(a)
	}
	if n.num < 0 {
		power = Int(1).Div(power)
	}
	return power, power.Exact()
}
