package compile

import (
	"errors"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
)

// errKeepApart starts the formulas again, with more groups in plain slots.
var errKeepApart = errors.New("a group needs a slot for each player")

// playersOf is an individual player, or the list of a group's players.
func (c *compiler) playersOf(role int) value {
	if first, _ := c.SlotsOf(role); !c.Shape.Roles()[role].Group {
		return player{slot: first}
	}
	return c.once(&c.roles[role], nowhere.place, func() value { return c.crowd(role, role+1, none) })
}

// crowd lists the players of some roles, less one player of the slot without.
func (c *compiler) crowd(from, to, without int) *list {
	var items []item
	for role := from; role < to; role++ {
		first, end := c.SlotsOf(role)
		total := c.Shape.Roles()[role].Count
		if first <= without && without < end {
			total--
		}
		for slot := first; slot < end; slot++ {
			it := single(player{slot: slot})
			if total > 1 {
				it.owner = slot + 1
			}
			it.late = without != none && slot > without
			if c.Slots[slot].Counted {
				it.weight, it.pool = c.Count(slot), pool{role, total}
			}
			if slot == without {
				it.weight = c.Binary(circuit.Sub, it.weight, circuit.One)
			}
			if it.weight != circuit.Zero {
				items = append(items, it)
			}
		}
	}
	l := c.newList(items)
	l.lasting = without == none
	return l
}

// identity is the name of a player or their group, carrying its number.
func (c *compiler) identity(p player) label {
	role := c.Slots[p.slot].Role
	return label{name: c.textOf(c.roleNames[role]), carries: c.roles[role].number}
}

// refusePlayer stops a player from passing for their place where their strategy
// was surely meant, as in a / (a + b) or sum(others).
func (c *compiler) refusePlayer(v value, at grammar.Node) {
	p, ok := v.(player)
	if !ok || p.own || c.roles[c.Slots[p.slot].Role].numbered {
		return
	}
	name, _ := c.spelling(p)
	fail(at, "%q is a player; for what is played, write %[1]s.strategy, or others.strategy for all the others", name)
}

// places lets two players be compared with each other, as in a tie-break.
func (c *compiler) places(a, b value) (value, value) {
	p, leftOK := a.(player)
	q, rightOK := b.(player)
	if leftOK && rightOK {
		return c.identity(p), c.identity(q)
	}
	return a, b
}

// refuseTwoPlayers stops a comparison such as row > column, which no play can change.
func (c *compiler) refuseTwoPlayers(n *grammar.Binary, left, right value) {
	isNamed := func(e grammar.Expr, v value) bool {
		name, isName := e.(*grammar.Name)
		p, isPlayer := v.(player)
		return isName && isPlayer && name.Name == c.roleNames[c.Slots[p.slot].Role]
	}
	if isNamed(n.Left, left) && isNamed(n.Right, right) {
		c.refusePlayer(left, n.Left)
	}
}

// attribute is what a name means to another player.
func (c *compiler) attribute(p player, n *grammar.Field, in scope) value {
	name, theirs := &grammar.Name{Pos: n.Pos, Name: n.Name}, scope{place: place{p.slot, in.facility}}
	c.Spend(5)
	usedSlot := c.used.slot
	v := c.name(name, theirs)
	c.used.slot = usedSlot
	// A counted slot has no place for the random values of each of its players.
	if slot := c.Slots[p.slot]; slot.Counted && c.personal(v) {
		c.apart[slot.Role] = true
		fail(n, "%w", errKeepApart)
	}
	return v
}

func (c *compiler) personal(v value) bool {
	c.Spend(1)
	switch v := v.(type) {
	case number:
		return c.Personal(v.id)
	case text:
		return c.Personal(v.id)
	case label:
		return c.Personal(v.name.id)
	case *distribution:
		return v.transform != nil
	case *record:
		personal := false
		for _, field := range v.fields {
			personal = c.personal(field) || personal
		}
		return personal
	case *list:
		for _, it := range v.items {
			if c.personal(it.value) || c.Personal(it.present) || c.Personal(it.weight) {
				return true
			}
		}
	}
	return false
}
