package compile

import (
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
)

// buildUtilities gives each slot its utility, with noise.
func (c *compiler) buildUtilities(g *grammar.Game) {
	if c.payoffs == nil {
		c.Utilities = c.formulas(g)
	} else if len(c.utilities) > 0 {
		fail(c.utilities[0], "a game has either a payoffs table or formulas; remove one of them")
	} else {
		c.Utilities = c.table()
	}
	for _, n := range c.noises {
		if n.per == "facility" && len(c.facilities) == 0 {
			fail(n.distribution, "this noise is per facility, but the game has no facilities")
		} else if n.per == "facility" && !c.mayUseFacilityCost(g) {
			fail(n.distribution, "noise per facility acts on facility_cost, which no utility uses; subtract facility_cost, or choose another scope")
		}
	}
	for slot, utility := range c.Utilities {
		factor, term := c.noiseAt(place{slot, none})
		c.Utilities[slot] = c.Binary(circuit.Add, c.Binary(circuit.Mul, utility, factor), term)
	}
	c.checkUnread()
}

// mayUseFacilityCost goes by the text, since other parameters may take another branch.
func (c *compiler) mayUseFacilityCost(g *grammar.Game) bool {
	used := c.payoffs == nil && slices.Contains(c.formulaOfEachRole(), nil)
	eachName(reflect.ValueOf(g), func(name string) { used = used || name == "facility_cost" })
	return used
}

func (c *compiler) formulas(g *grammar.Game) []circuit.ID {
	byRole, utilities := c.formulaOfEachRole(), make([]circuit.ID, len(c.Slots))
	for slot, s := range c.Slots {
		switch line := byRole[s.Role]; {
		case line != nil && line.Cost:
			utilities[slot] = c.Neg(c.number(line.Value, inSlot(slot)))
		case line != nil:
			utilities[slot] = c.number(line.Value, inSlot(slot))
		case len(c.facilities) > 0:
			utilities[slot] = c.Neg(c.facilityCost(slot, g))
		default:
			fail(c.roles[s.Role].at, "%q has no utility; add a utility line, a payoffs table, facilities or a simulator", c.roleNames[s.Role])
		}
	}
	return utilities
}

// formulaOfEachRole lets a line that names a role win over the line for everyone.
func (c *compiler) formulaOfEachRole() []*grammar.Utility {
	const remedy = "write one formula, and name its parts with let"
	var common *grammar.Utility
	byRole := make([]*grammar.Utility, len(c.roles))
	for _, line := range c.utilities {
		if line.For == nil && common != nil {
			fail(line, "there is already a utility or cost for everyone; %s", remedy)
		} else if line.For == nil {
			common = line
		}
		for _, name := range line.For {
			r := c.roleNamed(name)
			if byRole[r] != nil {
				fail(name, "%q already has a utility or cost; %s", name.Name, remedy)
			}
			byRole[r] = line
		}
	}
	for r := range byRole {
		if byRole[r] == nil {
			byRole[r] = common
		}
	}
	return byRole
}

// checkUnread finds mistakes in the lines that no formula uses. A let may be
// meant for other parameters, so in a let only an unknown name counts.
func (c *compiler) checkUnread() {
	for _, name := range slices.Sorted(maps.Keys(c.unread)) {
		line := c.definitions[name]
		if line == nil {
			c.costOf(c.facilityAt[name], 0)
			continue
		}
		at := place{0, len(c.facilities) - 1} // the last facility, or none
		err := c.attempt(func() { c.defined(line, &grammar.Name{Pos: line.Position(), Name: name}, scope{place: at}) })
		if _, isLet := line.(*grammar.Let); !isLet || errors.Is(err, errUnknownName) {
			check(line, err)
		}
	}
}
