package wording

import (
	"math"
	"strconv"
)

// UpperBound is Number, but rounds up, so that "at most" stays true.
func UpperBound(x float64) string { return outwards(x, 1) }

// LowerBound is Number, but rounds down.
func LowerBound(x float64) string { return outwards(x, -1) }

func outwards(x, direction float64) string {
	const floatError = 1e-15 // so that 0.1 + 0.2 is still 0.3
	shown, err := strconv.ParseFloat(Number(x), 64)
	if err == nil && direction*(x-shown) > floatError*math.Abs(x) {
		x = shown + direction*math.Pow(10, math.Floor(math.Log10(math.Abs(x)))-5)
	}
	return Number(x)
}
