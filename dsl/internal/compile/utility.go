package compile

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// buildUtilities gives each slot its utility, with noise.
func (c *compiler) buildUtilities(g *grammar.Game) {
	if c.payoffs == nil {
		c.Utilities = c.formulas(g)
	} else if len(c.utilities) > 0 {
		fail(c.utilities[0], "a game has either a payoffs table or formulas; remove one of them")
	} else if c.isUnlisted() {
		c.Utilities = c.tableOfChoices()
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
	c.utilitiesBuilt = true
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
		c.forRow(c.roles[s.Role].row, func() {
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
		})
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
			for _, r := range c.namedRoles(name) {
				if byRole[r] != nil {
					fail(name, "%q already has a utility or cost; %s", c.roleNames[r], remedy)
				}
				byRole[r] = line
			}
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
		line, slot := c.definitions[name], 0
		if some := c.forSome[name]; line == nil && some != nil && len(c.namedRoles(some[0].For[0])) > 0 {
			line = some[0]
			slot, _ = c.SlotsOf(c.namedRoles(some[0].For[0])[0])
		}
		if line == nil {
			if f, ok := c.facilityAt[name]; ok {
				c.costOf(f, 0)
			}
			continue
		}
		at := place{slot, len(c.facilities) - 1} // the last facility, or none
		err := c.attempt(func() { c.defined(line, &grammar.Name{Pos: line.Position(), Name: name}, scope{place: at}) })
		if _, isLet := unwrapped(line).(*grammar.Let); !isLet || errors.Is(err, errUnknownName) {
			check(line, err)
		}
	}
}

// table gives the payoff of each slot, from the payoffs table.
func (c *compiler) table() []circuit.ID {
	check(c.payoffs, c.Shape.Listable())
	byProfile, seats := map[int][]circuit.ID{}, make([]circuit.Seat, len(c.Slots))
	for _, row := range c.payoffs.Rows {
		profile, payoffs := c.readRow(row)
		index := c.Shape.Index(profile)
		if byProfile[index] != nil {
			fail(row, "the profile %q is in the table twice; keep one of its lines", c.Shape.Label(profile))
		}
		c.Seat(profile, seats)
		for slot, seat := range seats {
			byProfile[index] = append(byProfile[index], c.agreed(payoffs[seat.Play], slot))
		}
	}
	c.checkComplete(byProfile)
	utilities, column := make([]circuit.ID, len(c.Slots)), make([]circuit.ID, len(byProfile))
	for slot := range utilities {
		for index := range column {
			column[index] = byProfile[index][slot]
		}
		utilities[slot] = c.Pick(c.Profile(), c.Options(column))
	}
	return utilities
}

func (c *compiler) checkComplete(byProfile map[int][]circuit.ID) {
	missing, index := c.Shape.Profiles()-len(byProfile), 0
	if missing == 0 {
		return
	}
	for byProfile[index] != nil {
		index++
	}
	more := ""
	if missing > 1 {
		more = fmt.Sprintf(" and %s more", wording.Thousands(missing-1))
	}
	fail(c.payoffs, "the table is missing the profile %q%s; give each profile a line", c.Shape.Label(c.Shape.Profile(index, nil)), more)
}

// agreed is the payoff that a row gives to all the players of one play.
func (c *compiler) agreed(payoffs []grammar.Expr, slot int) circuit.ID {
	id := c.number(payoffs[0], inSlot(slot))
	for _, other := range payoffs[1:] {
		if c.number(other, inSlot(slot)) != id {
			fail(other, "players of a group who play the same strategy must get the same payoff; "+
				"if they differ, declare individual players")
		}
	}
	return id
}

// A mention is a strategy as a row names it, for one player or with a count.
type mention struct{ role, strategy, count int }

// readRow gives a row's profile, and the payoffs written for each of its plays.
func (c *compiler) readRow(row grammar.PayoffRow) (profile game.Profile, payoffs [][]grammar.Expr) {
	mentions := c.readMentions(row)
	if len(row.Payoffs) != len(mentions) {
		fail(row, "this line needs %s, one for each strategy on it, but has %d",
			wording.Count(len(mentions), "payoff", "payoffs"), len(row.Payoffs))
	}
	for _, m := range mentions {
		var k int
		profile, k = profile.Add(m.role, m.strategy)
		profile[k].Count += m.count - 1
	}
	payoffs = make([][]grammar.Expr, len(profile))
	for i, m := range mentions {
		k, _ := profile.Find(m.role, m.strategy)
		payoffs[k] = append(payoffs[k], row.Payoffs[i])
	}
	return profile, payoffs
}

func (c *compiler) readMentions(row grammar.PayoffRow) (mentions []mention) {
	rest := row.Strategies
	for r, role := range c.Shape.Roles() {
		for left := role.Count; left > 0; rest = rest[1:] {
			if len(rest) == 0 {
				fail(row, "this line lacks a strategy for %q", role.Name)
			}
			if counts, ok := rest[0].(*grammar.Record); ok && left == role.Count {
				mentions, left = append(mentions, c.readCounts(counts, r)...), 0
			} else {
				mentions, left = append(mentions, mention{r, c.strategyAt(c.nameIn(rest[0]), r, rest[0]), 1}), left-1
			}
		}
	}
	if len(rest) > 0 {
		fail(rest[0], "this line has more strategies than the game has players")
	}
	return mentions
}

func (c *compiler) readCounts(counts *grammar.Record, r int) (mentions []mention) {
	role, total := c.Shape.Roles()[r], 0
	for _, field := range counts.Fields {
		strategy := c.strategyAt(field.Name, r, field)
		if count := c.wholeNumber(c.eval(field.Value, nowhere), field.Value, "a count", 0, role.Count); count > 0 {
			mentions, total = append(mentions, mention{r, strategy, count}), total+count
		}
	}
	if total != role.Count {
		fail(counts, "these counts add up to %d, but %q has %s", total, role.Name, wording.Count(role.Count, "player", "players"))
	}
	return mentions
}

func (c *compiler) nameIn(e grammar.Expr) string {
	switch e := e.(type) {
	case *grammar.Name:
		return e.Name
	case *grammar.Record:
		fail(e, "write a group either as counts or as one strategy for each player")
	}
	return c.write(c.eval(e, nowhere), e)
}

func (c *compiler) strategyAt(name string, role int, at grammar.Node) int {
	strategy, err := c.Shape.Strategy(role, name)
	check(at, err)
	return strategy
}
