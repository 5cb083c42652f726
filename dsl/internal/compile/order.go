package compile

import (
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
)

// A ranking gives the order statistics of a list of numbers that vary.
type ranking struct {
	length circuit.ID
	// sorted is set where every item is in the list once. Otherwise values and weights are.
	sorted          []circuit.ID
	values, weights []circuit.ID
}

func (c *compiler) rankingOf(l *list, at grammar.Node) *ranking {
	type rankingKey *list
	return once(c, rankingKey(l), nowhere.place, func() *ranking {
		r := &ranking{length: c.length(l, at)}
		r.values = transform(l.items, func(it item) circuit.ID { return c.numberOf(it.value, at) })
		if slices.ContainsFunc(l.items, func(it item) bool { return !it.certain() }) {
			r.weights = transform(l.items, func(it item) circuit.ID { return c.If(it.present, it.weight, circuit.Zero) })
		} else {
			r.sorted = c.Sorted(r.values)
		}
		return r
	})
}

// ranked is the item at a position in rising order, counted from 0.
func (c *compiler) ranked(r *ranking, position circuit.ID) circuit.ID {
	if r.sorted == nil {
		return c.Ranked(r.values, r.weights, c.Binary(circuit.Add, position, circuit.One))
	}
	if i, known := c.Constant(position); known {
		return r.sorted[int(i.Float())]
	}
	return c.Pick(position, c.Options(r.sorted))
}

func (c *compiler) sorted(a call) value.Value {
	l := c.asList(a.argument("values"), a)
	descending := c.constant(a.argument("descending"), a, `"descending"`).Float() != 0
	type sortedKey struct {
		of         *list
		descending bool
	}
	return once(c, sortedKey{l, descending}, nowhere.place, func() *list {
		r, most := c.rankingOf(l, a), c.mostItems(l, a)
		c.reserve(most)
		items := make([]item, most)
		for i := range items {
			position := c.Int(i)
			if descending {
				position = c.Binary(circuit.Sub, r.length, c.Int(i+1))
			}
			items[i] = single(number{id: c.ranked(r, position)})
			items[i].present = c.Binary(circuit.Less, c.Int(i), r.length)
		}
		sorted := c.newList(items)
		sorted.packed = sorted.irregular
		return sorted
	})
}

// mostItems is the length of a list where no condition leaves an item out.
func (c *compiler) mostItems(l *list, at grammar.Node) (most int) {
	for _, run := range runs(l.items) {
		switch it := run[0]; {
		case it.pool.total > 0:
			most += it.pool.total
		case it.weight == circuit.One:
			most++
		default:
			fail(at, "sorted cannot take a list that pairs the players of a large group with other items; sort a list that has one item for each player")
		}
	}
	return most
}

func (c *compiler) quantileAt(a call) value.Value {
	l, p := c.asList(a.argument("values"), a), c.numberOf(a.argument("p"), a)
	valid := c.And(c.Binary(circuit.AtMost, circuit.Zero, p), c.Binary(circuit.AtMost, p, circuit.One))
	if len(l.items) == 0 || valid == circuit.Zero {
		fail(a, "quantile needs at least one number, and p from 0 to 1")
	}
	return c.quantile(l, c.Require(valid, p, "quantile has a wrong argument", "p must be from 0 to 1"), a)
}

// quantile weighs the two neighbours of a rank, which bounds it more tightly than
// adding a part of their gap to the lower one.
func (c *compiler) quantile(l *list, p circuit.ID, at grammar.Node) value.Value {
	r := c.rankingOf(l, at)
	rank := c.Binary(circuit.Mul, p, c.Binary(circuit.Sub, r.length, circuit.One))
	below := c.Unary(circuit.Floor, rank)
	part, lower := c.Binary(circuit.Sub, rank, below), c.ranked(r, below)
	if part == circuit.Zero {
		return number{id: lower}
	}
	upper := c.ranked(r, c.Unary(circuit.Ceil, rank))
	return number{id: c.Binary(circuit.Add, c.Binary(circuit.Mul, c.Binary(circuit.Sub, circuit.One, part), lower), c.Binary(circuit.Mul, part, upper))}
}
