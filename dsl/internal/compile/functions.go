package compile

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
)

// A function extends a built-in of package pure to arguments that vary. Those that
// have no entry take only constants, and numbers and text that have a few values.
type function struct {
	// apply may give nil, to leave a call to the built-in's own definition.
	apply func(*compiler, call) value.Value
	// always, if set, says which calls need apply even for constants.
	always func(call) bool
	// itemwise marks a function of each number in its first argument, x.
	itemwise bool
	// onNames marks a function of text, which takes a strategy as its name.
	onNames bool
}

var functions map[string]function

func init() {
	always := func(apply func(*compiler, call) value.Value) function {
		return function{apply: apply, always: func(call) bool { return true }}
	}
	functions = map[string]function{
		"abs": ofNumber(circuit.Abs), "sqrt": ofNumber(circuit.Sqrt), "exp": ofNumber(circuit.Exp),
		"log": ofNumber(circuit.Log), "floor": ofNumber(circuit.Floor), "ceil": ofNumber(circuit.Ceil),
		"sum": ofNumbers(circuit.Add), "product": ofNumbers(circuit.Mul),
		"min": ofNumbers(circuit.Min), "max": ofNumbers(circuit.Max),
		"sign":     {apply: (*compiler).sign, itemwise: true},
		"round":    {apply: (*compiler).round, itemwise: true},
		"clip":     {apply: (*compiler).clip, itemwise: true},
		"mean":     {always: overPlayers, apply: func(c *compiler, a call) value.Value { return number{id: c.mean(c.someNumbers(a), a)} }},
		"sd":       {apply: (*compiler).standardDeviation},
		"median":   {apply: func(c *compiler, a call) value.Value { return c.quantile(c.someNumbers(a), c.Float(0.5), a) }},
		"quantile": {apply: (*compiler).quantileAt},
		"sorted":   {apply: (*compiler).sorted},
		"unique":   {apply: (*compiler).unique},
		"cumsum":   {apply: (*compiler).cumsum},
		"any":      {apply: (*compiler).anyTrue},
		"all":      {apply: (*compiler).allTrue},
		"len":      {apply: (*compiler).len},
		"concat":   {apply: func(c *compiler, a call) value.Value { return c.gathered(a) }},
		"contains": {apply: (*compiler).contains, onNames: true},
		"number":   {apply: (*compiler).toNumber, onNames: true},
		"text":     {onNames: true},
		"known":    {apply: (*compiler).known},
		// count("hawk") and count(2) count players, which only a game can do.
		"count":      {apply: (*compiler).countOf, always: func(a call) bool { return !value.Is[*list](a.argument("condition")) }},
		"routes":     always((*compiler).routes),
		"all_routes": always((*compiler).allRoutes),
		"choice":     always((*compiler).choice),
		"truncated":  always((*compiler).truncated),
	}
	for family := range circuit.LawParameters {
		functions[family] = always((*compiler).distribution)
	}
}

func ofNumber(op circuit.Op) function {
	return function{itemwise: true, apply: func(c *compiler, a call) value.Value {
		return c.each(a.argument("x"), a, func(x circuit.ID) number { return number{id: c.Unary(op, x)} })
	}}
}

func ofNumbers(op circuit.Op) function {
	return function{always: overPlayers, apply: func(c *compiler, a call) value.Value {
		l := c.gathered(a)
		if len(l.items) == 0 && (op == circuit.Min || op == circuit.Max) {
			fail(a, "%s needs at least one number, but the list is empty; add one, as in %[1]s(0, LIST)", a.name)
		}
		return number{id: c.reduce(op, l, a)}
	}}
}

// overPlayers reports a call on a list over players. Even its constants are added
// up in the order that lets players share partial sums.
func overPlayers(a call) bool {
	return slices.ContainsFunc(a.rest, func(v value.Value) bool {
		l, ok := v.(*list)
		return ok && len(l.items) > 0 && l.items[0].slot > 0
	})
}

// gathered joins the lists and the single values among the arguments.
func (c *compiler) gathered(a call) *list {
	var items []item
	for _, argument := range a.rest {
		l, isList := c.content(argument).(*list)
		switch {
		case !isList:
			items = append(items, single(argument))
		case len(a.rest) == 1:
			return l
		default:
			c.reserve(len(items) + len(l.items))
			items = append(items, l.items...)
		}
	}
	return c.newList(items)
}

// someNumbers is gathered for a function that needs at least one.
func (c *compiler) someNumbers(a call) *list {
	l := c.gathered(a)
	if len(l.items) == 0 {
		fail(a, "%s needs at least one number, but the list is empty", a.name)
	}
	return l
}

func (c *compiler) mean(l *list, at grammar.Node) circuit.ID {
	return c.Binary(circuit.Div, c.reduce(circuit.Add, l, at), c.length(l, at))
}

func (c *compiler) standardDeviation(a call) value.Value {
	l := c.someNumbers(a)
	centre := c.mean(l, a)
	squares := c.tally(l, a, func(v value.Value) circuit.ID {
		gap := c.Binary(circuit.Sub, c.numberOf(v, a), centre)
		return c.Binary(circuit.Mul, gap, gap)
	})
	return number{id: c.Unary(circuit.Sqrt, c.Binary(circuit.Div, squares, c.Binary(circuit.Sub, c.length(l, a), circuit.One)))}
}

func (c *compiler) cumsum(a call) value.Value {
	terms, total := c.elements(c.asList(a.argument("values"), a), a), circuit.Zero
	return c.listOf(len(terms), func(i int) value.Value {
		total = c.Binary(circuit.Add, total, c.numberOf(terms[i], a))
		return number{id: total}
	})
}

func (c *compiler) holds(at grammar.Node) func(value.Value) circuit.ID {
	return func(v value.Value) circuit.ID { return c.Truth(c.numberOf(v, at)) }
}

func (c *compiler) fails(at grammar.Node) func(value.Value) circuit.ID {
	return func(v value.Value) circuit.ID { return c.Not(c.numberOf(v, at)) }
}

func (c *compiler) anyTrue(a call) value.Value {
	return number{c.some(c.gathered(a), a, c.holds(a)), true}
}

func (c *compiler) allTrue(a call) value.Value {
	return number{c.Not(c.some(c.gathered(a), a, c.fails(a))), true}
}

func (c *compiler) sign(a call) value.Value {
	return c.each(a.argument("x"), a, func(x circuit.ID) number {
		return number{id: c.Binary(circuit.Sub, c.Binary(circuit.Less, circuit.Zero, x), c.Binary(circuit.Less, x, circuit.Zero))}
	})
}

func (c *compiler) round(a call) value.Value {
	if _, known := c.Constant(c.numberOf(a.argument("digits"), a)); !known {
		return nil
	}
	scale := c.Binary(circuit.Pow, c.Int(10), c.Int(c.wholeNumber(a.argument("digits"), a, "digits", -15, 15)))
	return c.each(a.argument("x"), a, func(x circuit.ID) number {
		return number{id: c.Binary(circuit.Div, c.Unary(circuit.Round, c.Binary(circuit.Mul, x, scale)), scale)}
	})
}

func (c *compiler) clip(a call) value.Value {
	lo, hi := c.numberOf(a.argument("lo"), a), c.numberOf(a.argument("hi"), a)
	if c.Binary(circuit.Less, hi, lo) == circuit.One {
		fail(a, "clip needs lo to be at most hi")
	}
	return c.each(a.argument("x"), a, func(x circuit.ID) number {
		return number{id: c.Binary(circuit.Min, c.Binary(circuit.Max, x, lo), hi)}
	})
}

func (c *compiler) len(a call) value.Value {
	if value.Is[text](a.argument("value")) {
		return nil
	}
	return number{id: c.length(c.asList(a.argument("value"), a), a)}
}

func (c *compiler) countOf(a call) value.Value {
	if len(a.Arguments) == 0 {
		fail(a, "count needs a strategy, a facility or a list of conditions, as in count(hawk)")
	}
	argument := a.Arguments[0].Value
	return number{id: c.count(c.asStrategy(argument, a.argument("condition"), a.in), argument, a.in)}
}

func (c *compiler) contains(a call) value.Value {
	within, wanted := c.content(a.argument("within")), a.argument("item")
	if _, isName := c.asLabel(within); isName && value.Is[text](wanted) {
		return nil
	}
	return number{c.some(c.asList(within, a), a, func(v value.Value) circuit.ID { return c.numberOf(c.equal(v, wanted, a), a) }), true}
}

func (c *compiler) toNumber(a call) value.Value {
	if _, isName := c.asLabel(c.content(a.argument("text"))); isName {
		return nil
	}
	return c.each(a.argument("text"), a, func(x circuit.ID) number { return number{id: x} })
}

// known is true of a number that varies, since one that is undefined is an error.
func (c *compiler) known(a call) value.Value {
	x := c.numberOf(a.argument("x"), a)
	return number{c.Binary(circuit.AtMost, x, c.Float(math.Inf(1))), true}
}

// unique keeps an item where it is present and no earlier one equals it.
func (c *compiler) unique(a call) value.Value {
	items := slices.Clone(c.asList(a.argument("values"), a).items)
	for i := range items {
		it := &items[i]
		it.present, it.weight, it.pool = c.And(it.present, c.Binary(circuit.Less, circuit.Zero, it.weight)), circuit.One, pool{}
		for _, earlier := range items[:i] {
			repeats := c.And(earlier.present, c.numberOf(c.equal(earlier.value, it.value, a), a))
			it.present = c.And(it.present, c.Not(repeats))
		}
	}
	return c.newList(items)
}
