package compile

import (
	"maps"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

func (c *compiler) index(n *grammar.Index, in scope) value {
	of, key := c.eval(n.Of, in), c.eval(n.At, in)
	if l, ok := key.(*list); ok {
		return c.mapList(l, func(key value) value { return c.lookUp(of, key, n) })
	}
	return c.lookUp(of, key, n)
}

func (c *compiler) lookUp(of, key value, n *grammar.Index) value {
	if r, ok := c.content(of).(*record); ok {
		return c.entry(r, key, n.At)
	}
	l := c.asList(of, n.Of)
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

// position counts from 0. A strategy that carries no number stands for its
// place among the strategies of its player.
func (c *compiler) position(key value, at grammar.Node) circuit.ID {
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
func (c *compiler) entry(r *record, key value, at grammar.Node) value {
	if name, known := c.spelling(key); known {
		return fieldOf(r, name, at)
	}
	l, ok := key.(label)
	if !ok || l.names == nil {
		fail(at, "a record is looked up by constant text, a strategy or a player, but this is %s", describe(key))
	}
	return c.choose(l.position, transform(l.names, func(name string) value { return fieldOf(r, name, at) }), at)
}

func fieldOf(r *record, name string, at grammar.Node) value {
	v, ok := r.fields[name]
	if !ok {
		fail(at, "this record has no field %q%s", name, wording.SuggestOrList(name, slices.Sorted(maps.Keys(r.fields))))
	}
	return v
}
