// Package arith defines the arithmetic that formulas in a game and expressions
// outside one have in common.
package arith

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/nashbook/nashbook/internal/wording"
)

// MaxList is the greatest length of a list.
const MaxList = 10_000_000

// ErrLongList refuses a list that is longer than MaxList.
var ErrLongList = fmt.Errorf("a list can have at most %s items", wording.Thousands(MaxList))

// Functions are the functions of one number.
var Functions = map[string]func(float64) float64{
	"abs": math.Abs, "sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log,
	"floor": math.Floor, "ceil": math.Ceil, "round": math.Round,
}

// Operators are the operators that give a number.
var Operators = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
	"%": Mod,
	"^": math.Pow,
}

// Comparisons are the operators that compare two numbers.
var Comparisons = map[string]func(a, b float64) bool{
	"==": func(a, b float64) bool { return a == b },
	"!=": func(a, b float64) bool { return a != b },
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
}

// Mod is the remainder with the sign of b, so that -1 % 3 is 2.
func Mod(a, b float64) float64 {
	r := math.Mod(a, b)
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return r
}

// Span lists from, from+step, … up to and including to. Values are the decimals
// that a person would write: 0..1 step 0.1 holds 0.3, not 0.30000000000000004.
func Span(from, to, step float64) ([]float64, error) {
	if step == 0 || math.IsInf(step, 0) || math.IsNaN(from+to+step) {
		return nil, errors.New("a range needs known ends and a finite step that is not 0")
	}
	steps := math.Floor((to-from)/step + 1e-9)
	if !(steps < MaxList) {
		return nil, fmt.Errorf("this range has %s items, but %w", wording.Number(steps+1), ErrLongList)
	}
	values := make([]float64, int(max(steps+1, 0)))
	// Rounding error is relative to the ends, not to a value that is near 0.
	decimals := 14 - int(math.Floor(math.Log10(max(math.Abs(from), math.Abs(to), math.Abs(step)))))
	for i := range values {
		values[i] = from + float64(float64(i)*step)
		if values[i] != math.Trunc(values[i]) {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(values[i], 'f', max(decimals, 0), 64), 64)
			values[i] = rounded + 0 // adding 0 turns -0 into 0
		}
	}
	return values, nil
}
