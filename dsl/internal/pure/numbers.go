// Package pure defines the built-ins that depend on nothing but their arguments:
// those of numbers, lists, text, distributions and frames. They work in a cell
// and in a game alike.
package pure

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"gonum.org/v1/gonum/stat"
)

// Library holds the pure functions.
var Library = interp.Library{}

func init() {
	Library.Define("Numbers",
		ofOneNumber("abs", "The absolute value.", value.Number.Abs),
		&interp.Builtin{
			Signature: "sign(x)",
			Summary:   "1 above zero, -1 below it, and 0 at zero.",
			Example:   "sign([-3, 0, 2])",
			Run:       func(c *interp.Call) (any, error) { return value.MapNumbers("sign", c.Value("x"), whole(sign)) },
		},
		ofOneNumber("sqrt", "The square root.", smooth(math.Sqrt)),
		ofOneNumber("exp", "e to the power x.", smooth(math.Exp)),
		ofOneNumber("log", "The natural logarithm.", smooth(math.Log)),
		ofOneNumber("floor", "The greatest whole number that is at most x.", whole(math.Floor)),
		ofOneNumber("ceil", "The least whole number that is at least x.", whole(math.Ceil)),
		&interp.Builtin{
			Signature: "round(x, digits=0)",
			Summary:   "Rounds to a number of decimal places, with halves away from zero.",
			Example:   "round(2 / 3, 2)",
			Run:       runRound,
		},
		&interp.Builtin{
			Signature: "clip(x, lo, hi)",
			Summary:   "Moves x into the interval from lo to hi.",
			Example:   "clip([-1, 0.5, 2], 0, 1)",
			Run: func(c *interp.Call) (any, error) {
				lo, hi := c.Operand("lo"), c.Operand("hi")
				if lo.Float() > hi.Float() {
					c.Reject("lo", "clip needs lo to be at most hi")
				}
				return value.MapNumbers("clip", c.Value("x"), func(x value.Number) value.Number { return lesser(greater(x, lo), hi) })
			},
		},
		statistic("sum", "The sum. true counts as 1.", 0, value.Sum),
		statistic("product", "The product.", 0, func(x []value.Number) value.Number { return fold(value.Int(1), x, value.Number.Mul) }),
		statistic("mean", "The mean. true counts as 1.", 1, mean),
		statistic("min", "The least.", 1, func(x []value.Number) value.Number { return fold(x[0], x, lesser) }),
		statistic("max", "The greatest.", 1, func(x []value.Number) value.Number { return fold(x[0], x, greater) }),
		statistic("median", "The median.", 1, func(x []value.Number) value.Number { return quantile(x, value.Literal(0.5)) }),
		statistic("sd", "The sample standard deviation, which is unknown for a single number.", 1, standardDeviation),
		&interp.Builtin{
			Signature: "quantile(values, p)",
			Summary:   "The quantile at p, interpolated between neighbouring values.",
			Example:   "quantile(1..5, 0.9)",
			Run: func(c *interp.Call) (any, error) {
				values, p := c.Operands("values"), c.Operand("p")
				if len(values) == 0 || !(0 <= p.Float() && p.Float() <= 1) {
					return nil, errors.New("quantile needs at least one number, and p from 0 to 1")
				}
				return quantile(values, p), nil
			},
		},
	)
}

func smooth(f func(float64) float64) func(value.Number) value.Number {
	return func(x value.Number) value.Number { return x.Smooth(f) }
}

func whole(f func(float64) float64) func(value.Number) value.Number {
	return func(x value.Number) value.Number { return x.Whole(f) }
}

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

// MaxDigits bounds round's digits on either side of 0.
const MaxDigits = 300

func runRound(c *interp.Call) (any, error) {
	digits := c.Operand("digits").Float()
	if digits != math.Trunc(digits) || digits < -MaxDigits {
		c.Mistyped("digits", fmt.Sprintf("a whole number from %d up", -MaxDigits))
	}
	unit := value.Int(10).Pow(value.Float(min(digits, MaxDigits)))
	return value.MapNumbers("round", c.Value("x"), func(x value.Number) value.Number {
		scaled := x.Mul(unit)
		if math.Abs(scaled.Float()) > 1<<53 {
			return x
		}
		return scaled.Whole(math.Round).Div(unit)
	})
}

// lesser and greater give an unknown number if either is one.
func lesser(a, b value.Number) value.Number {
	if b.Float() < a.Float() || math.IsNaN(b.Float()) {
		return b
	}
	return a
}

func greater(a, b value.Number) value.Number {
	if b.Float() > a.Float() || math.IsNaN(b.Float()) {
		return b
	}
	return a
}

func fold(result value.Number, numbers []value.Number, combine func(a, b value.Number) value.Number) value.Number {
	for _, x := range numbers {
		result = combine(result, x)
	}
	return result
}

func mean(x []value.Number) value.Number { return value.Sum(x).Div(value.Int(len(x))) }

// standardDeviation works in fractions where it can, so that sd(0.1, 0.2, 0.3) is 0.1.
func standardDeviation(x []value.Number) value.Number {
	floats, squares, centre := make([]float64, len(x)), make([]value.Number, len(x)), mean(x)
	for i, n := range x {
		gap := n.Sub(centre)
		floats[i], squares[i] = n.Float(), gap.Mul(gap)
	}
	if variance := value.Sum(squares).Div(value.Int(len(x) - 1)); variance.Exact().Exact() {
		return variance.Smooth(math.Sqrt)
	}
	return value.Float(stat.StdDev(floats, nil))
}

func compareNumbers(a, b value.Number) int { return cmp.Compare(a.Float(), b.Float()) }

func quantile(values []value.Number, p value.Number) value.Number {
	slices.SortFunc(values, compareNumbers)
	if math.IsNaN(values[0].Float()) {
		return values[0]
	}
	i, part := QuantileRank(len(values), p)
	if part.Float() == 0 {
		return values[i]
	}
	return values[i].Add(part.Mul(values[i+1].Sub(values[i])))
}

// QuantileRank says that the quantile at p of n numbers in order lies a part of
// the way from item i, counted from 0, to the next.
func QuantileRank(n int, p value.Number) (i int, part value.Number) {
	rank := p.Mul(value.Int(n - 1))
	below := rank.Whole(math.Floor)
	return int(below.Float()), rank.Sub(below)
}

func ofOneNumber(name, summary string, apply func(value.Number) value.Number) *interp.Builtin {
	return &interp.Builtin{
		Signature: name + "(x)",
		Summary:   summary,
		Example:   name + "([0.25, 4])",
		Run:       func(c *interp.Call) (any, error) { return value.MapNumbers(name, c.Value("x"), apply) },
	}
}

// statistic makes a function of at least fewest numbers, which may come in lists.
func statistic(name, summary string, fewest int, compute func([]value.Number) value.Number) *interp.Builtin {
	return &interp.Builtin{
		Signature: name + "(values...)",
		Summary:   summary + " It takes numbers, or lists of them.",
		Example:   name + "([3, 1, 4, 1])",
		Run: func(c *interp.Call) (any, error) {
			items, err := value.Concatenate(c.RestValues())
			if err != nil {
				return nil, err
			}
			numbers, err := items.Numbers()
			if err != nil {
				return nil, fmt.Errorf("%s %w", name, err)
			}
			if len(numbers) < fewest {
				return nil, fmt.Errorf("%s needs %d or more numbers, but got %d", name, fewest, len(numbers))
			}
			return compute(numbers), nil
		},
	}
}
