package pure

import (
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/dist"
)

func init() {
	value.DefineKind(&value.Kind{
		Name:    "a distribution",
		Matches: value.Is[*dist.Distribution],
		Fields: []value.Field{
			value.FieldOf("name", "The distribution as the language writes it.", func(d *dist.Distribution) any { return d.String() }),
			value.FieldOf("mean", "The exact mean.", func(d *dist.Distribution) any { return d.Mean() }),
			value.FieldOf("range", "The least and the greatest draw.", func(d *dist.Distribution) any {
				lo, hi := d.Support()
				return []float64{lo, hi}
			}),
		},
	})
	Library.Define("Distributions",
		&interp.Builtin{
			Signature: "uniform(a, b)",
			Summary:   "Equally likely anywhere from a to b.",
			Example:   "uniform(-1, 1)",
			Run:       func(c *interp.Call) (any, error) { return dist.Uniform(operand(c, "a"), operand(c, "b")) },
		},
		&interp.Builtin{
			Signature: "bernoulli(p)",
			Summary:   "1 with probability p, and otherwise 0.",
			Example:   "bernoulli(0.3)",
			Run:       func(c *interp.Call) (any, error) { return dist.Bernoulli(operand(c, "p")) },
		},
		&interp.Builtin{
			Signature: "beta(a, b)",
			Summary:   "The beta distribution on [0, 1].",
			Example:   "beta(2, 5).mean",
			Run:       func(c *interp.Call) (any, error) { return dist.Beta(operand(c, "a"), operand(c, "b")) },
		},
		&interp.Builtin{
			Signature: "triangular(a, mode, b)",
			Summary:   "A density that rises from a to mode and falls to b.",
			Example:   "triangular(0, 1, 5).mean",
			Run: func(c *interp.Call) (any, error) {
				return dist.Triangular(operand(c, "a"), operand(c, "mode"), operand(c, "b"))
			},
		},
		&interp.Builtin{
			Signature: "choice(values, weights=)",
			Summary:   "One of the values, in proportion to its weight. Without weights, all are equally likely.",
			Example:   "choice([0, 100], [99, 1]).mean",
			Run:       func(c *interp.Call) (any, error) { return dist.Choice(operands(c, "values"), operands(c, "weights")) },
		},
		&interp.Builtin{
			Signature: "normal(mean, sd)",
			Summary:   `The Gaussian distribution. It is unbounded, so gs and psp need it truncated, or bound="subgaussian".`,
			Example:   "normal(0, 1)",
			Run:       func(c *interp.Call) (any, error) { return dist.Normal(operand(c, "mean"), operand(c, "sd")) },
		},
		&interp.Builtin{
			Signature: "exponential(rate)",
			Summary:   "The waiting time for events that come at a rate. It is unbounded, so gs and psp need it truncated.",
			Example:   "truncated(exponential(2), 0, 5).mean",
			Run:       func(c *interp.Call) (any, error) { return dist.Exponential(operand(c, "rate")) },
		},
		&interp.Builtin{
			Signature: "laplace(mean, scale)",
			Summary:   "The two-sided exponential distribution. It is unbounded, so gs and psp need it truncated.",
			Example:   "truncated(laplace(0, 1), -6, 6)",
			Run:       func(c *interp.Call) (any, error) { return dist.Laplace(operand(c, "mean"), operand(c, "scale")) },
		},
		&interp.Builtin{
			Signature: "lognormal(mu, sigma)",
			Summary:   "The exponential of a draw from normal(mu, sigma). It is unbounded, so gs and psp need it truncated.",
			Example:   "truncated(lognormal(0, 0.5), 0, 8).mean",
			Run:       func(c *interp.Call) (any, error) { return dist.LogNormal(operand(c, "mu"), operand(c, "sigma")) },
		},
		&interp.Builtin{
			Signature: "gamma(shape, scale)",
			Summary:   "The gamma distribution, whose mean is shape × scale. It is unbounded, so gs and psp need it truncated.",
			Example:   "gamma(2, 3).mean",
			Run:       func(c *interp.Call) (any, error) { return dist.Gamma(operand(c, "shape"), operand(c, "scale")) },
		},
		&interp.Builtin{
			Signature: "pareto(minimum, shape)",
			Summary:   "Exceeds any x above minimum with probability (minimum / x) ^ shape. Unless truncated, it has a mean only if shape is above 1, and an sd only if it is above 2.",
			Example:   "pareto(1, 3).mean",
			Run:       func(c *interp.Call) (any, error) { return dist.Pareto(operand(c, "minimum"), operand(c, "shape")) },
		},
		&interp.Builtin{
			Signature: "poisson(mean)",
			Summary:   "The number of independent events, given their mean number. It is unbounded, so gs and psp need it truncated.",
			Example:   "truncated(poisson(4), 0, 10).mean",
			Run:       func(c *interp.Call) (any, error) { return dist.Poisson(operand(c, "mean")) },
		},
		&interp.Builtin{
			Signature: "binomial(n, p)",
			Summary:   "The number of successes in n independent trials, each with probability p.",
			Example:   "binomial(10, 0.3).mean",
			Run:       func(c *interp.Call) (any, error) { return dist.Binomial(operand(c, "n"), operand(c, "p")) },
		},
		&interp.Builtin{
			Signature: "truncated(distribution, lo, hi)",
			Summary:   "A distribution, given that its draw lies from lo to hi.",
			Example:   "truncated(normal(0, 1), -3, 3)",
			Run: func(c *interp.Call) (any, error) {
				d, lo, hi := Distribution(c, "distribution"), operand(c, "lo"), operand(c, "hi")
				if c.Err != nil {
					return nil, c.Err
				}
				return dist.Truncated(d, lo, hi)
			},
		},
	)
}

// Distribution gives an argument that is a distribution.
func Distribution(c *interp.Call, name string) *dist.Distribution {
	return interp.ArgumentOf[*dist.Distribution](c, name, "a distribution, such as uniform(-1, 1)")
}

func operand(c *interp.Call, name string) float64 { return c.Operand(name).Float() }

func operands(c *interp.Call, name string) []float64 {
	if !c.Has(name) {
		return nil
	}
	floats := []float64{}
	for _, x := range c.Operands(name) {
		floats = append(floats, x.Float())
	}
	return floats
}
