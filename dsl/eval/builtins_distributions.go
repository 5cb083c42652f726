package eval

import "github.com/nashbook/nashbook/egta/dist"

func init() {
	defineKind(&kind{
		name:    "a distribution",
		matches: is[*dist.Distribution],
		fields: []field{
			fieldOf("name", "The distribution as the language writes it.", func(d *dist.Distribution) any { return d.String() }),
			fieldOf("mean", "The exact mean.", func(d *dist.Distribution) any { return d.Mean() }),
			fieldOf("range", "The least and the greatest draw.", func(d *dist.Distribution) any {
				lo, hi := d.Support()
				return []float64{lo, hi}
			}),
		},
	})
	define("Distributions",
		&builtin{
			signature: "uniform(a, b)",
			summary:   "Equally likely anywhere from a to b.",
			example:   "uniform(-1, 1)",
			run:       func(c *call) (any, error) { return dist.Uniform(c.number("a"), c.number("b")) },
		},
		&builtin{
			signature: "bernoulli(p)",
			summary:   "1 with probability p, and otherwise 0.",
			example:   "bernoulli(0.3)",
			run:       func(c *call) (any, error) { return dist.Bernoulli(c.number("p")) },
		},
		&builtin{
			signature: "beta(a, b)",
			summary:   "The beta distribution on [0, 1].",
			example:   "beta(2, 5).mean",
			run:       func(c *call) (any, error) { return dist.Beta(c.number("a"), c.number("b")) },
		},
		&builtin{
			signature: "triangular(a, mode, b)",
			summary:   "A density that rises from a to mode and falls to b.",
			example:   "triangular(0, 1, 5).mean",
			run:       func(c *call) (any, error) { return dist.Triangular(c.number("a"), c.number("mode"), c.number("b")) },
		},
		&builtin{
			signature: "choice(values, weights=)",
			summary:   "One of the values, in proportion to its weight. Without weights, all are equally likely.",
			example:   "choice([0, 100], [99, 1]).mean",
			run:       func(c *call) (any, error) { return dist.Choice(c.numbers("values"), c.numbers("weights")) },
		},
		&builtin{
			signature: "normal(mean, sd)",
			summary:   `The Gaussian distribution. It is unbounded, so truncate it or use bound="subgaussian".`,
			example:   "normal(0, 1)",
			run:       func(c *call) (any, error) { return dist.Normal(c.number("mean"), c.number("sd")) },
		},
		&builtin{
			signature: "exponential(rate)",
			summary:   "The waiting time for events that come at a rate. It is unbounded, so truncate it.",
			example:   "truncated(exponential(2), 0, 5).mean",
			run:       func(c *call) (any, error) { return dist.Exponential(c.number("rate")) },
		},
		&builtin{
			signature: "laplace(mean, scale)",
			summary:   "The two-sided exponential distribution. It is unbounded, so truncate it.",
			example:   "truncated(laplace(0, 1), -6, 6)",
			run:       func(c *call) (any, error) { return dist.Laplace(c.number("mean"), c.number("scale")) },
		},
		&builtin{
			signature: "lognormal(mu, sigma)",
			summary:   "The exponential of a draw from normal(mu, sigma). It is unbounded, so truncate it.",
			example:   "truncated(lognormal(0, 0.5), 0, 8).mean",
			run:       func(c *call) (any, error) { return dist.LogNormal(c.number("mu"), c.number("sigma")) },
		},
		&builtin{
			signature: "truncated(distribution, lo, hi)",
			summary:   "A distribution, given that its draw lies from lo to hi.",
			example:   "truncated(normal(0, 1), -3, 3)",
			run: func(c *call) (any, error) {
				d, lo, hi := c.distribution("distribution"), c.number("lo"), c.number("hi")
				if c.err != nil {
					return nil, c.err
				}
				return dist.Truncated(d, lo, hi)
			},
		},
	)
}

func (c *call) distribution(name string) *dist.Distribution {
	return argumentOf[*dist.Distribution](c, name, "a distribution, such as uniform(-1, 1)")
}
