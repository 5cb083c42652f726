package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/arith"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func init() {
	define("Numbers",
		ofOneNumber("abs", "The absolute value."),
		&builtin{
			signature: "sign(x)",
			summary:   "1 above zero, -1 below it, and 0 at zero.",
			example:   "sign([-3, 0, 2])",
			run: func(c *call) (any, error) {
				return mapNumbers("sign", c.value("x"), func(x float64) float64 {
					if x == 0 || math.IsNaN(x) {
						return x
					}
					return math.Copysign(1, x)
				})
			},
		},
		ofOneNumber("sqrt", "The square root."),
		ofOneNumber("exp", "e to the power x."),
		ofOneNumber("log", "The natural logarithm."),
		ofOneNumber("floor", "The greatest whole number that is at most x."),
		ofOneNumber("ceil", "The least whole number that is at least x."),
		&builtin{
			signature: "round(x, digits=0)",
			summary:   "Rounds to a number of decimal places, with halves away from zero.",
			example:   "round(2 / 3, 2)",
			run: func(c *call) (any, error) {
				unit := math.Pow(10, float64(min(c.integer("digits", -300), 300)))
				return mapNumbers("round", c.value("x"), func(x float64) float64 {
					if math.Abs(x*unit) > 1<<53 {
						return x
					}
					return math.Round(x*unit)/unit + 0
				})
			},
		},
		&builtin{
			signature: "clip(x, lo, hi)",
			summary:   "Moves x into the interval from lo to hi.",
			example:   "clip([-1, 0.5, 2], 0, 1)",
			run: func(c *call) (any, error) {
				lo, hi := c.number("lo"), c.number("hi")
				if lo > hi {
					c.reject("lo", "clip needs lo to be at most hi")
				}
				return mapNumbers("clip", c.value("x"), func(x float64) float64 { return min(max(x, lo), hi) })
			},
		},
		statistic("sum", "The sum. true counts as 1.", 0, sum),
		statistic("product", "The product.", 0, floats.Prod),
		statistic("mean", "The mean. true counts as 1.", 1, func(x []float64) float64 { return sum(x) / float64(len(x)) }),
		statistic("min", "The least.", 1, slices.Min[[]float64]),
		statistic("max", "The greatest.", 1, slices.Max[[]float64]),
		statistic("median", "The median.", 1, func(x []float64) float64 { return quantile(x, 0.5) }),
		statistic("sd", "The sample standard deviation, which is unknown for a single number.", 1, func(x []float64) float64 { return stat.StdDev(x, nil) }),
		&builtin{
			signature: "quantile(values, p)",
			summary:   "The quantile at p, interpolated between neighbouring values.",
			example:   "quantile(1..5, 0.9)",
			run: func(c *call) (any, error) {
				values, p := c.numbers("values"), c.number("p")
				if len(values) == 0 || !(0 <= p && p <= 1) {
					return nil, fmt.Errorf("quantile needs at least one number, and p from 0 to 1")
				}
				return quantile(values, p), nil
			},
		},
	)
}

// sum compensates for rounding, in an order that is the same on every machine.
func sum(x []float64) float64 {
	if total := floats.SumCompensated(x); !math.IsNaN(total) {
		return total
	}
	return floats.Sum(x) // compensation turns an infinite sum into NaN
}

func quantile(values []float64, p float64) float64 {
	slices.Sort(values)
	if math.IsNaN(values[0]) {
		return math.NaN()
	}
	whole, part := math.Modf(p * float64(len(values)-1))
	below := values[int(whole)]
	if part == 0 {
		return below
	}
	return below + float64(part*(values[int(whole)+1]-below))
}

func ofOneNumber(name, summary string) *builtin {
	return &builtin{
		signature: name + "(x)",
		summary:   summary,
		example:   name + "([0.25, 4])",
		run:       func(c *call) (any, error) { return mapNumbers(name, c.value("x"), arith.Functions[name]) },
	}
}

// statistic makes a function of at least fewest numbers, which may come in lists.
func statistic(name, summary string, fewest int, compute func([]float64) float64) *builtin {
	return &builtin{
		signature: name + "(values...)",
		summary:   summary + " It takes numbers, or lists of them.",
		example:   name + "([3, 1, 4, 1])",
		run: func(c *call) (any, error) {
			items, err := concatenate(c.restValues())
			if err != nil {
				return nil, err
			}
			numbers, err := numbersOf(items)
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
