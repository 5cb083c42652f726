package compile

import (
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
)

type builtin struct {
	parameters string
	apply      func(*compiler, call) value
}

var builtins map[string]builtin

func init() {
	builtins = map[string]builtin{
		"abs": ofNumber(circuit.Abs), "sqrt": ofNumber(circuit.Sqrt), "exp": ofNumber(circuit.Exp),
		"log": ofNumber(circuit.Log), "floor": ofNumber(circuit.Floor), "ceil": ofNumber(circuit.Ceil),
		"sum": ofNumbers(circuit.Add), "product": ofNumbers(circuit.Mul),
		"min": ofNumbers(circuit.Min), "max": ofNumbers(circuit.Max),
		"mean":      {"values...", (*compiler).mean},
		"any":       {"values...", (*compiler).anyTrue},
		"all":       {"values...", (*compiler).allTrue},
		"sign":      {"x", (*compiler).sign},
		"round":     {"x digits?", (*compiler).round},
		"clip":      {"x lo hi", (*compiler).clip},
		"len":       {"value", (*compiler).len},
		"count":     {"strategy", (*compiler).countOf},
		"concat":    {"lists...", (*compiler).concat},
		"contains":  {"within item", (*compiler).contains},
		"text":      {"values... separator?", (*compiler).join},
		"choice":    {"values weights?", (*compiler).choice},
		"truncated": {"distribution lo hi", (*compiler).truncated},
	}
}

func ofNumber(op circuit.Op) builtin {
	return builtin{"x", func(c *compiler, a call) value {
		return c.each(a.values[0], a, func(x circuit.ID) number { return number{id: c.Unary(op, x)} })
	}}
}

func ofNumbers(op circuit.Op) builtin {
	return builtin{"values...", func(c *compiler, a call) value {
		l := c.gathered(a)
		if len(l.items) == 0 && (op == circuit.Min || op == circuit.Max) {
			fail(a, "%s needs at least one number, but the list is empty; add one, as in %[1]s(0, LIST)", a.name)
		}
		return number{id: c.reduce(op, l, a)}
	}}
}

// gathered joins the lists and the single values among the arguments.
func (c *compiler) gathered(a call) *list {
	arguments := a.values[0].(*list).items
	var items []item
	for _, argument := range arguments {
		l, isList := c.content(argument.value).(*list)
		switch {
		case !isList:
			items = append(items, argument)
		case len(arguments) == 1:
			return l
		default:
			c.reserve(len(items) + len(l.items))
			items = append(items, l.items...)
		}
	}
	return c.newList(items)
}

func (c *compiler) concat(a call) value { return c.gathered(a) }

func (c *compiler) mean(a call) value {
	l := c.gathered(a)
	if len(l.items) == 0 {
		fail(a, "mean needs at least one number, but the list is empty")
	}
	return number{id: c.Binary(circuit.Div, c.reduce(circuit.Add, l, a), c.length(l, a))}
}

func (c *compiler) anyTrue(a call) value {
	return number{c.some(c.gathered(a), a, func(v value) circuit.ID { return c.Truth(c.numberOf(v, a)) }), true}
}

func (c *compiler) allTrue(a call) value {
	return number{c.Not(c.some(c.gathered(a), a, func(v value) circuit.ID { return c.Not(c.numberOf(v, a)) })), true}
}

func (c *compiler) sign(a call) value {
	return c.each(a.values[0], a, func(x circuit.ID) number {
		return number{id: c.Binary(circuit.Sub, c.Binary(circuit.Less, circuit.Zero, x), c.Binary(circuit.Less, x, circuit.Zero))}
	})
}

func (c *compiler) round(a call) value {
	scale := circuit.One
	if a.values[1] != nil {
		scale = c.Binary(circuit.Pow, c.Int(10), c.Int(c.wholeNumber(a.values[1], a, "digits", -15, 15)))
	}
	return c.each(a.values[0], a, func(x circuit.ID) number {
		return number{id: c.Binary(circuit.Div, c.Unary(circuit.Round, c.Binary(circuit.Mul, x, scale)), scale)}
	})
}

func (c *compiler) clip(a call) value {
	lo, hi := c.numberOf(a.values[1], a), c.numberOf(a.values[2], a)
	if c.Binary(circuit.Less, hi, lo) == circuit.One {
		fail(a, "in clip(x, lo, hi), lo must not be greater than hi")
	}
	return c.each(a.values[0], a, func(x circuit.ID) number {
		return number{id: c.Binary(circuit.Min, c.Binary(circuit.Max, x, lo), hi)}
	})
}

func (c *compiler) len(a call) value { return number{id: c.length(c.asList(a.values[0], a), a)} }

func (c *compiler) countOf(a call) value {
	argument := a.Arguments[0].Value
	return number{id: c.count(c.asStrategy(argument, a.values[0], a.in), argument, a.in)}
}

func (c *compiler) contains(a call) value {
	return number{c.some(c.asList(a.values[0], a), a, func(v value) circuit.ID {
		return c.numberOf(c.equal(v, a.values[1], a), a)
	}), true}
}

func (c *compiler) join(a call) value {
	separator := ""
	if a.values[1] != nil {
		separator = c.write(a.values[1], a)
	}
	parts := transform(a.values[0].(*list).items, func(it item) string { return c.write(it.value, a) })
	c.Spend(len(parts) * len(separator))
	return c.textOf(strings.Join(parts, separator))
}
