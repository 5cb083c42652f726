package compile

import (
	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// comparison reads a bare name as a strategy's where it is compared with a
// strategy, even if a parameter has that name too.
func (c *compiler) comparison(n *grammar.Binary, in scope) value {
	left, right := c.eval(n.Left, in), c.eval(n.Right, in)
	c.refuseTwoPlayers(n, left, right)
	if isStrategy(left) || ofStrategies(left) {
		right = c.asStrategy(n.Right, right, in)
	} else if isStrategy(right) || ofStrategies(right) {
		left = c.asStrategy(n.Left, left, in)
	}
	return c.each(c.equal(left, right, n), n, func(same circuit.ID) number {
		if n.Op == "!=" {
			same = c.Not(same)
		}
		return number{same, true}
	})
}

// equal compares two lists as wholes, and a list with anything else item by item.
func (c *compiler) equal(a, b value, at grammar.Node) value {
	left, leftIsList := a.(*list)
	right, rightIsList := b.(*list)
	switch {
	case leftIsList && !rightIsList && c.itemwise(left, b):
		return c.mapList(left, func(a value) value { return c.equal(a, b, at) })
	case rightIsList && !leftIsList && c.itemwise(right, a):
		return c.equal(b, a, at)
	}
	a, b = c.places(a, b)
	if x, y, ok := c.asNames(a, b, at); ok {
		return number{id: c.Binary(circuit.Equal, x.id, y.id)}
	}
	left, leftIsList = c.content(a).(*list)
	right, rightIsList = c.content(b).(*list)
	if leftIsList && rightIsList {
		return number{id: c.sameLists(left, right, at)}
	}
	return c.pairwise(a, b, at, func(a, b value) value {
		return number{id: c.Binary(circuit.Equal, c.numberOf(a, at), c.numberOf(b, at))}
	})
}

// itemwise is false for a plain list beside a strategy that carries a list.
func (c *compiler) itemwise(l *list, other value) bool {
	_, carriesList := c.content(other).(*list)
	return !carriesList || ofStrategies(l)
}

func (c *compiler) sameLists(a, b *list, at grammar.Node) circuit.ID {
	if len(a.items) != len(b.items) && !a.irregular && !b.irregular {
		return circuit.Zero
	}
	same := c.zip(a, b, at, func(a, b value) value { return c.equal(a, b, at) })
	return c.Not(c.some(same, at, func(v value) circuit.ID { return c.Not(c.numberOf(v, at)) }))
}

// asNames gives the names of two values that are to be compared by name. Only
// labels that both carry numbers, or lists of them, are compared by what they carry.
func (c *compiler) asNames(a, b value, at grammar.Node) (x, y text, ok bool) {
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

func (c *compiler) asLabel(v value) (label, bool) {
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
func (c *compiler) checkSpelling(strategy, other value, at grammar.Node) {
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
func (c *compiler) checkPlayerName(who, other value, at grammar.Node) {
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
