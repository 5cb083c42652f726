package exact

import (
	"math"
	"strconv"
)

// Measured is Of for a float that was computed elsewhere, such as a mean of
// samples. One float in ten is also a decimal of 15 digits, by chance, so it
// takes only the decimals of up to 12.
func Measured(x float64) Number {
	a := Of(x)
	if a.den > 1e6 {
		var buffer [32]byte
		if short, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], x, 'e', 11, 64)), 64); short != x {
			return Rounded(x)
		}
	}
	return a
}

// Computed is the result of a function on floats, which is exact if it is whole.
func Computed(x float64) Number {
	if x == math.Trunc(x) && fits(x) {
		return Int(int(x))
	}
	return Rounded(x)
}

// Pow is a to the power b.
func (a Number) Pow(b Number) Number {
	if power, ok := a.Power(b); ok {
		return power
	}
	if b = b.Reduced(); b.den > 1 {
		if root, ok := a.root(b.den); ok {
			if power, ok := root.Power(Number{b.num, 1}); ok {
				return power
			}
		}
	}
	return Computed(math.Pow(a.Float(), b.Float()))
}

// root is the n-th root of a, and false unless that is a fraction above 0.
func (a Number) root(n float64) (Number, bool) {
	if !a.Exact() || a.num <= 0 {
		return Number{}, false
	}
	a = a.Reduced()
	root := Number{math.Round(math.Pow(a.num, 1/n)), math.Round(math.Pow(a.den, 1/n))}
	power, ok := root.Power(Number{n, 1})
	return root, ok && power == a
}

// Mod is the remainder with the sign of b, so that -1 % 3 is 2.
func (a Number) Mod(b Number) Number {
	if quotient := a.Div(b); quotient.Exact() {
		if rest := a.Sub(b.Mul(Computed(math.Floor(quotient.Float())))); rest.Exact() {
			return rest
		}
	}
	return Computed(FloatMod(a.Float(), b.Float()))
}

// FloatMod is Mod on floats.
func FloatMod(a, b float64) float64 {
	r := math.Mod(a, b)
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return r
}

// Abs is the absolute value.
func (a Number) Abs() Number { return Number{math.Abs(a.num), a.den} }

// Spell writes a in full: as a decimal, or as a fraction such as 1/3.
func (a Number) Spell() string {
	f := a.Float() + 0 // adding 0 turns -0 into 0
	if size := math.Abs(f); size >= 1e15 || size < 1e-6 && size > 0 {
		return strconv.FormatFloat(f, 'g', -1, 64)
	}
	decimal := strconv.FormatFloat(f, 'f', -1, 64)
	if a.Exact() && len(decimal) > 15 && !a.Decimal() {
		return a.Rat().RatString()
	}
	return decimal
}
