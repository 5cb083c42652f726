package compile

import (
	"math"

	"github.com/nashbook/nashbook/dsl/internal/arith"
	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

func (c *compiler) eval(e grammar.Expr, in scope) value {
	c.At = e
	c.Spend(2)
	if c.depth++; c.depth > maxDepth {
		fail(e, "with its lets and functions written out, this formula nests more than %s deep", wording.Thousands(maxDepth))
	}
	v := c.dispatch(e, in)
	c.depth--
	return v
}

func (c *compiler) number(e grammar.Expr, in scope) circuit.ID { return c.numberOf(c.eval(e, in), e) }

func (c *compiler) dispatch(e grammar.Expr, in scope) value {
	switch n := e.(type) {
	case *grammar.Number:
		return number{id: c.Float(n.Value)}
	case *grammar.Text:
		return c.textOf(n.Value)
	case *grammar.Boolean:
		return number{c.Number(exact.Bool(n.Value)), true}
	case *grammar.Name:
		return c.name(n, in)
	case *grammar.Unary:
		return c.unary(n, in)
	case *grammar.Binary:
		return c.binary(n, in)
	case *grammar.If:
		return c.conditional(n, in)
	case *grammar.Span:
		return c.span(n, in)
	case *grammar.List:
		return c.listOf(len(n.Items), func(i int) value { return c.eval(n.Items[i], in) })
	case *grammar.Comprehension:
		return c.comprehension(n, in)
	case *grammar.Record:
		return c.record(n, in)
	case *grammar.Field:
		return c.field(n, in)
	case *grammar.Index:
		return c.index(n, in)
	case *grammar.Call:
		return c.call(n, in)
	}
	fail(c.At, "this cannot be used in a game")
	return nil
}

// conditional leaves out a branch that a constant condition rules out.
func (c *compiler) conditional(n *grammar.If, in scope) value {
	switch condition := c.Truth(c.number(n.Condition, in)); condition {
	case circuit.One:
		return c.eval(n.Then, in)
	case circuit.Zero:
		return c.eval(n.Else, in)
	default:
		yes, no := c.eval(n.Then, in), c.eval(n.Else, in)
		return c.choose(condition, []value{no, yes}, n)
	}
}

func (c *compiler) span(n *grammar.Span, in scope) value {
	end := func(e grammar.Expr) exact.Number { return c.constant(c.eval(e, in), e, "each part of a range") }
	from, to, step := end(n.From), end(n.To), exact.Int(1)
	if n.Step != nil {
		step = end(n.Step)
	}
	if size := to.Sub(from).Div(step).Float(); size >= circuit.MaxNodes {
		fail(n, "this range has %s items, but %w", wording.Number(math.Floor(size)+1), errLongList)
	}
	values, err := arith.Span(from.Float(), to.Float(), step.Float())
	check(n, err)
	c.At = n
	return c.listOf(len(values), func(i int) value {
		if x := from.Add(step.Mul(exact.Int(i))); x.Exact() {
			return number{id: c.Number(x)}
		}
		c.Spend(10)
		return number{id: c.Float(values[i])}
	})
}

func (c *compiler) record(n *grammar.Record, in scope) value {
	fields := make(map[string]value, len(n.Fields))
	for _, field := range n.Fields {
		if fields[field.Name] != nil {
			fail(field, "the field %q is given twice", field.Name)
		}
		fields[field.Name] = c.eval(field.Value, in)
	}
	return c.newRecord(fields)
}
