package circuit

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/exact"
)

// Unary applies an operation that has one operand.
func (c *Circuit) Unary(op Op, a ID) ID { return c.Binary(op, a, Zero) }

// Binary applies an operation, and simplifies the result.
func (c *Circuit) Binary(op Op, a, b ID) ID {
	if simpler, ok := c.simplify(op, a, b); ok {
		return simpler
	}
	return c.plain(op, a, b)
}

// plain applies an operation as it is written.
func (c *Circuit) plain(op Op, a, b ID) ID {
	t := c.nodes[a].above(c.nodes[b].traits)
	if c.nodes[a].op == constant && c.nodes[b].op == constant && op < either {
		if value, ok := c.fold(op, a, b); ok {
			return value
		}
		t.level, t.fragile = perProfile, true // it stays a node, so that an error can point at it
	}
	if a > b && (op == Add || op == Mul || op == Equal) {
		a, b = b, a
	}
	t.boolean = op.compares() || t.boolean && (op == Mul || op == Min || op == Max)
	t.fragile = t.fragile || op.partial() && (op != Div || c.nodes[b].op != constant || c.constants[c.nodes[b].a].Float() == 0)
	t.atoms, t.delicate = op.atoms(&c.nodes[a], &c.nodes[b]), op.delicate(&c.nodes[a], &c.nodes[b])
	t.depth++
	return c.intern(operation{op, a, b}, t)
}

// fold applies an operation to two constants, unless the result is undefined.
func (c *Circuit) fold(op Op, a, b ID) (ID, bool) {
	x, y := c.constants[c.nodes[a].a], c.constants[c.nodes[b].a]
	z := op.onNumbers(x, y)
	if c.deriving && op.jumps() && (!x.Exact() || !y.Exact()) {
		if result, tied := op.settle(x.Float(), y.Float(), c.errorOfConstant(a), c.errorOfConstant(b)); tied {
			z = exact.Of(result)
		}
	}
	if math.IsNaN(z.Float()) {
		return 0, false
	}
	id := c.Number(z)
	if !z.Exact() {
		e := op.errorAt(x.Float(), y.Float(), z.Float(), c.errorOfConstant(a), c.errorOfConstant(b))
		c.foldingErrors[id] = max(c.foldingErrors[id], e)
	}
	return id, true
}

func (c *Circuit) simplify(op Op, a, b ID) (ID, bool) {
	switch {
	case (op == Add || op == Sub) && b == Zero, (op == Mul || op == Div || op == Pow) && b == One:
		return a, true
	case op == Add && a == Zero, op == Mul && a == One:
		return b, true
	case op == Pow && b == c.Int(2):
		return c.plain(Mul, a, a), true
	case (op == Add || op == Sub) && c.nodes[a].random:
		// x - s*x becomes (1-s)*x, whose bounds are tighter.
		s, x := c.factor(a)
		if t, y := c.factor(b); x == y {
			return c.Binary(Mul, c.Binary(op, s, t), x), true
		}
	}
	return 0, false
}

// factor writes a node as a product whose first factor is not random.
func (c *Circuit) factor(id ID) (scale, rest ID) {
	switch n := &c.nodes[id]; {
	case n.op == Mul && !c.nodes[n.a].random:
		return n.a, n.b
	case n.op == Mul && !c.nodes[n.b].random:
		return n.b, n.a
	}
	return One, id
}

// Neg is -a.
func (c *Circuit) Neg(a ID) ID {
	// -(k + x) takes one pass over the conditions as -k - x.
	if n := c.nodes[a]; n.op == Add && c.nodes[n.a].random != c.nodes[n.b].random {
		if c.nodes[n.a].random {
			n.a, n.b = n.b, n.a
		}
		return c.Binary(Sub, c.Binary(Sub, Zero, n.a), n.b)
	}
	return c.Binary(Sub, Zero, a)
}

// Not is 1 where a is 0, and 0 elsewhere.
func (c *Circuit) Not(a ID) ID { return c.Binary(Equal, a, Zero) }

// Truth is 0 where a is 0, and 1 elsewhere.
func (c *Circuit) Truth(a ID) ID {
	if c.nodes[a].boolean {
		return a
	}
	return c.Not(c.Not(a))
}

// And is 1 where neither a nor b is 0. Where a is 0, b may be undefined.
func (c *Circuit) And(a, b ID) ID {
	if b == One {
		return c.Truth(a)
	}
	return c.If(a, c.Truth(b), Zero)
}

// If is yes where the condition is not 0, and no elsewhere.
func (c *Circuit) If(condition, yes, no ID) ID {
	if condition == One {
		return yes
	}
	return c.Pick(c.Truth(condition), c.Options([]ID{no, yes}))
}

// Options names a list of nodes to pick from.
type Options int32

type optionList struct {
	ids []ID
	// same is set if all the options are one node.
	same bool
	traits
}

// Options finds or makes a list, which must not be empty.
func (c *Circuit) Options(ids []ID) Options {
	c.Spend(len(ids))
	key, t := make([]byte, 0, 4*len(ids)), traits{boolean: true, atoms: atomless}
	for _, id := range ids {
		key, t = binary.LittleEndian.AppendUint32(key, uint32(id)), t.above(c.nodes[id].traits)
	}
	list, known := c.listIDs[string(key)]
	if !known {
		list = Options(len(c.lists))
		c.lists, c.listIDs[string(key)] = append(c.lists, optionList{slices.Clone(ids), slices.Min(ids) == slices.Max(ids), t}), list
	}
	return list
}

// Pick is the option at a position, counted from 0.
func (c *Circuit) Pick(position ID, options Options) ID {
	if c.nodes[position].atoms == inexact && !c.nodes[position].boolean {
		position = c.Unary(nearWhole, position)
	}
	list, at := c.lists[options], c.nodes[position]
	t := list.above(at.traits)
	if x, known := c.Constant(position); known {
		if i, ok := whole(x.Float(), len(list.ids)); ok {
			return list.ids[i]
		}
		t.level = max(t.level, perProfile)
	}
	safe := at.op == strategy || at.op == index || at.boolean && len(list.ids) > 1
	if safe && list.same && !at.fragile {
		return list.ids[0]
	}
	t.boolean, t.atoms, t.fragile = list.boolean, list.atoms, t.fragile || !safe
	t.depth++
	return c.intern(operation{pick, position, ID(options)}, t)
}

// whole reads x as a position in a list of n items.
func whole(x float64, n int) (int, bool) {
	if !(x >= 0 && x < float64(n)) {
		return 0, false
	}
	return int(x), float64(int(x)) == x
}

// Among returns value, and records for the sake of bounds that it is a sum of
// so many terms, each equal to one of the candidates. Unless there is only one
// term, the profile alone must decide how often each candidate comes.
func (c *Circuit) Among(value ID, terms int, candidates []ID) ID {
	if _, known := c.Constant(value); known {
		return value
	}
	bounds := candidates[0]
	for _, candidate := range candidates[1:] {
		bounds = c.plain(either, bounds, candidate)
	}
	t := c.nodes[value].traits
	t.depth, t.delicate = max(t.depth, c.nodes[bounds].depth)+2, false
	return c.intern(operation{within, value, c.plain(repeat, c.Int(terms), bounds)}, t)
}

// operands calls visit for each node that a node's value is computed from.
func (c *Circuit) operands(id ID, visit func(ID)) {
	n := c.nodes[id]
	if n.op.leaf() {
		return
	}
	visit(n.a)
	if n.op == pick {
		for _, option := range c.lists[n.b].ids {
			visit(option)
		}
	} else if n.op >= Add {
		visit(n.b)
	}
}
