package compile

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

func (c *compiler) eval(e grammar.Expr, in scope) value.Value { return c.force(c.evalLazily(e, in)) }

// evalLazily may give an *othersList, which only force turns into a list.
func (c *compiler) evalLazily(e grammar.Expr, in scope) value.Value {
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

func (c *compiler) dispatch(e grammar.Expr, in scope) value.Value {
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
		return c.listOf(len(n.Items), func(i int) value.Value { return c.eval(n.Items[i], in) })
	case *grammar.Comprehension:
		return c.comprehension(n, in)
	case *grammar.Record:
		names := transform(n.Fields, func(field grammar.Binding) string { return field.Name })
		return c.recordOf(names, func(i int) value.Value { return c.eval(n.Fields[i].Value, in) })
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
func (c *compiler) conditional(n *grammar.If, in scope) value.Value {
	switch condition := c.Truth(c.number(n.Condition, in)); condition {
	case circuit.One:
		return c.evalLazily(n.Then, in)
	case circuit.Zero:
		return c.evalLazily(n.Else, in)
	default:
		yes, no := c.eval(n.Then, in), c.eval(n.Else, in)
		return c.choose(condition, []value.Value{no, yes}, n)
	}
}

func (c *compiler) span(n *grammar.Span, in scope) value.Value {
	nodes, parts := []grammar.Expr{n.From, n.To, n.Step}, []value.Value{2: number{id: circuit.One}}
	for i, node := range nodes {
		if node != nil {
			parts[i] = number{id: c.number(node, in)}
		}
	}
	items := c.byCases(parts, n, func(parts value.List) (value.Value, error) {
		from, to, step := parts[0].(value.Number), parts[1].(value.Number), parts[2].(value.Number)
		if size := to.Sub(from).Div(step).Float(); size >= circuit.MaxNodes {
			return nil, fmt.Errorf("this range has %s items, but %w", wording.Number(math.Floor(size)+1), errLongList)
		}
		return value.Span(from, to, step)
	})
	for i := 0; items == nil; i++ {
		c.constant(parts[i], nodes[i], "each part of a range")
	}
	if n.Step == nil {
		c.noteLoneItem(c.lower(parts[0]), c.lower(parts[1]))
	}
	return items
}

func (c *compiler) index(n *grammar.Index, in scope) value.Value {
	of, key := c.eval(n.Of, in), c.evalLazily(n.At, in)
	return c.itemByItem(indexOf{n, keyOf(of)}, []value.Value{key}, func(v []value.Value) value.Value { return c.lookUp(of, v[0], n) })
}

func (c *compiler) lookUp(of, key value.Value, n *grammar.Index) value.Value {
	if keys, ok := key.(*list); ok {
		return c.mapList(keys, func(key value.Value) value.Value { return c.lookUp(of, key, n) })
	}
	if r, ok := c.content(of).(*record); ok {
		return c.entry(r, key, n.At)
	}
	if name, ok := key.(text); ok {
		if spelt, known := c.spelling(name); known {
			return c.member(of, &grammar.Field{Pos: n.At.Position(), Name: spelt}, nowhere)
		}
	}
	l := c.asList(of, n.Of)
	if l.packed {
		l = c.listOf(len(l.items), func(i int) value.Value { return l.items[i].value })
	}
	position := c.position(key, n.At)
	if _, known := c.Constant(position); !known && len(l.items) > 0 {
		return c.choose(position, c.elements(l, n), n.At)
	}
	if l.irregular {
		c.elements(l, n)
	}
	i := c.constant(number{id: position}, n.At, "a position in an empty list").Float()
	if i > 0 && len(l.items) == 1 && ofStrategies(l) {
		if _, carriesList := c.content(l.items[0].value).(*list); carriesList {
			fail(n.At, "this is a list of one strategy; take that strategy first, as in others.strategy[1][%s]", wording.Number(i+1))
		}
	}
	if i < 0 || i >= float64(len(l.items)) || i != float64(int(i)) {
		fail(n.At, "there is no item %s; the list has %s, counted from 1", wording.Number(i+1), wording.Count(len(l.items), "item", "items"))
	}
	return l.items[int(i)].value
}

// position counts from 0. Used as an index, a strategy that carries no number
// counts as its position among the strategies of its player.
func (c *compiler) position(key value.Value, at grammar.Node) circuit.ID {
	if p, ok := key.(player); ok {
		key = c.identity(p)
	}
	if l, ok := key.(label); ok && l.names != nil {
		if _, isNumber := l.carries.(number); !isNumber {
			return l.position
		}
	}
	return c.Binary(circuit.Sub, c.numberOf(key, at), circuit.One)
}

// entry looks a record up by text, or by the name of a strategy or a player.
func (c *compiler) entry(r *record, key value.Value, at grammar.Node) value.Value {
	if name, known := c.spelling(key); known {
		return fieldOf(r, name, at)
	}
	if name, ok := key.(text); ok && c.picks[name.id].options != nil {
		p := c.picks[name.id]
		return c.choose(p.position, transform(p.options, func(id circuit.ID) value.Value { return c.entry(r, text{id}, at) }), at)
	}
	l, ok := key.(label)
	if !ok || l.names == nil {
		fail(at, "a record is looked up by constant text, a strategy or a player, but this is %s", describe(key))
	}
	return c.choose(l.position, transform(l.names, func(name string) value.Value { return fieldOf(r, name, at) }), at)
}

func fieldOf(r *record, name string, at grammar.Node) value.Value {
	v, ok := r.fields[name]
	if !ok {
		fail(at, "this record has no field %q%s", name, wording.SuggestOrList(name, slices.Sorted(slices.Values(r.names))))
	}
	return v
}

// An indexOf names the act of looking items up in one value.
type indexOf struct {
	at *grammar.Index
	in any
}
