package circuit

import "slices"

// Interval arithmetic forgets that two operands hold the same number, so x / (x + y) has no
// bounds near 0, and x == max(x, y) is never sure. A tightener rewrites a player's utility
// to an equal formula in which their strategy comes up less often, and takes its slopes.
type tightener struct {
	*Circuit
	// own has the inputs of the strategy. A node moves if it depends on them.
	own    []ID
	listed bool
	moving map[ID]bool
	tight  map[ID]ID
	// shares marks the nodes that share made.
	shares map[ID]bool
}

func newTightener(c *Circuit, own []ID, listed bool) *tightener {
	return &tightener{Circuit: c, own: own, listed: listed, moving: map[ID]bool{}, tight: map[ID]ID{}, shares: map[ID]bool{}}
}

func (t *tightener) moves(id ID) bool {
	moves, known := t.moving[id]
	if !known {
		t.Spend(1)
		moves = slices.Contains(t.own, id)
		t.operands(id, func(operand ID) { moves = t.moves(operand) || moves })
		t.moving[id] = moves
	}
	return moves
}

func (t *tightener) tighten(id ID) ID {
	if !t.moves(id) || t.nodes[id].op.leaf() {
		return id
	}
	tight, known := t.tight[id]
	if !known {
		tight = t.rewrite(id)
		t.tight[id] = tight
	}
	return tight
}

func (t *tightener) rewrite(id ID) ID {
	n := t.nodes[id]
	switch {
	case n.op == pick:
		position, options := t.tighten(n.a), slices.Clone(t.lists[n.b].ids)
		for i, option := range options {
			options[i] = t.tighten(option)
		}
		t.At = t.origins[id]
		return t.Pick(position, t.Options(options))
	case n.op == within:
		return t.tighten(n.a)
	case n.op == Add || n.op == Min || n.op == Max:
		// What does not move is then combined once, and not again for each strategy.
		if core, rest, ok := t.peel(n.op, id, none); ok {
			return t.remade(id, n.op, t.tighten(core), rest)
		}
	case n.op.compares():
		if plain, ok := t.againstExtreme(id); ok {
			return plain
		}
	case n.op == Div:
		if share, ok := t.share(id, n.a, maxFactors); ok {
			return share
		}
		if divisor := t.tighten(n.b); t.counts(divisor) { // it is at least 1 wherever the quotient is defined
			return t.remade(id, Div, t.tighten(n.a), t.bounded(divisor, t.plain(Max, divisor, One)))
		}
	}
	return t.remade(id, n.op, t.tighten(n.a), t.tighten(n.b))
}

// remade is an operation that takes the place of a node in the source.
func (t *tightener) remade(id ID, op Op, a, b ID) ID {
	t.At = t.origins[id]
	return t.plain(op, a, b)
}

const none ID = -1

// peel writes a node as an operation on a core that moves and a rest that does not. It goes
// no deeper than a given core, and reports false if there is no rest.
func (t *tightener) peel(op Op, id, deepest ID) (core, rest ID, ok bool) {
	for n := t.nodes[id]; id != deepest && n.op == op && t.moves(n.a) != t.moves(n.b); n = t.nodes[id] {
		if t.moves(n.b) {
			n.a, n.b = n.b, n.a
		}
		if ok {
			n.b = t.remade(id, op, rest, n.b)
		}
		id, rest, ok = n.a, n.b, true
	}
	return id, rest, ok && (deepest == none || id == deepest)
}

// againstExtreme rewrites a comparison of x with max(x, rest) or min(x, rest) as one of x with rest.
func (t *tightener) againstExtreme(id ID) (ID, bool) {
	n := t.nodes[id]
	sure := func(holds bool) (ID, bool) {
		if holds {
			return One, !n.fragile
		}
		return Zero, !n.fragile
	}
	if n.a == n.b {
		return sure(n.op != Less)
	}
	for _, extreme := range []Op{Max, Min} {
		for _, onRight := range []bool{true, false} {
			x, other := n.a, n.b
			if !onRight {
				x, other = other, x
			}
			_, rest, ok := t.peel(extreme, other, x)
			if !ok {
				continue
			}
			// The extreme differs from x exactly where less is below more.
			less, more := t.tighten(x), rest
			if extreme == Min {
				less, more = more, less
			}
			switch ordered := onRight == (extreme == Max); {
			case ordered && n.op == Less:
				return t.remade(id, Less, less, more), true
			case n.op == Equal || !ordered && n.op == AtMost:
				return t.remade(id, AtMost, more, less), true
			}
			return sure(n.op == AtMost)
		}
	}
	return 0, false
}

// maxFactors is how deep in a product share looks for its numerator.
const maxFactors = 4

// share finds x / (x + rest) in a quotient, and bounds it as 1 / (1 + rest / x).
func (t *tightener) share(quotient, x ID, depth int) (ID, bool) {
	if _, rest, ok := t.peel(Add, t.nodes[quotient].b, x); ok {
		x = t.tighten(x)
		value := t.remade(quotient, Div, x, t.plain(Add, x, rest))
		share := t.bounded(value, t.plain(Div, One, t.plain(Add, One, t.plain(Div, rest, x))))
		t.shares[share] = true
		return share, true
	}
	if n := t.nodes[x]; n.op == Mul && depth > 0 {
		for _, factors := range [][2]ID{{n.a, n.b}, {n.b, n.a}} {
			if share, ok := t.share(quotient, factors[0], depth-1); ok {
				return t.remade(quotient, Mul, share, t.tighten(factors[1])), true
			}
		}
	}
	return 0, false
}

// counts reports a sum of truth values.
func (t *tightener) counts(id ID) bool {
	t.Spend(1)
	n := t.nodes[id]
	return n.boolean || n.op == Add && t.counts(n.a) && t.counts(n.b)
}

// variablePart leaves out the terms of a sum that do not move, such as noise. They drop out
// of every gain.
func (t *tightener) variablePart(id ID) ID {
	t.Spend(1)
	switch n := t.nodes[id]; {
	case !t.moves(id):
		return Zero
	case n.op == Add || n.op == Sub:
		a, b := t.variablePart(n.a), t.variablePart(n.b)
		if b == Zero || a == Zero && n.op == Add {
			return a + b
		}
		return t.remade(id, n.op, a, b)
	}
	return id
}

// slopes gives a node's derivative in each dimension, which holds wherever nothing jumps.
func (t *tightener) slopes(id ID) (slopes []ID) {
	for _, input := range t.own {
		if !t.listed {
			slopes = append(slopes, t.slope(id, map[ID]ID{input: One}))
		}
	}
	return slopes
}

func (t *tightener) slope(id ID, known map[ID]ID) ID {
	slope, ok := known[id]
	if n := t.nodes[id]; !ok && t.moves(id) && !n.op.leaf() && !n.op.givesWhole() && n.op != Mod {
		slope = t.chainRule(id, known)
		known[id] = slope
	}
	return slope
}

func (t *tightener) chainRule(id ID, known map[ID]ID) ID {
	n := t.nodes[id]
	times := func(a, b ID) ID {
		if a == Zero || b == Zero {
			return Zero
		}
		return t.Binary(Mul, a, b)
	}
	if n.op == pick {
		options := slices.Clone(t.lists[n.b].ids)
		for i, option := range options {
			options[i] = t.slope(option, known)
		}
		return t.Pick(n.a, t.Options(options))
	}
	if inner := t.nodes[n.a]; n.op == within && t.shares[id] {
		return times(t.slope(inner.a, known), t.plain(Div, t.plain(Sub, One, id), inner.b))
	}
	da := t.slope(n.a, known)
	switch n.op {
	case within:
		return da
	case Abs:
		return t.If(t.plain(Less, n.a, Zero), t.Neg(da), da)
	case Sqrt:
		return times(da, t.plain(Div, t.Float(0.5), id))
	case Exp:
		return times(da, id)
	case Log:
		return times(da, t.plain(Div, One, n.a))
	}
	db := t.slope(n.b, known)
	switch n.op {
	case Mul:
		return t.Binary(Add, times(da, n.b), times(n.a, db))
	case Div:
		return t.plain(Div, t.Binary(Sub, da, times(id, db)), n.b)
	case Pow:
		inBase := times(da, times(n.b, t.plain(Pow, n.a, t.Binary(Sub, n.b, One))))
		return t.Binary(Add, inBase, times(db, times(id, t.plain(Log, n.a, Zero))))
	case Min:
		return t.If(t.plain(Less, n.a, n.b), da, db)
	case Max:
		return t.If(t.plain(Less, n.a, n.b), db, da)
	}
	return t.Binary(n.op, da, db)
}
