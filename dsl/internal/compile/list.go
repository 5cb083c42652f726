package compile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// maxNesting limits how deep lists and records hold each other.
const maxNesting = 200

var (
	errLongList   = fmt.Errorf("a list in a game can have at most %s items", wording.Thousands(circuit.MaxNodes))
	errNesting    = fmt.Errorf("lists and records can nest at most %d deep", maxNesting)
	errAsymmetric = errors.New("the players of a group are interchangeable, but this tells them apart by their places in a list; " +
		"reduce the list with sum, mean, min or max, or declare individual players")
)

type list struct {
	items []item
	depth int
	// irregular is set if some item has no fixed place.
	irregular bool
	// lasting marks a list of players that every formula shares.
	lasting bool
	// reduced keeps the sum and such of a list that many players read.
	reduced map[circuit.Op]circuit.ID
}

// An item is a value that is in a list weight times, where present is 1.
type item struct {
	value           value
	weight, present circuit.ID
	// owner is not 0 for a player of a group, whose place in the list means nothing.
	owner int
	// pool is set for a counted slot.
	pool pool
	// late marks the players after the one whose others these are.
	late bool
}

// A pool is a run of items whose weights add up to a known total.
type pool struct{ role, total int }

func single(v value) item { return item{value: v, weight: circuit.One, present: circuit.One} }

func (it item) certain() bool { return it.weight == circuit.One && it.present == circuit.One }

func (c *compiler) deeper(depth int, v value) int {
	switch v := v.(type) {
	case *list:
		depth = max(depth, v.depth+1)
	case *record:
		depth = max(depth, v.depth+1)
	case label:
		return c.deeper(depth, v.carries)
	}
	if depth > maxNesting {
		fail(c.At, "%w", errNesting)
	}
	return depth
}

func (c *compiler) newList(items []item) *list {
	c.Spend(3 + len(items))
	l := &list{items: items}
	for _, it := range items {
		l.depth = c.deeper(l.depth, it.value)
		l.irregular = l.irregular || it.owner != 0 || !it.certain()
	}
	return l
}

// listOf makes a list of n values.
func (c *compiler) listOf(n int, element func(i int) value) *list {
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

func (c *compiler) newRecord(fields map[string]value) *record {
	c.Spend(20 + 5*len(fields))
	r := &record{fields: fields}
	for _, v := range fields {
		r.depth = c.deeper(r.depth, v)
	}
	return r
}

func (c *compiler) asList(v value, at grammar.Node) *list {
	l, ok := c.content(v).(*list)
	if !ok {
		fail(at, "expected a list, but got %s", describe(v))
	}
	return l
}

// elements gives the values of a list in which each has a fixed place.
func (c *compiler) elements(l *list, at grammar.Node) []value {
	c.Spend(len(l.items))
	values := make([]value, len(l.items))
	for i, it := range l.items {
		values[i] = c.placed(it, at)
	}
	return values
}

func (c *compiler) placed(it item, at grammar.Node) value {
	if it.owner != 0 {
		fail(at, "%w", errAsymmetric)
	}
	if !it.certain() {
		fail(at, "the length of this list varies, so its items have no fixed places; reduce it with sum, min or max")
	}
	return it.value
}

func (c *compiler) mapList(l *list, apply func(value) value) *list {
	c.reserve(len(l.items))
	items := slices.Clone(l.items)
	for i := range items {
		items[i].value = apply(items[i].value)
	}
	return c.newList(items)
}

// zip pairs the items of two lists, without telling the players of a group apart.
func (c *compiler) zip(a, b *list, at grammar.Node, apply func(x, y value) value) *list {
	if !slices.EqualFunc(a.items, b.items, func(x, y item) bool {
		return x.owner == y.owner && x.weight == y.weight && x.present == y.present
	}) {
		if m, n := len(c.elements(a, at)), len(c.elements(b, at)); m != n {
			fail(at, "this works item by item, but the lists have %d and %d items", m, n)
		}
	}
	i := -1
	return c.mapList(a, func(x value) value { i++; return apply(x, b.items[i].value) })
}
