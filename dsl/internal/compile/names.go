package compile

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// words have a meaning in every formula.
var words = []string{"strategy", "others", "everyone", "player", "load", "facility_cost"}

var errUnknownName = errors.New("unknown name")

func (c *compiler) name(n *grammar.Name, in scope) value {
	if v := c.find(n, in); v != nil {
		return v
	}
	if c.Shape == nil && slices.Contains(words, n.Name) && !in.outside {
		fail(n, "%q differs from profile to profile, but this value must be a constant", n.Name)
	}
	if in.outside && c.Shape != nil && c.findInGame(n, inSlot(0)) != nil {
		fail(n, "a function cannot see %q in the game that calls it; pass it as an argument", n.Name)
	}
	fail(n, "%w %q%s", errUnknownName, n.Name, wording.Suggest(n.Name, c.visible(in)))
	return nil
}

// find gives nil for an unknown name.
func (c *compiler) find(n *grammar.Name, in scope) value {
	if v := c.findLocal(n.Name, in); v != nil {
		return v
	}
	if !in.outside {
		if v := c.findInGame(n, in); v != nil {
			return v
		}
	}
	if v := c.findOuter(n.Name, n); v != nil {
		return v
	}
	switch n.Name {
	case "inf":
		return number{id: c.Float(math.Inf(1))}
	case "pi":
		return number{id: c.Float(math.Pi)}
	}
	return nil
}

func (c *compiler) findLocal(name string, in scope) value {
	for l := in.locals; l != nil; l = l.next {
		if c.Spend(1); l.name == name {
			return l.value
		}
	}
	return nil
}

func (c *compiler) findInGame(n *grammar.Name, in scope) value {
	if n.Name == "load" {
		if c.used.facility = true; in.facility != none {
			return number{id: c.load(in.facility)}
		}
	}
	if definition, ok := c.definitions[n.Name]; ok {
		return c.defined(definition, n, in)
	}
	if v, ok := c.parameters[n.Name]; ok {
		return v
	}
	if c.Shape != nil {
		if v := c.findInPlay(n, in); v != nil {
			return v
		}
	}
	if _, ok := c.facilityAt[n.Name]; ok {
		return label{name: c.textOf(n.Name), literal: true}
	}
	return nil
}

// findInPlay finds the names that have a meaning once there are players.
func (c *compiler) findInPlay(n *grammar.Name, in scope) value {
	switch n.Name {
	case "strategy":
		return c.strategy(c.slotFor(n.Name, n, in))
	case "others":
		return c.crowd(0, len(c.roles), c.slotFor(n.Name, n, in))
	case "everyone":
		return c.once(n.Name, nowhere.place, func() value { return c.crowd(0, len(c.roles), none) })
	}
	if role, ok := c.roleAt[n.Name]; ok {
		return c.playersOf(role)
	}
	if c.playsOf[n.Name] != nil {
		return c.literal(n.Name, in)
	}
	switch n.Name {
	case "player":
		return player{slot: c.slotFor(n.Name, n, in), own: true}
	case "facility_cost":
		return number{id: c.facilityCost(c.slotFor(n.Name, n, in), n)}
	case "load":
		if c.outer[n.Name] == nil {
			fail(n, `"load" belongs in the cost of a facility; elsewhere, write count(FACILITY)`)
		}
	}
	return nil
}

// defined is the value of a let or of a random line.
func (c *compiler) defined(definition grammar.Line, n *grammar.Name, in scope) value {
	return c.once(definition, in.place, func() value {
		key := memoKey{definition, in.place}
		if c.open[key] {
			fail(n, "%q is defined in terms of itself", n.Name)
		}
		c.open[key] = true
		defer delete(c.open, key)
		delete(c.unread, n.Name)
		if let, ok := definition.(*grammar.Let); ok {
			return c.eval(let.Value, scope{place: in.place})
		}
		return number{id: c.random(definition.(*grammar.Random), n, in.place)}
	})
}

func (c *compiler) visible(in scope) []string {
	names := slices.Concat(words, c.roleNames, c.strategyNames, slices.Collect(maps.Keys(c.outer)))
	names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(c.definitions)), maps.Keys(c.parameters))
	names = slices.AppendSeq(names, maps.Keys(c.facilityAt))
	for l := in.locals; l != nil; l = l.next {
		names = append(names, l.name)
	}
	c.Spend(10 * len(names))
	return names
}

func (c *compiler) field(n *grammar.Field, in scope) value {
	// Before a dot, the name of a group wins over the parameter that gives its size.
	if of, ok := n.Of.(*grammar.Name); ok && !in.outside && c.Shape != nil && c.findLocal(of.Name, in) == nil {
		if role, ok := c.roleAt[of.Name]; ok {
			return c.member(c.playersOf(role), n, in)
		}
	}
	return c.member(c.eval(n.Of, in), n, in)
}

func (c *compiler) member(of value, n *grammar.Field, in scope) value {
	if p, ok := of.(player); ok {
		return c.attribute(p, n, in)
	}
	switch of := c.content(of).(type) {
	case *record:
		return fieldOf(of, n.Name, n)
	case *list:
		type fieldKey struct {
			of   *list
			name string
		}
		mapped := func() value { return c.mapList(of, func(v value) value { return c.member(v, n, in) }) }
		if !of.lasting {
			return mapped()
		}
		return c.once(fieldKey{of, n.Name}, in.place, mapped)
	}
	fail(n, "%s has no field %q; fields belong to records and players, as in row.strategy", describe(of), n.Name)
	return nil
}
