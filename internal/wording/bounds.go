package wording

import (
	"math"
	"strconv"
)

// UpperBound is Number, but rounds up, so that "at most" stays true.
func UpperBound(x float64) string { return outwards(x, 1, digitsShown(x)) }

// LowerBound is Number, but rounds down.
func LowerBound(x float64) string { return outwards(x, -1, digitsShown(x)) }

// AtMost rounds up to three digits, for a bound that came from samples.
func AtMost(x float64) string { return outwards(x, 1, 3) }

// Confidence shows 1 - δ without rounding it up.
func Confidence(delta float64) string {
	if delta < 1e-4 {
		return "1 - " + AtMost(delta)
	}
	return Number(math.Floor(float64((1-delta)*1e6)+1e-6) / 1e6)
}

// digitsShown is the number of significant digits that Number keeps.
func digitsShown(x float64) int {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return 15
	}
	return 6
}

// outwards rounds to some significant digits, up for direction 1 and down for -1.
func outwards(x, direction float64, digits int) string {
	const floatError = 1e-15 // so that 0.1 + 0.2 is still 0.3
	nearest := func(x float64) float64 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
		return rounded
	}
	shown := nearest(x)
	if direction*(x-shown) > floatError*math.Abs(x) {
		shown = nearest(shown + float64(direction*math.Pow(10, math.Floor(math.Log10(math.Abs(x)))-float64(digits-1))))
	}
	return Number(shown)
}
