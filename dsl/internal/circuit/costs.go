package circuit

import (
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// Where players may take any route, the loads are inputs, and each facility's cost is a program.

// Input makes a number that is given from outside, as a draw without a law.
func (c *Circuit) Input() ID {
	n := int32(len(c.draws))
	c.draws = append(c.draws, Draw{})
	return c.add(operation{draw, ID(n), 0}, traits{random: true, atoms: nearest, sources: sources{{n, n + 1}}})
}

// Inputs has the distribution of each draw, and nil for each Input.
func (c *Circuit) Inputs() []*dist.Distribution {
	inputs := make([]*dist.Distribution, len(c.draws))
	for i, d := range c.draws {
		if d.Law != nil {
			inputs[i] = d.Law.Distribution
		}
	}
	return inputs
}

// Program makes programs for one node.
func (c *Circuit) Program(id ID) func() unlisted.Program { return c.programs([]ID{id}) }

// ReadsOnly reports that a node depends on no part of the profile, and on no Input but one.
func (c *Circuit) ReadsOnly(id, input ID) bool {
	seen, only := map[ID]bool{input: true}, true
	var visit func(ID)
	visit = func(id ID) {
		if seen[id] {
			return
		}
		n := c.nodes[id]
		seen[id], only = true, only && (n.op < strategy || n.op > index) && (n.op != draw || c.draws[n.a].Law != nil)
		c.operands(id, visit)
	}
	visit(id)
	c.Spend(len(seen))
	return only
}

// Slope gives b where a node is a + b × input, and neither a nor b reads that input.
func (c *Circuit) Slope(id, input ID) (b ID, linear bool) {
	slopes, linear := map[ID]ID{input: One}, true
	var slope func(ID) ID
	free := func(id ID) bool { return slope(id) == Zero }
	derive := func(n node) ID {
		switch {
		case n.op.leaf():
		case n.op == within:
			return slope(n.a)
		case n.op == pick:
			var options []ID
			for _, option := range c.lists[n.b].ids {
				options = append(options, slope(option))
			}
			if list := c.Options(options); free(n.a) && c.lists[list].same {
				return options[0]
			} else if free(n.a) {
				return c.Pick(n.a, list)
			}
			linear = false
		case free(n.a) && (n.op < Add || free(n.b)):
		case n.op == Add || n.op == Sub:
			return c.Binary(n.op, slope(n.a), slope(n.b))
		case (n.op == Mul || n.op == Div) && free(n.b):
			return c.Binary(n.op, slope(n.a), n.b)
		case n.op == Mul && free(n.a):
			return c.Binary(Mul, n.a, slope(n.b))
		default:
			linear = false
		}
		return Zero
	}
	slope = func(id ID) ID {
		if _, known := slopes[id]; !known {
			c.Spend(1)
			slopes[id] = derive(c.nodes[id])
		}
		return slopes[id]
	}
	b = slope(id)
	return b, linear
}

// SDs bounds the standard deviation of each of some nodes, over all profiles at once.
func (c *Circuit) SDs(ids []ID) []float64 {
	m, sds := newMoments(c), make([]float64, len(ids))
	m.slot = -1
	m.clock++
	for i, id := range ids {
		sds[i] = m.spread(id).sd
	}
	return sds
}
