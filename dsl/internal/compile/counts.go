package compile

import (
	"math"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/internal/wording"
)

// mostVaryingCount keeps exp(-mean) and the binomial coefficients within floats.
const mostVaryingCount = 500

// varyingCount is a Poisson or binomial distribution whose arguments depend on the
// profile or the condition. Its draw counts the values of the distribution function
// that lie below a uniform one.
func (c *compiler) varyingCount(a call, size, p circuit.ID) value.Value {
	parameter, most := circuit.LawParameters[a.name][0], c.Most(size)
	if !(most <= mostVaryingCount) {
		fail(a, "where the arguments of %s vary, %s can be at most %d, but this may be %s; cap it with min(…, %[3]d), or use a normal distribution",
			a.name, parameter, mostVaryingCount, wording.Number(most))
	}
	atMost := func(x, y circuit.ID) circuit.ID { return c.Binary(circuit.AtMost, x, y) }
	mul := func(x, y circuit.ID) circuit.ID { return c.Binary(circuit.Mul, x, y) }
	valid, rule := atMost(circuit.Zero, size), "mean must not be negative"
	var chances []circuit.ID
	if a.name == "poisson" {
		// Further out, the probability is below 10⁻¹⁵.
		steps := int(max(most, 0) + float64(8*math.Sqrt(max(most, 0))) + 20)
		for k, chance := 1, c.Unary(circuit.Exp, c.Neg(size)); k <= steps; k++ {
			chances, chance = append(chances, chance), mul(chance, c.Binary(circuit.Div, size, c.Int(k)))
		}
	} else {
		whole := c.Binary(circuit.Equal, c.Unary(circuit.Floor, size), size)
		valid, rule = c.And(c.And(valid, whole), c.And(atMost(circuit.Zero, p), atMost(p, circuit.One))), "n must be a whole number, and p from 0 to 1"
		for k, ways := 0, circuit.One; float64(k+1) <= most; k++ {
			failures := c.Binary(circuit.Max, c.Binary(circuit.Sub, size, c.Int(k)), circuit.Zero)
			chance := mul(mul(ways, c.Binary(circuit.Pow, p, c.Int(k))), c.Binary(circuit.Pow, c.Binary(circuit.Sub, circuit.One, p), failures))
			chances, ways = append(chances, chance), mul(ways, c.Binary(circuit.Div, failures, c.Int(k+1)))
		}
	}
	d := c.family("uniform", a, exact.Int(0), exact.Int(1))
	d.transform = func(u circuit.ID) circuit.ID {
		c.At = a
		count, below := circuit.Zero, circuit.Zero
		for _, chance := range chances {
			below = c.Binary(circuit.Add, below, chance)
			count = c.Binary(circuit.Add, count, c.Binary(circuit.Less, below, u))
		}
		return c.Require(valid, count, a.name+" has a wrong argument", rule)
	}
	return d
}
