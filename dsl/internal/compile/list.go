package compile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

var (
	errLongList   = fmt.Errorf("a list in a game can have at most %s items", wording.Thousands(circuit.MaxNodes))
	errAsymmetric = errors.New("the players of a group are interchangeable, but this tells them apart by their places in a list; " +
		"reduce the list with sum, mean, min or max, or declare individual players")
)

type list struct {
	items []item
	extent
	// irregular is set if some item has no fixed place.
	irregular bool
	// packed is set if the items that are absent all come last, so that the others
	// have fixed places.
	packed bool
	// lasting marks a list of players that every formula shares.
	lasting bool
	// reduced keeps the sum and such of a list that many players read.
	reduced map[circuit.Op]circuit.ID
}

// An extent is what a list or a record knows of all that it holds.
type extent struct {
	depth int
	// size counts the items at every depth, up to the limit on steps.
	size int
	// lowered is set once plain is known, which is nil unless all are constants.
	lowered bool
	plain   value.Value
}

// An item is a value that is in a list weight times, where present is 1.
type item struct {
	value           value.Value
	weight, present circuit.ID
	// owner is not 0 for a player of a group, whose place in the list means nothing.
	owner int
	// pool is set for a counted slot.
	pool pool
	// slot, from 1, is that of the player whom the item is about, if any.
	slot int
	// late marks the players after the one whose others these are.
	late bool
}

// A pool is a run of items whose weights add up to a known total.
type pool struct{ role, total int }

func single(v value.Value) item { return item{value: v, weight: circuit.One, present: circuit.One} }

func (it item) certain() bool { return it.weight == circuit.One && it.present == circuit.One }

func extentOf(v value.Value) extent {
	switch v := v.(type) {
	case *list:
		return v.extent
	case *record:
		return v.extent
	case label:
		return extentOf(v.carries)
	}
	return extent{depth: -1}
}

// hold adds a part to an extent.
func (c *compiler) hold(e *extent, v value.Value) {
	part := extentOf(v)
	e.depth, e.size = max(e.depth, part.depth+1), min(e.size+1+part.size, 4*circuit.MaxSteps)
	if e.depth > value.MaxNesting {
		fail(c.At, "%w", value.ErrNesting)
	}
}

func (c *compiler) newList(items []item) *list {
	c.Spend(3 + len(items))
	l := &list{items: items}
	for _, it := range items {
		c.hold(&l.extent, it.value)
		l.irregular = l.irregular || it.owner != 0 || !it.certain()
	}
	return l
}

// listOf makes a list of n values.
func (c *compiler) listOf(n int, element func(i int) value.Value) *list {
	c.reserve(n)
	items := make([]item, n)
	for i := range items {
		items[i] = single(element(i))
	}
	return c.newList(items)
}

// reserve pays for a list before it takes any memory.
func (c *compiler) reserve(n int) {
	if n > circuit.MaxNodes {
		fail(c.At, "%w", errLongList)
	}
	c.Spend(2 * n)
}

// recordOf makes a record with a value for each name, and leaves out those that are nil.
func (c *compiler) recordOf(names []string, field func(i int) value.Value) *record {
	c.Spend(20 + 5*len(names))
	r := &record{fields: make(map[string]value.Value, len(names))}
	for i, name := range names {
		if v := field(i); v != nil {
			r.names, r.fields[name] = append(r.names, name), v
			c.hold(&r.extent, v)
		}
	}
	return r
}

// asList also accepts a frame, as the list of its rows.
func (c *compiler) asList(v value.Value, at grammar.Node) *list {
	switch content := c.content(v).(type) {
	case *list:
		return content
	case value.Object:
		if length, row, ok := value.Sequence(content); ok {
			return once(c, content, nowhere.place, func() *list {
				return c.listOf(length, func(i int) value.Value { return c.lift(row(i)) })
			})
		}
	}
	fail(at, "expected a list, but got %s", describe(v))
	return nil
}

// elements gives the values of a list in which each has a fixed place.
func (c *compiler) elements(l *list, at grammar.Node) []value.Value {
	c.Spend(len(l.items))
	values := make([]value.Value, len(l.items))
	for i, it := range l.items {
		values[i] = c.placed(it, at)
	}
	return values
}

func (c *compiler) placed(it item, at grammar.Node) value.Value {
	if it.owner != 0 {
		fail(at, "%w", errAsymmetric)
	}
	if !it.certain() {
		fail(at, "the length of this list varies, so its items have no fixed places; reduce it with sum, min or max")
	}
	return it.value
}

func (c *compiler) mapList(l *list, apply func(value.Value) value.Value) *list {
	c.reserve(len(l.items))
	items := slices.Clone(l.items)
	for i := range items {
		items[i].value = apply(items[i].value)
	}
	mapped := c.newList(items)
	mapped.packed = l.packed
	return mapped
}

// zip pairs the items of two lists, without telling the players of a group apart.
func (c *compiler) zip(a, b *list, at grammar.Node, apply func(x, y value.Value) value.Value) *list {
	if !slices.EqualFunc(a.items, b.items, func(x, y item) bool {
		return x.owner == y.owner && x.weight == y.weight && x.present == y.present
	}) {
		if m, n := len(c.elements(a, at)), len(c.elements(b, at)); m != n {
			fail(at, "this works item by item, but the lists have %d and %d items", m, n)
		}
	}
	i := -1
	return c.mapList(a, func(x value.Value) value.Value { i++; return apply(x, b.items[i].value) })
}

func (c *compiler) comprehension(n *grammar.Comprehension, in scope) value.Value {
	over := c.evalLazily(n.Loops[0].Over, in)
	if others, ok := over.(*othersList); ok {
		if mapped := c.comprehendOthers(n, others, in); mapped != nil {
			return mapped
		}
	}
	return c.comprehend(n, c.asList(c.force(over), n.Loops[0].Over), in)
}

// comprehend runs a comprehension whose first loop is over a given list.
func (c *compiler) comprehend(n *grammar.Comprehension, first *list, in scope) *list {
	var items []item
	var loop func(loops []grammar.Loop, in scope, outer item)
	loop = func(loops []grammar.Loop, in scope, outer item) {
		if len(loops) == 0 {
			if outer.value = c.eval(n.Value, in); len(items) == circuit.MaxNodes {
				fail(n, "%w", errLongList)
			}
			c.Spend(2)
			items = append(items, outer)
			return
		}
		over := first
		if len(loops) < len(n.Loops) {
			over = c.asList(c.eval(loops[0].Over, in), loops[0].Over)
		}
		for _, it := range over.items {
			c.Spend(1)
			inner := in.with(loops[0].Name, it.value)
			if len(loops) < len(n.Loops) {
				it = c.nested(outer, it)
			}
			if condition := loops[0].Condition; condition != nil {
				it.present = c.And(it.present, c.number(condition, inner))
			}
			// A pool keeps all its items, so that their weights keep their total.
			if it.present != circuit.Zero || it.pool.total > 0 {
				loop(loops[1:], inner, it)
			}
		}
	}
	loop(n.Loops, in, item{})
	return c.newList(items)
}

// nested is the item for one turn of an inner loop within one of an outer loop.
func (c *compiler) nested(outer, inner item) item {
	both := item{weight: c.Binary(circuit.Mul, outer.weight, inner.weight), present: c.And(outer.present, inner.present)}
	if pair := [2]int{outer.owner, inner.owner}; pair != [2]int{} {
		if c.owners[pair] == 0 {
			c.Spend(10)
			c.owners[pair] = -len(c.owners) - 1
		}
		both.owner = c.owners[pair]
	}
	return both
}
