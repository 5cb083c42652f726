package builtins

import "github.com/nashbook/nashbook/egta/bound"

func init() {
	define("Bounds",
		&builtin{
			signature: "hoeffding_bound(width, payoffs, samples, delta=0.05)",
			summary:   "Hoeffding's radius for a number of payoffs whose samples lie in a range of the given width.",
			example:   "hoeffding_bound(7, 8, 1000, delta=0.1)",
			run: func(c *call) (any, error) {
				return bound.Hoeffding(c.Positive("width"), c.atLeastOne("payoffs"), c.atLeastOne("samples"), c.delta()), nil
			},
		},
		&builtin{
			signature: "rademacher_bound(width, payoffs, samples, delta=0.05)",
			summary:   "The a-priori Rademacher radius, which needs no samples.",
			example:   "rademacher_bound(7, 8, 1000, delta=0.1)",
			run: func(c *call) (any, error) {
				return bound.APriori(c.Positive("width"), c.atLeastOne("payoffs"), c.atLeastOne("samples"), c.delta()), nil
			},
		},
		&builtin{
			signature: "factored_bound(width, base, scales, sizes, samples, delta=0.05)",
			summary: "The Rademacher radius for factored noise. Expected utilities lie within base of the range's midpoint, " +
				"and factor i takes at most sizes[i] values, each within scales[i] of 0.",
			example: "factored_bound(10, 1, [1, 1, 0.5], [1, 40, 100 ^ 40], 10000)",
			run:     runFactoredBound,
		},
		&builtin{
			signature: "break_even_size(delta=0.05)",
			summary:   `The number of payoffs below which bound="rademacher" cannot beat Hoeffding's.`,
			example:   "break_even_size(0.1)",
			run:       func(c *call) (any, error) { return bound.BreakEven(c.delta()), nil },
		},
	)
}

func (c *call) atLeastOne(name string) float64 {
	x := c.Positive(name)
	if x < 1 {
		c.Mistyped(name, "at least 1")
	}
	return x
}

func runFactoredBound(c *call) (any, error) {
	base, scales, sizes := c.Number("base"), c.Numbers("scales"), c.Numbers("sizes")
	if !(base >= 0) {
		c.Mistyped("base", "at least 0")
	}
	if len(scales) != len(sizes) {
		c.Reject("sizes", "there are %d scales, but %d sizes", len(scales), len(sizes))
		return nil, c.Err
	}
	factors := make([]bound.Factor, len(scales))
	for i := range factors {
		if factors[i] = (bound.Factor{Scale: scales[i], Values: sizes[i]}); !(scales[i] >= 0 && sizes[i] >= 1) {
			c.Reject("scales", "factor %d needs a scale of at least 0 and a size of at least 1", i+1)
		}
	}
	return bound.Factored(c.Positive("width"), base, factors, c.atLeastOne("samples"), c.delta()), nil
}
