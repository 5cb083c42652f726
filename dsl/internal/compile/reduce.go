package compile

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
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
	for items := l.items; len(items) > 0; {
		n := 1
		for items[0].pool.total > 0 && n < len(items) && items[n].pool == items[0].pool && items[n].owner > items[n-1].owner {
			n++
		}
		if term := c.reduceRun(op, items[:n], at); items[0].late {
			late = append(late, term)
		} else {
			early = append(early, term)
		}
		items = items[n:]
	}
	if slices.Reverse(late); len(late) > 0 {
		early = append(early, c.fold(op, late))
	}
	if l.reduced == nil {
		l.reduced = map[circuit.Op]circuit.ID{}
	}
	l.reduced[op] = c.fold(op, early)
	return l.reduced[op]
}

// fold keeps long lists shallow by combining them a stretch at a time.
func (c *compiler) fold(op circuit.Op, terms []circuit.ID) circuit.ID {
	const stretch = 4096
	if len(terms) == 0 {
		return c.Float(neutral[op])
	}
	if len(terms) > stretch {
		return c.Binary(op, c.fold(op, terms[:stretch]), c.fold(op, terms[stretch:]))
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
		return c.fold(op, terms)
	case op != circuit.Add:
		total = 1
	}
	return c.Among(c.fold(op, terms), total, values)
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
func (c *compiler) tally(l *list, at grammar.Node, test func(value) circuit.ID) circuit.ID {
	return c.reduce(circuit.Add, c.mapList(l, func(v value) value { return number{id: test(v)} }), at)
}

func (c *compiler) length(l *list, at grammar.Node) circuit.ID {
	return c.tally(l, at, func(value) circuit.ID { return circuit.One })
}

// some is 1 if a test is 1 for any item.
func (c *compiler) some(l *list, at grammar.Node, test func(value) circuit.ID) circuit.ID {
	return c.Binary(circuit.Less, circuit.Zero, c.tally(l, at, test))
}
