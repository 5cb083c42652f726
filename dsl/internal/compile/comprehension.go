package compile

import (
	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
)

func (c *compiler) comprehension(n *grammar.Comprehension, in scope) value {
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
		for _, it := range c.asList(c.eval(loops[0].Over, in), loops[0].Over).items {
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
