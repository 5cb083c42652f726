package value

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/internal/wording"
	"gonum.org/v1/gonum/floats"
)

// A Number is a fraction while its terms stay below 2^53, and a float after
// that, so that 0.1 + 0.2 is 0.3 and 3 * (1 / 3) is 1.
type Number struct {
	// value is NaN for a float from Go code, which Exact reads only on demand.
	value exact.Number
	// binary is what the same arithmetic gives in floats alone: see frozen.go.
	binary float64
}

// Literal is a number as a program writes it.
func Literal(x float64) Number { return Number{exact.Of(x), x} }

// Int is a whole number.
func Int(n int) Number { return Float(float64(n)) }

// Float is a number that Go code has computed or read.
func Float(x float64) Number { return Number{exact.Rounded(math.NaN()), x} }

// Exactly is the number x.
func Exactly(x exact.Number) Number { return Number{x, x.Float()} }

// Noun implements Value.
func (n Number) Noun() string { return "the number " + wording.Number(n.Float()) }

// Float is the nearest float.
func (n Number) Float() float64 {
	if x := n.value.Float(); !math.IsNaN(x) {
		return x + 0 // adding 0 turns -0 into 0
	}
	return n.binary
}

// Exact is the number as a fraction, if it is one.
func (n Number) Exact() exact.Number {
	if math.IsNaN(n.value.Float()) {
		return exact.Measured(n.binary)
	}
	return n.value
}

// Add is n + m.
func (n Number) Add(m Number) Number { return computed(n.Exact().Add(m.Exact()), n.binary+m.binary) }

// Sub is n - m.
func (n Number) Sub(m Number) Number { return computed(n.Exact().Sub(m.Exact()), n.binary-m.binary) }

// Mul is n × m.
func (n Number) Mul(m Number) Number {
	return computed(n.Exact().Mul(m.Exact()), float64(n.binary*m.binary))
}

// Div is n / m, and NaN where m is 0.
func (n Number) Div(m Number) Number { return computed(n.Exact().Div(m.Exact()), n.binary/m.binary) }

// Pow is n to the power m.
func (n Number) Pow(m Number) Number {
	return computed(n.Exact().Pow(m.Exact()), math.Pow(n.binary, m.binary))
}

// Mod is the remainder with the sign of m.
func (n Number) Mod(m Number) Number {
	rest, binary := n.Exact().Mod(m.Exact()), exact.FloatMod(n.binary, m.binary)
	if math.Abs(binary-rest.Float()) > math.Abs(m.binary)/2 {
		return Exactly(rest) // in floats, 0.3 % 0.1 is wrong, and not just rounded
	}
	return computed(rest, binary)
}

// Neg is -n.
func (n Number) Neg() Number { return computed(n.Exact().Neg(), 0-n.binary) }

// Abs is the absolute value.
func (n Number) Abs() Number { return computed(n.Exact().Abs(), math.Abs(n.binary)) }

// Smooth applies a continuous function of floats, such as math.Sqrt.
func (n Number) Smooth(f func(float64) float64) Number {
	return computed(exact.Computed(f(n.Float())), f(n.binary))
}

// Whole applies a function of floats that gives whole numbers, such as math.Floor.
func (n Number) Whole(f func(float64) float64) Number { return Exactly(exact.Computed(f(n.Float()))) }

// Sum adds numbers exactly if it can. Otherwise it compensates for rounding.
func Sum(numbers []Number) Number {
	total, parts := exact.Int(0), make([]float64, len(numbers))
	for i, n := range numbers {
		if parts[i] = n.binary; total.Exact() {
			total = total.Add(n.Exact())
		}
	}
	binary := SumFloats(parts)
	if !total.Exact() {
		for i, n := range numbers {
			parts[i] = n.Float()
		}
		total = exact.Rounded(SumFloats(parts))
	}
	return computed(total, binary)
}

// SumFloats compensates for rounding, in an order that is the same on every machine.
func SumFloats(x []float64) float64 {
	if total := floats.SumCompensated(x); !math.IsNaN(total) {
		return total
	}
	return floats.Sum(x) // compensation turns an infinite sum into NaN
}

// AsNumber reads a value where a number is wanted. true is 1 and false is 0, so
// that booleans can be counted. A list of one item is that item, as the others'
// bids are in a game for two. Text such as "2", which names a numeric strategy, is
// its number.
func AsNumber(v Value) (Number, bool) {
	switch v := v.(type) {
	case Number:
		return v, true
	case Bool:
		return Exactly(exact.Bool(bool(v))), true
	case Text:
		if x, ok := wording.Numeral(string(v)); ok {
			return Literal(x), true
		}
	case List:
		if len(v) == 1 {
			return AsNumber(v[0])
		}
	}
	return Number{}, false
}

// AsFloat gives a number, or a boolean as 1 or 0.
func AsFloat(v Value) (float64, bool) {
	switch v.(type) {
	case Number, Bool:
		n, _ := AsNumber(v)
		return n.Float(), true
	}
	return 0, false
}

// Truth reads a value where a condition is wanted. A number holds unless it is 0.
// One that is unknown is neither true nor false.
func Truth(v Value) (holds, ok bool) {
	n, ok := AsNumber(v)
	return n.Float() != 0, ok && !math.IsNaN(n.Float())
}

// Numbers reads each item with AsNumber. Its error follows the name of what
// wanted them.
func (l List) Numbers() ([]Number, error) { return readEach(l, AsNumber) }

// Floats is Numbers with AsFloat.
func (l List) Floats() ([]float64, error) { return readEach(l, AsFloat) }

func readEach[T any](l List, read func(Value) (T, bool)) ([]T, error) {
	numbers := make([]T, len(l))
	for i, item := range l {
		var ok bool
		if numbers[i], ok = read(item); !ok {
			return nil, fmt.Errorf("needs numbers, but item %d is %s", i+1, Describe(item))
		}
	}
	return numbers, nil
}

// Span lists from, from + step, … up to and including to.
func Span(from, to, step Number) (List, error) {
	first, last, stride := from.Float(), to.Float(), step.Float()
	if stride == 0 || math.IsInf(stride, 0) || math.IsNaN(first+last+stride) {
		return nil, errors.New("a range needs known ends and a finite step that is not 0")
	}
	steps := math.Floor(to.Sub(from).Div(step).Float() + 1e-9)
	if !(steps < MaxList) {
		return nil, fmt.Errorf("this range has %s items, but %w", wording.Number(steps+1), ErrLongList)
	}
	items := make(List, int(max(steps+1, 0)))
	// Rounding error is relative to the ends, not to an item that is near 0.
	decimals := max(14-int(math.Floor(math.Log10(max(math.Abs(first), math.Abs(last), math.Abs(stride))))), 0)
	start, gap := from.Exact(), step.Exact()
	for i := range items {
		binary := from.binary + float64(float64(i)*step.binary)
		if binary != math.Trunc(binary) {
			binary, _ = strconv.ParseFloat(strconv.FormatFloat(binary, 'f', decimals, 64), 64)
			binary += 0
		}
		x := start.Add(gap.Mul(exact.Int(i)))
		if !x.Exact() {
			x = exact.Of(binary)
		}
		items[i] = Number{x, binary}
	}
	return items, nil
}
