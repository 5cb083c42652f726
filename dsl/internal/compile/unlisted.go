package compile

import (
	"errors"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/unlisted"
)

var errIntervalAlone = errors.New("an interval must be a player's only strategy; for several numbers, write a record, as in: strategies {price: between(0, 1), size: between(0, 5)}")

// holdsInterval reports an interval, or a record that has one as a field.
func holdsInterval(v value.Value) bool {
	switch v := v.(type) {
	case *record:
		return slices.ContainsFunc(v.names, func(name string) bool { return holdsInterval(v.fields[name]) })
	case *value.Record:
		return slices.ContainsFunc(v.Values(), holdsInterval)
	}
	return v != nil && value.Is[pure.Interval](v)
}

// addIntervals reads an interval or a record of them, and reports false for other strategies.
func (c *compiler) addIntervals(m *strategySet, values []value.Value, at grammar.Node) bool {
	if !slices.ContainsFunc(values, holdsInterval) {
		return false
	}
	if len(values) > 1 || len(m.names) > 0 {
		fail(at, "%w", errIntervalAlone)
	}
	r, isRecord := values[0].(*record)
	if !isRecord {
		r = &record{names: []string{""}, fields: map[string]value.Value{"": values[0]}}
	}
	if len(r.names) > unlisted.MaxDimensions {
		fail(at, "a strategy can have at most %d fields where one is an interval", unlisted.MaxDimensions)
	}
	var dimensions []unlisted.Dimension
	var written []string
	for _, name := range r.names {
		interval, ok := value.As[pure.Interval](r.fields[name])
		if !ok && !value.Is[number](r.fields[name]) {
			fail(at, "the field %q must be an interval such as between(0, 1), or a number, but is %s; for a few choices, round an interval in the formula", name, describe(r.fields[name]))
		} else if !ok {
			interval.Lo = c.constant(r.fields[name], at, "a strategy").Float()
			interval.Hi = interval.Lo
		}
		dimensions = append(dimensions, unlisted.Dimension{Name: name, Lo: interval.Lo, Hi: interval.Hi})
		written = append(written, strings.TrimPrefix(name+": "+interval.String(), ": "))
	}
	name := strings.Join(written, ", ")
	if isRecord {
		name = "{" + name + "}"
	}
	c.addStrategy(m, name, nil, at)
	m.dimensions = dimensions
	return true
}

func (c *compiler) isUnlisted() bool {
	return c.privates != nil || slices.ContainsFunc(c.roles, func(r role) bool { return r.strategies.dimensions != nil })
}

// listPoints gives each role that has intervals the points of a listing.
func (c *compiler) listPoints() {
	for r, points := range c.listing.Points {
		if m := c.roles[r].strategies; m.dimensions != nil {
			listed := &strategySet{at: map[string]int{}, points: points, of: m.dimensions}
			for _, p := range points {
				c.addStrategy(listed, p.Name(m.dimensions), nil, m.places[0])
			}
			c.roles[r].strategies = listed
		}
	}
}

// simulated is the space of a simulator, all but its List, or nil if its strategies are listed.
func (c *compiler) simulated(shape *game.Shape) unlisted.Space {
	space := &unlisted.Simulated{Shape: shape}
	for _, role := range c.roles {
		if role.strategies.trips != nil {
			fail(role.strategies.tripsAt, "all_routes needs the cost of each link as a formula, which a simulator does not give; list some routes with routes(…)")
		}
		space.Dimensions = append(space.Dimensions, role.strategies.asDimensions())
	}
	if !c.isUnlisted() {
		return nil
	}
	return space
}

// asDimensions takes a list for one dimension, of its positions.
func (m *strategySet) asDimensions() []unlisted.Dimension {
	if m.dimensions == nil {
		return []unlisted.Dimension{{Hi: float64(len(m.names) - 1), Names: m.names}}
	}
	return m.dimensions
}

// pointValues has, for each role of a listing that has points, their numbers or records.
func (c *compiler) pointValues() (values [][]any) {
	for r := range c.listing.Points {
		m := c.roles[r].strategies
		values = append(values, transform(m.points, func(p unlisted.Point) any {
			record := map[string]any{}
			for d, x := range p {
				if record[m.of[d].Name] = x; m.of[d].Name == "" {
					return x
				}
			}
			return record
		}))
	}
	return values
}

// needList refuses something that has no meaning for the numbers of an interval.
func (c *compiler) needList(slot int, at grammar.Node, what string) {
	if c.strategiesOf(slot).dimensions != nil {
		fail(at, "%s needs a list of strategies, but those of %q are an interval", what, c.roleNames[c.Slots[slot].Role])
	}
}

// chosen is the number or the record that a player takes from intervals.
func (c *compiler) chosen(slot int) value.Value {
	dimensions, inputs := c.strategiesOf(slot).dimensions, c.Choices(slot)
	if dimensions[0].Name == "" {
		return number{id: inputs[0]}
	}
	names := transform(dimensions, func(d unlisted.Dimension) string { return d.Name })
	return c.recordOf(names, func(i int) value.Value { return number{id: inputs[i]} })
}

// buildUnlisted gives each player a slot, and makes their strategies inputs of the circuit.
func (c *compiler) buildUnlisted(g *grammar.Game, instance *Instance) {
	c.Spend(100 * instance.Shape.Players())
	roles := make([]unlisted.Role, len(c.roles))
	for r, role := range c.roles {
		c.apart[r], roles[r].Dimensions = true, role.strategies.asDimensions()
	}
	c.Layout = circuit.NewLayout(instance.Shape, c.apart)
	c.Choose(roles)
	signals := make([][]circuit.ID, len(c.Slots))
	for slot, s := range c.Slots {
		c.forRow(c.roles[s.Role].row, func() { roles[s.Role].Signals, signals[slot] = c.signalsOf(slot) })
	}
	c.buildUtilities(g)
	c.buildOutcomes()
	c.At = g
	formulas := c.Formulas(roles, signals)
	formulas.Outcomes, instance.Space = instance.Outcomes, formulas
}

// signalsOf gives the private values of a player, but for those that never vary.
func (c *compiler) signalsOf(slot int) (names []string, ids []circuit.ID) {
	for _, name := range c.privates {
		line := c.lineFor(c.Slots[slot].Role, name)
		if _, isPrivate := unwrapped(line).(*grammar.Private); !isPrivate {
			continue
		}
		id := c.defined(line, &grammar.Name{Pos: line.Position(), Name: name}, inSlot(slot)).(number).id
		if c.Chosen(id) {
			fail(line, "a player sees %q before anyone chooses, so it cannot depend on a strategy", name)
		}
		if _, constant := c.Constant(id); !constant {
			names, ids = append(names, name), append(ids, id)
		}
		if len(names) > unlisted.MaxSignals {
			fail(line, "a player can have at most %d private values; show them a summary, as in: private total = a + b", unlisted.MaxSignals)
		}
	}
	return names, ids
}

// tableOfChoices is table for players who each have a slot, in no order of strategies.
func (c *compiler) tableOfChoices() []circuit.ID {
	for slot := range c.Slots {
		c.needList(slot, c.payoffs, "a payoffs table")
	}
	check(c.payoffs, c.Shape.Listable())
	rows, given := map[int][][]grammar.Expr{}, map[int][]circuit.ID{}
	for _, row := range c.payoffs.Rows {
		profile, payoffs := c.readRow(row)
		index := c.Shape.Index(profile)
		if rows[index] != nil {
			fail(row, "the profile %q is in the table twice; keep one of its lines", c.Shape.Label(profile))
		}
		rows[index], given[index] = payoffs, []circuit.ID{}
	}
	c.checkComplete(given)
	var payoff func(slot int, taken []int) circuit.ID
	payoff = func(slot int, taken []int) circuit.ID {
		if c.Spend(10 * len(taken)); len(taken) < len(c.Slots) {
			options := make([]circuit.ID, len(c.strategiesOf(len(taken)).names))
			for s := range options {
				options[s] = payoff(slot, append(taken, s))
			}
			return c.Pick(c.Strategy(len(taken)), c.Options(options))
		}
		var profile game.Profile
		for other, s := range taken {
			profile, _ = profile.Add(c.Slots[other].Role, s)
		}
		play, _ := profile.Find(c.Slots[slot].Role, taken[slot])
		return c.agreed(rows[c.Shape.Index(profile)][play], slot)
	}
	utilities := make([]circuit.ID, len(c.Slots))
	for slot := range utilities {
		utilities[slot] = payoff(slot, nil)
	}
	return utilities
}
