package compile

import (
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/dsl/internal/law"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/grammar"
)

// lawSteps is what it costs to make a distribution, which may tabulate its quantiles.
const lawSteps = 3000

// law makes each distribution once, so that equal ones are the same.
func (c *compiler) law(key string, at grammar.Node, create func() (*law.Law, error)) *distribution {
	if c.laws[key] == nil {
		c.Spend(lawSteps)
		l, err := create()
		check(at, err)
		c.laws[key] = l
	}
	return &distribution{law: c.laws[key]}
}

func (c *compiler) family(name string, at grammar.Node, arguments ...exact.Number) *distribution {
	return c.law(fmt.Sprint(name, arguments), at, func() (*law.Law, error) { return law.New(name, arguments...) })
}

func (c *compiler) distribution(a call) value {
	ids := transform(a.values, func(v value) circuit.ID { return c.numberOf(v, a) })
	varies := slices.ContainsFunc(ids, func(id circuit.ID) bool { _, known := c.Constant(id); return !known })
	if varies && a.name != "beta" && a.name != "triangular" {
		return c.varying(a, ids[0], ids[len(ids)-1])
	}
	return c.family(a.name, a, c.constants(a.values, a)...)
}

func (c *compiler) constants(values []value, a call) []exact.Number {
	return transform(values, func(v value) exact.Number { return c.constant(v, a, "each argument of "+a.name) })
}

// varying is a distribution whose first or last argument depends on the profile
// or the condition. It is a function of a draw from a standard one.
func (c *compiler) varying(a call, first, last circuit.ID) value {
	atMost := func(x, y circuit.ID) circuit.ID { return c.Binary(circuit.AtMost, x, y) }
	standard, arguments, scale := a.name, []exact.Number{exact.Int(0), exact.Int(1)}, last
	valid, rule := atMost(circuit.Zero, last), "its second argument must not be negative"
	apply := func(x circuit.ID) circuit.ID { return c.Binary(circuit.Add, first, c.Binary(circuit.Mul, scale, x)) }
	switch a.name {
	case "bernoulli":
		standard, valid, rule = "uniform", c.And(valid, atMost(first, circuit.One)), "p must be from 0 to 1"
		apply = func(x circuit.ID) circuit.ID { return c.Binary(circuit.Less, x, first) }
	case "uniform":
		scale, valid, rule = c.Binary(circuit.Sub, last, first), atMost(first, last), "a must not be greater than b"
	case "exponential":
		arguments, valid, rule = arguments[1:], c.Binary(circuit.Less, circuit.Zero, first), "rate must be greater than 0"
		apply = func(x circuit.ID) circuit.ID { return c.Binary(circuit.Div, x, first) }
	case "lognormal":
		normal := apply
		standard, apply = "normal", func(x circuit.ID) circuit.ID { return c.Unary(circuit.Exp, normal(x)) }
	}
	d := c.family(standard, a, arguments...)
	d.transform = func(x circuit.ID) circuit.ID {
		c.At = a
		return c.Require(valid, apply(x), a.name+" has a wrong argument", rule)
	}
	return d
}

func (c *compiler) choice(a call) value {
	numbers := func(v value) []exact.Number { return c.constants(c.elements(c.asList(v, a), a), a) }
	values, weights := numbers(a.values[0]), []exact.Number(nil)
	if a.values[1] != nil {
		weights = numbers(a.values[1])
	}
	c.Spend(20 * len(values))
	return c.law(fmt.Sprint(values, weights), a, func() (*law.Law, error) { return law.Choice(values, weights) })
}

func (c *compiler) truncated(a call) value {
	whole, ok := a.values[0].(*distribution)
	if !ok || whole.transform != nil {
		fail(a, "truncated needs a distribution with constant arguments, as in truncated(normal(0, 1), -3, 3)")
	}
	ends := c.constants(a.values[1:], a)
	c.Spend(len(whole.law.Outcomes))
	return c.law(fmt.Sprintf("%p%v", whole.law, ends), a, func() (*law.Law, error) {
		return law.Truncated(whole.law, ends[0].Float(), ends[1].Float())
	})
}

// adopt takes in a distribution from outside the game. It reads its description
// to learn its family, and makes do with the mean where that is cut short.
func (c *compiler) adopt(d *dist.Distribution, at grammar.Node) value {
	return c.law(fmt.Sprintf("%p", d), at, func() (*law.Law, error) {
		file, err := grammar.Parse("distribution", d.String())
		if err != nil {
			return &law.Law{Distribution: d}, nil
		}
		described := newCompiler(at, nil).eval(file.Statements[0].(*grammar.Show).Value, nowhere)
		return described.(*distribution).law, nil
	})
}
