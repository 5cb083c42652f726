package compile

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
)

// neutral is the value that leaves the result of a reduction as it is.
var neutral = map[circuit.Op]float64{circuit.Add: 0, circuit.Mul: 1, circuit.Min: math.Inf(1), circuit.Max: math.Inf(-1)}

// reduce combines the numbers of a list. It goes forwards through the players
// before one's own place and backwards through those after, so that the others
// of all players share their partial results.
func (c *compiler) reduce(op circuit.Op, l *list, at grammar.Node) circuit.ID {
	if result, known := l.reduced[op]; known {
		return result
	}
	c.At = at
	var early, late []circuit.ID
	for _, run := range runs(l.items) {
		if term := c.reduceRun(op, run, at); run[0].late {
			late = append(late, term)
		} else {
			early = append(early, term)
		}
	}
	if slices.Reverse(late); len(late) > 0 {
		early = append(early, c.combine(op, late))
	}
	if l.reduced == nil {
		l.reduced = map[circuit.Op]circuit.ID{}
	}
	l.reduced[op] = c.combine(op, early)
	return l.reduced[op]
}

// runs cuts items into pools and single items.
func runs(items []item) (runs [][]item) {
	for len(items) > 0 {
		n := 1
		for items[0].pool.total > 0 && n < len(items) && items[n].pool == items[0].pool && items[n].owner > items[n-1].owner {
			n++
		}
		runs, items = append(runs, items[:n]), items[n:]
	}
	return runs
}

// stretch is the most terms that are combined in a row.
const stretch = 4096

// combine keeps long lists shallow by combining them a stretch at a time.
func (c *compiler) combine(op circuit.Op, terms []circuit.ID) circuit.ID {
	if len(terms) == 0 {
		return c.Float(neutral[op])
	}
	if len(terms) > stretch {
		return c.Binary(op, c.combine(op, terms[:stretch]), c.combine(op, terms[stretch:]))
	}
	result := terms[0]
	for _, term := range terms[1:] {
		result = c.Binary(op, result, term)
	}
	return result
}

// reduceRun combines a single item, or the items of a pool.
func (c *compiler) reduceRun(op circuit.Op, run []item, at grammar.Node) circuit.ID {
	if run[0].certain() {
		return c.numberOf(run[0].value, at)
	}
	nothing := c.Float(neutral[op])
	values, terms := make([]circuit.ID, len(run)), make([]circuit.ID, len(run))
	for i, it := range run {
		values[i] = c.If(it.present, c.numberOf(it.value, at), nothing)
		terms[i] = c.If(c.Binary(circuit.Less, circuit.Zero, it.weight), c.repeat(op, values[i], it.weight), nothing)
	}
	total := run[0].pool.total
	switch {
	case total == 0:
		return terms[0]
	case slices.Min(values) == slices.Max(values):
		return c.repeat(op, values[0], c.Int(total))
	case op == circuit.Mul:
		return c.combine(op, terms)
	case op != circuit.Add:
		total = 1
	}
	return c.Among(c.combine(op, terms), total, values)
}

// repeat combines so many copies of x.
func (c *compiler) repeat(op circuit.Op, x, copies circuit.ID) circuit.ID {
	switch op {
	case circuit.Add:
		return c.Binary(circuit.Mul, x, copies)
	case circuit.Mul:
		return c.Binary(circuit.Pow, x, copies)
	}
	return x
}

// tally counts the items of a list for which a test is 1.
func (c *compiler) tally(l *list, at grammar.Node, test func(value.Value) circuit.ID) circuit.ID {
	return c.reduce(circuit.Add, c.mapList(l, func(v value.Value) value.Value { return number{id: test(v)} }), at)
}

func (c *compiler) length(l *list, at grammar.Node) circuit.ID {
	return c.tally(l, at, func(value.Value) circuit.ID { return circuit.One })
}

// some is 1 if a test is 1 for any item.
func (c *compiler) some(l *list, at grammar.Node, test func(value.Value) circuit.ID) circuit.ID {
	return c.Binary(circuit.Less, circuit.Zero, c.tally(l, at, test))
}
