package circuit

import "slices"

// A formula is split on up to maxSplits truth values in a row, if it has at most maxSplitNodes that move.
const maxSplits, maxSplitNodes = 3, 500

// split rewrites a formula that uses a truth value more than once, such as wins * value - wins * bid,
// as a choice between its two cases. Where a box leaves that value in doubt, its bound is then the
// better case, and not a blend of the two that no strategy could have.
func (t *tightener) split(id ID, splits int) ID {
	uses := map[ID]int{}
	var visit func(ID)
	visit = func(id ID) {
		if t.moves(id) && len(uses) <= maxSplitNodes {
			if uses[id]++; uses[id] == 1 {
				t.operands(id, visit)
			}
		}
	}
	visit(id)
	condition := none
	for node, count := range uses {
		if n := t.nodes[node]; count > 1 && n.boolean && !n.fragile {
			condition = max(condition, node)
		}
	}
	if condition == none || splits == 0 || len(uses) > maxSplitNodes {
		return id
	}
	yes, no := t.substitute(id, map[ID]ID{condition: One}), t.substitute(id, map[ID]ID{condition: Zero})
	yes, no = t.split(yes, splits-1), t.split(no, splits-1)
	t.At = t.origins[condition]
	return t.If(condition, yes, no)
}

// substitute rebuilds a formula with some nodes replaced, and adds the rebuilt ones to those.
func (t *tightener) substitute(id ID, replaced map[ID]ID) ID {
	n := t.nodes[id]
	result, known := replaced[id]
	switch {
	case known:
		return result
	case !t.moves(id) || n.op.leaf():
		return id
	case n.op == pick:
		position, options := t.substitute(n.a, replaced), slices.Clone(t.lists[n.b].ids)
		for i, option := range options {
			options[i] = t.substitute(option, replaced)
		}
		t.At = t.origins[id]
		result = t.Pick(position, t.Options(options))
	case n.op == within:
		result = t.substitute(n.a, replaced)
	default:
		a, b := t.substitute(n.a, replaced), t.substitute(n.b, replaced)
		if t.At = t.origins[id]; n.op != Mul || a != Zero && b != Zero || n.fragile {
			result = t.Binary(n.op, a, b)
		}
	}
	replaced[id] = result
	return result
}
