package compile

import (
	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
)

var operators = map[string]circuit.Op{
	"+": circuit.Add, "-": circuit.Sub, "*": circuit.Mul, "/": circuit.Div, "%": circuit.Mod, "^": circuit.Pow,
	"<": circuit.Less, "<=": circuit.AtMost, ">": circuit.Less, ">=": circuit.AtMost,
}

func (c *compiler) unary(n *grammar.Unary, in scope) value {
	return c.each(c.eval(n.Operand, in), n, func(x circuit.ID) number {
		if n.Op == "not" {
			return number{c.Not(x), true}
		}
		return number{id: c.Neg(x)}
	})
}

// each applies a function to a number, or to each number of a list.
func (c *compiler) each(v value, at grammar.Node, apply func(circuit.ID) number) value {
	if l, ok := c.content(v).(*list); ok {
		return c.mapList(l, func(v value) value { return c.each(v, at, apply) })
	}
	c.At = at
	return apply(c.numberOf(v, at))
}

// pairwise applies a function item by item where an operand is a list.
func (c *compiler) pairwise(a, b value, at grammar.Node, apply func(a, b value) value) value {
	again := func(a, b value) value { return c.pairwise(a, b, at, apply) }
	left, leftIsList := c.content(a).(*list)
	right, rightIsList := c.content(b).(*list)
	switch {
	case leftIsList && ofStrategies(b) && isStrategy(a):
		return c.against(right, func(b value) value { return again(a, b) })
	case rightIsList && ofStrategies(a) && isStrategy(b):
		return c.against(left, func(a value) value { return again(a, b) })
	case leftIsList && rightIsList:
		return c.zip(left, right, at, again)
	case leftIsList:
		return c.mapList(left, func(a value) value { return again(a, b) })
	case rightIsList:
		return c.mapList(right, func(b value) value { return again(a, b) })
	}
	c.At = at
	return apply(a, b)
}

// against sets a strategy that carries a list against each of some strategies,
// or against the only one.
func (c *compiler) against(strategies *list, apply func(value) value) value {
	if len(strategies.items) == 1 && !strategies.irregular {
		return apply(strategies.items[0].value)
	}
	return c.mapList(strategies, apply)
}

func isStrategy(v value) bool {
	_, ok := v.(label)
	return ok
}

func ofStrategies(v value) bool {
	l, ok := v.(*list)
	return ok && len(l.items) > 0 && isStrategy(l.items[0].value)
}

func (c *compiler) arithmetic(op circuit.Op, a, b value, at grammar.Node) value {
	return c.pairwise(a, b, at, func(a, b value) value {
		left, leftIsText := a.(text)
		if right, rightIsText := b.(text); op == circuit.Add && leftIsText && rightIsText {
			return c.textOf(c.write(left, at) + c.write(right, at))
		}
		compares := op == circuit.Less || op == circuit.AtMost
		if compares {
			a, b = c.places(a, b)
		}
		return number{c.Binary(op, c.numberOf(a, at), c.numberOf(b, at)), compares}
	})
}

func (c *compiler) binary(n *grammar.Binary, in scope) value {
	switch n.Op {
	case "and", "or":
		return c.logic(n, in)
	case "==", "!=":
		return c.comparison(n, in)
	}
	left, right := c.eval(n.Left, in), c.eval(n.Right, in)
	c.refuseTwoPlayers(n, left, right)
	if n.Op[0] == '>' {
		left, right = right, left
	}
	return c.arithmetic(operators[n.Op], left, right, n)
}

func (c *compiler) logic(n *grammar.Binary, in scope) value {
	left := c.eval(n.Left, in)
	if known, ok := left.(number); ok {
		if truth := c.Truth(known.id); truth == circuit.Zero && n.Op == "and" || truth == circuit.One && n.Op == "or" {
			return number{truth, true}
		}
	}
	return c.pairwise(left, c.eval(n.Right, in), n, func(left, right value) value {
		a, b := c.numberOf(left, n.Left), c.numberOf(right, n.Right)
		if n.Op == "and" {
			return number{c.And(a, b), true}
		}
		return number{c.If(a, circuit.One, c.Truth(b)), true}
	})
}
