package compile

import (
	"errors"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// words have a meaning in every formula.
var words = []string{"strategy", "others", "everyone", "player", "load", "facility_cost"}

var errUnknownName = errors.New("unknown name")

func (c *compiler) name(n *grammar.Name, in scope) value.Value {
	v := c.find(n, in)
	if _, isBuiltin := v.(*interp.Builtin); v != nil && !isBuiltin {
		return v
	}
	if c.Shape == nil && slices.Contains(words, n.Name) && !in.outside {
		fail(n, "%q differs from profile to profile, but this value must be a constant", n.Name)
	}
	if in.outside && c.Shape != nil && c.findLocal(n.Name, in) == nil && c.outer[n.Name] == nil && c.findInGame(n, inSlot(0)) != nil {
		fail(n, "a function cannot see %q in the game that calls it; pass it as an argument", n.Name)
	}
	if v == nil && n.Name == "welfare" {
		fail(n, "%w %q; in an outcome, the sum of all payoffs is sum(everyone.utility)", errUnknownName, n.Name)
	}
	if v == nil {
		fail(n, "%w %q%s", errUnknownName, n.Name, wording.Suggest(n.Name, c.visible(in)))
	}
	return v
}

// find gives nil for an unknown name.
func (c *compiler) find(n *grammar.Name, in scope) value.Value {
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
	if outcome := c.outcomeAt[n.Name]; outcome != nil && outcome.Value != nil && c.Shape != nil && !in.outside {
		return c.defined(outcome, n, nowhere)
	}
	if n.Name == "utility" && c.Shape != nil && !in.outside {
		return c.utility(n, in)
	}
	if b, ok := pure.Library[n.Name]; ok {
		return b
	}
	return c.lift(interp.Constants[n.Name])
}

// utility is a player's payoff with its noise, which outcomes may use.
func (c *compiler) utility(n *grammar.Name, in scope) value.Value {
	if !c.utilitiesBuilt {
		fail(n, `only an outcome's formula can use "utility"; to share a part of it, name that with let`)
	}
	return number{id: c.Utilities[c.slotFor(n.Name, n, in)]}
}

func (c *compiler) findLocal(name string, in scope) value.Value {
	for l := in.locals; l != nil; l = l.next {
		if c.Spend(1); l.name == name {
			return l.value
		}
	}
	return nil
}

func (c *compiler) findInGame(n *grammar.Name, in scope) value.Value {
	if n.Name == "load" {
		if c.used.facility = true; in.facility != none {
			return number{id: c.load(in.facility)}
		}
	}
	if v := c.findRow(n, in); v != nil {
		return v
	}
	if definition := c.definitionOf(n, in); definition != nil {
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
func (c *compiler) findInPlay(n *grammar.Name, in scope) value.Value {
	switch n.Name {
	case "strategy":
		c.refuseBesideRoutes(n, "strategy")
		return c.strategy(c.slotFor(n.Name, n, in))
	case "others":
		return c.othersOf(c.slotFor(n.Name, n, in))
	case "everyone":
		return c.everyone()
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

// defined is the value of a let, a random line or an outcome.
func (c *compiler) defined(definition grammar.Line, n *grammar.Name, in scope) value.Value {
	return once(c, definition, in.place, func() value.Value {
		key := memoKey{definition, in.place}
		if c.open[key] {
			fail(n, "%q is defined in terms of itself", n.Name)
		}
		c.open[key] = true
		defer delete(c.open, key)
		if outcome, ok := definition.(*grammar.Outcome); ok {
			return c.outcome(outcome)
		}
		delete(c.unread, n.Name)
		if let, ok := unwrapped(definition).(*grammar.Let); ok {
			return c.evalLazily(let.Value, scope{place: in.place})
		}
		return number{id: c.random(definition, n, in.place)}
	})
}

func (c *compiler) visible(in scope) []string {
	names := slices.Concat(words, c.roleNames, c.strategyNames, slices.Collect(maps.Keys(c.outer)))
	names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(c.definitions)), maps.Keys(c.parameters))
	names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(c.facilityAt)), maps.Keys(c.forSome))
	names = slices.AppendSeq(names, maps.Keys(c.forPlayers))
	for l := in.locals; l != nil; l = l.next {
		names = append(names, l.name)
	}
	c.Spend(10 * len(names))
	return names
}

func (c *compiler) field(n *grammar.Field, in scope) value.Value {
	// Before a dot, the name of a group wins over the parameter that gives its size.
	if of, ok := n.Of.(*grammar.Name); ok && !in.outside && c.Shape != nil && c.findLocal(of.Name, in) == nil {
		if role, ok := c.roleAt[of.Name]; ok {
			return c.member(c.playersOf(role), n, in)
		}
	}
	of := c.evalLazily(n.Of, in)
	return c.itemByItem(fieldIn{n.Name, in.facility}, []value.Value{of}, func(v []value.Value) value.Value { return c.member(v[0], n, in) })
}

// A fieldIn names the act of taking a field, in the cost of a facility or in none.
type fieldIn struct {
	name     string
	facility int
}

func (c *compiler) member(of value.Value, n *grammar.Field, in scope) value.Value {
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
		mapped := func() value.Value {
			return c.mapList(of, func(v value.Value) value.Value { return c.member(v, n, in) })
		}
		if !of.lasting {
			return mapped()
		}
		return once(c, fieldKey{of, n.Name}, in.place, mapped)
	case value.Object, *distribution:
		if found := c.fold([]value.Value{of}, n, func(v value.List) (value.Value, error) { return value.Member(v[0], n.Name) }); found != nil {
			return found
		}
	}
	fail(n, "%s has no field %q; fields belong to records and players, as in row.strategy", describe(of), n.Name)
	return nil
}
