package compile

import (
	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// strategy is the strategy of the players of a slot.
func (c *compiler) strategy(slot int) value {
	return c.once("strategy", place{slot, none}, func() value {
		c.used.slot = true
		m, position := c.menuOf(slot), c.Strategy(slot)
		name := pickBy(c, position, m.names, func(name string) circuit.ID { return c.textOf(name).id })
		return label{name: text{name}, carries: c.merge(position, m.values), position: position, names: m.names}
	})
}

func (c *compiler) menuOf(slot int) *menu { return c.roles[c.Slots[slot].Role].menu }

// literal is a strategy by its name: the player's own if they have one of that
// name, and else that of the first player who has.
func (c *compiler) literal(name string, in scope) label {
	plays := c.playsOf[name]
	m, position := c.roles[plays[0].Role].menu, plays[0].Strategy
	if len(plays) > 1 {
		if c.used.slot = true; in.slot != none {
			if own, ok := c.menuOf(in.slot).at[name]; ok {
				m, position = c.menuOf(in.slot), own
			}
		}
	}
	return label{name: c.textOf(name), carries: m.values[position], position: c.Int(position), names: m.names, literal: true}
}

// asStrategy reads an expression as the name of a strategy if it can be one.
func (c *compiler) asStrategy(e grammar.Expr, otherwise value, in scope) value {
	if n, ok := e.(*grammar.Name); ok && c.playsOf[n.Name] != nil && !in.outside && c.findLocal(n.Name, in) == nil {
		return c.literal(n.Name, in)
	}
	return otherwise
}

// count is the number of players on a strategy or a facility, or of the items
// of a list that are true.
func (c *compiler) count(v value, at grammar.Node, in scope) circuit.ID {
	if l, ok := v.(*list); ok {
		return c.tally(l, at, func(v value) circuit.ID { return c.Truth(c.numberOf(v, at)) })
	}
	if c.Shape == nil || in.outside {
		fail(at, "here count needs a list, since players can be counted only in the formulas of a game")
	}
	if name, known := c.spelling(v); known {
		if facility, ok := c.facilityAt[name]; ok && c.playsOf[name] == nil {
			return c.load(facility)
		}
		return c.playing(name, at)
	}
	if l, ok := v.(label); ok && l.names != nil {
		return pickBy(c, l.position, l.names, func(name string) circuit.ID { return c.playing(name, at) })
	}
	return c.tally(c.crowd(0, len(c.roles), none), at, func(p value) circuit.ID {
		return c.numberOf(c.equal(c.strategy(p.(player).slot), v, at), at)
	})
}

func (c *compiler) playing(name string, at grammar.Node) circuit.ID {
	if c.playsOf[name] == nil {
		fail(at, "there is no strategy %q%s", name, wording.SuggestOrList(name, c.strategyNames))
	}
	type tallyKey string
	return c.once(tallyKey(name), nowhere.place, func() value { return c.Tally(c.playsOf[name]) }).(circuit.ID)
}
