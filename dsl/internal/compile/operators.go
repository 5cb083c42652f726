package compile

import (
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

var operators = map[string]circuit.Op{
	"+": circuit.Add, "-": circuit.Sub, "*": circuit.Mul, "/": circuit.Div, "%": circuit.Mod, "^": circuit.Pow,
	"<": circuit.Less, "<=": circuit.AtMost, ">": circuit.Less, ">=": circuit.AtMost,
}

func (c *compiler) unary(n *grammar.Unary, in scope) value.Value {
	return c.itemByItem(n, []value.Value{c.evalLazily(n.Operand, in)}, func(operands []value.Value) value.Value {
		if folded := c.fold(operands, n, func(v value.List) (value.Value, error) { return value.Unary(n.Op, v[0]) }); folded != nil {
			return folded
		}
		return c.each(operands[0], n, func(x circuit.ID) number {
			if n.Op == "not" {
				return number{c.Not(x), true}
			}
			return number{id: c.Neg(x)}
		})
	})
}

// each applies a function to a number, or to each number of a list.
func (c *compiler) each(v value.Value, at grammar.Node, apply func(circuit.ID) number) value.Value {
	if l, ok := c.content(v).(*list); ok {
		return c.mapList(l, func(v value.Value) value.Value { return c.each(v, at, apply) })
	}
	c.At = at
	return apply(c.numberOf(v, at))
}

// pairwise applies a function item by item where an operand is a list.
func (c *compiler) pairwise(a, b value.Value, at grammar.Node, apply func(a, b value.Value) value.Value) value.Value {
	again := func(a, b value.Value) value.Value { return c.pairwise(a, b, at, apply) }
	left, leftIsList := c.content(a).(*list)
	right, rightIsList := c.content(b).(*list)
	switch {
	case leftIsList && ofStrategies(b) && isStrategy(a):
		return c.against(right, func(b value.Value) value.Value { return again(a, b) })
	case rightIsList && ofStrategies(a) && isStrategy(b):
		return c.against(left, func(a value.Value) value.Value { return again(a, b) })
	case leftIsList && rightIsList:
		return c.zip(left, right, at, again)
	case leftIsList:
		return c.mapList(left, func(a value.Value) value.Value { return again(a, b) })
	case rightIsList:
		return c.mapList(right, func(b value.Value) value.Value { return again(a, b) })
	}
	c.At = at
	return apply(a, b)
}

// against sets a strategy that carries a list against each of some strategies,
// or against the only one.
func (c *compiler) against(strategies *list, apply func(value.Value) value.Value) value.Value {
	if len(strategies.items) == 1 && !strategies.irregular {
		return apply(strategies.items[0].value)
	}
	return c.mapList(strategies, apply)
}

func isStrategy(v value.Value) bool {
	_, ok := v.(label)
	return ok
}

func ofStrategies(v value.Value) bool {
	if others, ok := v.(*othersList); ok {
		return ofStrategies(others.all[0])
	}
	l, ok := v.(*list)
	return ok && len(l.items) > 0 && isStrategy(l.items[0].value)
}

func (c *compiler) binary(n *grammar.Binary, in scope) value.Value {
	left := c.evalLazily(n.Left, in)
	if known, ok := left.(number); ok && c.lower(known) != nil {
		if result, decided := value.Decides(n.Op, c.lower(known)); decided {
			return c.lift(result)
		}
	}
	right := c.evalLazily(n.Right, in)
	operate := func(operands []value.Value) value.Value { return c.operate(n, operands[0], operands[1]) }
	switch n.Op {
	case "and", "or":
	case "==", "!=":
		c.refuseTwoPlayers(n, left, right)
		// Beside a strategy, a bare name is a strategy's, even if a parameter has it too.
		if isStrategy(left) || ofStrategies(left) {
			right = c.asStrategy(n.Right, right, in)
		} else if isStrategy(right) || ofStrategies(right) {
			left = c.asStrategy(n.Left, left, in)
		}
		if isOthers(left) && isOthers(right) {
			return c.operate(n, c.force(left), c.force(right)) // two lists are equal or not as wholes
		}
		return c.compareOthers(n, []value.Value{left, right}, operate)
	case "<", "<=", ">", ">=":
		c.refuseTwoPlayers(n, left, right)
		return c.compareOthers(n, []value.Value{left, right}, operate)
	default:
		c.refuseTwoPlayers(n, left, right)
	}
	return c.itemByItem(n, []value.Value{left, right}, operate)
}

func (c *compiler) operate(n *grammar.Binary, left, right value.Value) value.Value {
	definition := func(v value.List) (value.Value, error) { return value.Binary(n.Op, v[0], v[1]) }
	if folded := c.fold([]value.Value{left, right}, n, definition); folded != nil {
		return folded
	}
	if n.Op == "==" || n.Op == "!=" {
		return c.each(c.equal(left, right, n), n, func(same circuit.ID) number {
			if n.Op == "!=" {
				same = c.Not(same)
			}
			return number{same, true}
		})
	}
	return c.pairwise(left, right, n, func(a, b value.Value) value.Value {
		if value.Is[text](a) && value.Is[text](b) {
			if result := c.byCases([]value.Value{a, b}, n, definition); result != nil {
				return result
			}
		}
		return c.onNumbers(n, a, b)
	})
}

func (c *compiler) onNumbers(n *grammar.Binary, a, b value.Value) number {
	switch n.Op {
	case "and":
		return number{c.And(c.numberOf(a, n.Left), c.numberOf(b, n.Right)), true}
	case "or":
		return number{c.If(c.numberOf(a, n.Left), circuit.One, c.Truth(c.numberOf(b, n.Right))), true}
	case ">", ">=":
		a, b = b, a
	}
	op := operators[n.Op]
	compares := op == circuit.Less || op == circuit.AtMost
	if compares {
		a, b = c.places(a, b)
	}
	return number{c.Binary(op, c.numberOf(a, n), c.numberOf(b, n)), compares}
}

// equal compares two lists as wholes, and a list with anything else item by item.
func (c *compiler) equal(a, b value.Value, at grammar.Node) value.Value {
	left, leftIsList := a.(*list)
	right, rightIsList := b.(*list)
	switch {
	case leftIsList && !rightIsList && c.itemwise(left, b):
		return c.mapList(left, func(a value.Value) value.Value { return c.equal(a, b, at) })
	case rightIsList && !leftIsList && c.itemwise(right, a):
		return c.equal(b, a, at)
	}
	a, b = c.places(a, b)
	if x, y := c.lower(a), c.lower(b); x != nil && y != nil && value.Scalar(x) == value.Scalar(y) && value.Is[value.Text](x) == value.Is[value.Text](y) {
		c.Spend(extentOf(a).size)
		return c.lift(value.Bool(value.Equal(x, y)))
	}
	if x, y, ok := c.asNames(a, b, at); ok {
		return number{id: c.Binary(circuit.Equal, x.id, y.id)}
	}
	left, leftIsList = c.content(a).(*list)
	right, rightIsList = c.content(b).(*list)
	if leftIsList && rightIsList {
		return number{id: c.sameLists(left, right, at)}
	}
	if records, ok := all[*record]([]value.Value{c.content(a), c.content(b)}); ok {
		return number{id: c.sameRecords(records[0], records[1], at)}
	}
	return c.pairwise(a, b, at, func(a, b value.Value) value.Value {
		return number{id: c.Binary(circuit.Equal, c.numberOf(a, at), c.numberOf(b, at))}
	})
}

// itemwise is false for a plain list beside a strategy that carries a list.
func (c *compiler) itemwise(l *list, other value.Value) bool {
	_, carriesList := c.content(other).(*list)
	return !carriesList || ofStrategies(l)
}

func (c *compiler) sameLists(a, b *list, at grammar.Node) circuit.ID {
	if len(a.items) != len(b.items) && !a.irregular && !b.irregular {
		return circuit.Zero
	}
	same := c.zip(a, b, at, func(a, b value.Value) value.Value { return c.equal(a, b, at) })
	return c.Not(c.some(same, at, func(v value.Value) circuit.ID { return c.Not(c.numberOf(v, at)) }))
}

func (c *compiler) sameRecords(a, b *record, at grammar.Node) circuit.ID {
	if len(a.names) != len(b.names) || slices.ContainsFunc(a.names, func(name string) bool { return b.fields[name] == nil }) {
		return circuit.Zero
	}
	valuesOf := func(r *record) *list {
		return c.listOf(len(a.names), func(i int) value.Value { return r.fields[a.names[i]] })
	}
	return c.sameLists(valuesOf(a), valuesOf(b), at)
}

// asNames gives the names of two values that are to be compared by name. Only
// labels that both carry numbers, or lists of them, are compared by what they carry.
func (c *compiler) asNames(a, b value.Value, at grammar.Node) (x, y text, ok bool) {
	left, leftOK := c.asLabel(a)
	right, rightOK := c.asLabel(b)
	if !leftOK || !rightOK || left.numeric() && right.numeric() {
		return text{}, text{}, false
	}
	c.checkSpelling(a, b, at)
	c.checkSpelling(b, a, at)
	c.checkPlayerName(a, b, at)
	c.checkPlayerName(b, a, at)
	return left.name, right.name, true
}

func (l label) numeric() bool {
	switch carried := l.carries.(type) {
	case number:
		return !l.literal
	case *list:
		return !l.literal && !ofStrategies(carried)
	}
	return false
}

func (c *compiler) asLabel(v value.Value) (label, bool) {
	switch v := v.(type) {
	case text:
		return label{name: v}, true
	case player:
		return c.identity(v), true
	}
	l, ok := v.(label)
	return l, ok
}

// checkSpelling refuses text, or a player, that a strategy can never equal, as a likely typo.
func (c *compiler) checkSpelling(strategy, other value.Value, at grammar.Node) {
	l, isLabel := strategy.(label)
	_, isText := other.(text)
	name, known := c.spelling(other)
	if !isLabel || !known || l.names == nil || c.playsOf[name] != nil {
		return
	}
	c.refusePlayer(other, at)
	if isText {
		fail(at, "there is no strategy %q%s", name, wording.SuggestOrList(name, c.strategyNames))
	}
}

// checkPlayerName refuses text that a player can never equal.
func (c *compiler) checkPlayerName(who, other value.Value, at grammar.Node) {
	_, isPlayer := who.(player)
	_, isText := other.(text)
	name, known := c.spelling(other)
	if _, exists := c.roleAt[name]; !isPlayer || !isText || !known || exists {
		return
	}
	if c.playsOf[name] != nil {
		c.refusePlayer(who, at)
	}
	fail(at, "there is no player %q%s", name, wording.SuggestOrList(name, c.roleNames))
}
