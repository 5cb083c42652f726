package compile

import (
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/network"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// A strategySet is the strategies of a role. Roles may share one.
type strategySet struct {
	names []string
	at    map[string]int
	// values and sets hold nil for a strategy without a value or facilities.
	values []value.Value
	sets   [][]int
	places []grammar.Node
	// lastLine is nil if no line is for the role.
	lastLine *grammar.Strategies
	// dimensions is set for intervals. The one name then stands for all their numbers.
	dimensions []unlisted.Dimension
	// points has the strategies of a simulator's listing, in the dimensions that they are of.
	points []unlisted.Point
	of     []unlisted.Dimension
	// trips has any sets of all routes. One name, after the written ones, then stands for those.
	trips   []*network.AllRoutes
	tripsAt grammar.Node
	written int
	// descriptions has the record of each strategy whose name is only a number in a list.
	descriptions map[string]string
}

func (m *strategySet) describe(name string, record value.Value) {
	if m.descriptions == nil {
		m.descriptions = map[string]string{}
	}
	m.descriptions[name] = value.Show(record)
}

// readStrategies gives each role the strategies of the lines that name it, or else
// of those that name nobody. Roles share a set unless it depends on their rows.
func (c *compiler) readStrategies() {
	var common []int
	own := make([][]int, len(c.roles))
	for i, line := range c.strategies {
		if line.For == nil {
			common = append(common, i)
		}
		for _, name := range line.For {
			for _, r := range c.namedRoles(name) {
				own[r] = append(own[r], i)
			}
		}
	}
	type linesKey string
	for r, lines := range own {
		role, in := &c.roles[r], nowhere
		if lines == nil {
			lines = common
		}
		if role.row != nil {
			in.place = role.row.place
		}
		role.strategies = once(c, linesKey(fmt.Sprint(lines)), in.place, func() *strategySet {
			m := &strategySet{at: map[string]int{}}
			if c.survey != nil {
				c.survey.reading = m
			}
			for _, i := range lines {
				c.forRow(role.row, func() { c.addStrategies(m, c.strategies[i], in) })
			}
			return m
		})
	}
}

// namedRoles finds the roles that a name after "for" stands for.
func (c *compiler) namedRoles(name *grammar.Name) []int {
	roles, ok := c.findRoles(name.Name)
	if !ok {
		fail(name, "there is no player or group %q%s", name.Name, wording.SuggestOrList(name.Name, c.roleNames))
	}
	return roles
}

func (c *compiler) addStrategies(m *strategySet, line *grammar.Strategies, in scope) {
	m.lastLine = line
	// Lists that are written side by side are one strategy each.
	wholeLists := len(line.Items) > 1 && !slices.ContainsFunc(line.Items, func(item grammar.Binding) bool {
		_, ok := item.Value.(*grammar.List)
		return !ok
	})
	for _, item := range line.Items {
		if item.Name != "" && item.Value != nil {
			if v := c.eval(item.Value, in); !c.addUnlisted(m, []value.Value{v}, item) {
				c.addStrategy(m, item.Name, c.asFacilities(v), item)
			}
		} else if wholeLists {
			v := c.asFacilities(c.eval(item.Value, in))
			c.addStrategy(m, c.write(v, item), v, item)
		} else if values := c.expand(item, len(line.Items) == 1, in); !c.addUnlisted(m, values, item) && !c.addStrategiesFrom(m, values, item) {
			for _, v := range values {
				v = c.asFacilities(v)
				name := c.write(v, item)
				c.addStrategy(m, name, c.implied(name, v), item)
			}
			c.noteInterval(line)
		}
	}
}

func (c *compiler) addUnlisted(m *strategySet, values []value.Value, at grammar.Node) bool {
	return c.addTrips(m, values, at) || c.addIntervals(m, values, at)
}

// implied is what a strategy carries when it is given without "name =": the
// facility or the number that it is named after, or itself.
func (c *compiler) implied(name string, v value.Value) value.Value {
	if _, isName := c.spelling(v); !isName {
		return v
	}
	if _, ok := c.facilityAt[name]; ok {
		return label{name: c.textOf(name), literal: true}
	}
	if n, ok := c.parameters[name].(number); ok {
		return n
	}
	return nil
}

func (c *compiler) addStrategy(m *strategySet, name string, v value.Value, at grammar.Node) {
	c.At = at
	if c.Spend(5); m.dimensions != nil {
		fail(at, "%w", errIntervalAlone)
	}
	if _, repeated := m.at[name]; repeated {
		fail(at, "there are two strategies named %q", name)
	}
	if len(m.names) == game.MaxStrategies {
		fail(at, "a game can have at most %s strategies in all", wording.Thousands(game.MaxStrategies))
	}
	if n, ok := v.(number); ok {
		c.constant(n, at, "a strategy")
	}
	if only, ok := v.(label); ok {
		v = c.newList([]item{single(only)})
	}
	m.at[name] = len(m.names)
	m.names, m.values, m.places = append(m.names, name), append(m.values, v), append(m.places, at)
	m.sets = append(m.sets, c.facilitiesIn(v, at))
}

// indexStrategies finds who can play each strategy and use each facility.
func (c *compiler) indexStrategies() {
	for r, role := range c.roles {
		for s, name := range role.strategies.names {
			c.Spend(1 + len(role.strategies.sets[s]))
			if c.playsOf[name] == nil {
				c.strategyNames = append(c.strategyNames, name)
			}
			play := game.Play{Role: r, Strategy: s}
			c.playsOf[name] = append(c.playsOf[name], play)
			for _, f := range role.strategies.sets[s] {
				c.facilities[f].users = append(c.facilities[f].users, play)
			}
		}
	}
}

// strategy is the strategy of the players of a slot.
func (c *compiler) strategy(slot int) value.Value {
	c.refuseBesideRoutes(c.At, "strategy")
	return once(c, "strategy", place{slot, none}, func() value.Value {
		c.used.slot = true
		m, position := c.strategiesOf(slot), c.Strategy(slot)
		if m.dimensions != nil {
			return c.chosen(slot)
		}
		name := pickBy(c, position, m.names, func(name string) circuit.ID { return c.textOf(name).id })
		return label{name: text{name}, carries: c.merge(position, m.values), position: position, names: m.names}
	})
}

func (c *compiler) strategiesOf(slot int) *strategySet { return c.roles[c.Slots[slot].Role].strategies }

// literal is a strategy by its name: the player's own if they have one of that
// name, and else that of the first player who has.
func (c *compiler) literal(name string, in scope) label {
	plays := c.playsOf[name]
	m, position := c.roles[plays[0].Role].strategies, plays[0].Strategy
	if len(plays) > 1 {
		if c.used.slot = true; in.slot != none {
			if own, ok := c.strategiesOf(in.slot).at[name]; ok {
				m, position = c.strategiesOf(in.slot), own
			}
		}
	}
	return label{name: c.textOf(name), carries: m.values[position], position: c.Int(position), names: m.names, literal: true}
}

// asStrategy reads an expression as the name of a strategy if it can be one.
func (c *compiler) asStrategy(e grammar.Expr, otherwise value.Value, in scope) value.Value {
	if n, ok := e.(*grammar.Name); ok && c.playsOf[n.Name] != nil && !in.outside && c.findLocal(n.Name, in) == nil {
		return c.literal(n.Name, in)
	}
	return otherwise
}

// count is the number of players on a strategy or a facility, or of the items
// of a list that are true.
func (c *compiler) count(v value.Value, at grammar.Node, in scope) circuit.ID {
	if r, ok := v.(*record); ok {
		return c.load(c.facilityOfRow(r, at))
	}
	if l, ok := v.(*list); ok {
		return c.tally(l, at, func(v value.Value) circuit.ID { return c.Truth(c.numberOf(v, at)) })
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
	return c.tally(c.everyone(), at, func(p value.Value) circuit.ID {
		return c.numberOf(c.equal(c.strategy(p.(player).slot), v, at), at)
	})
}

func (c *compiler) playing(name string, at grammar.Node) circuit.ID {
	if c.playsOf[name] == nil {
		fail(at, "there is no strategy %q%s", name, wording.SuggestOrList(name, c.strategyNames))
	}
	type tallyKey string
	return once(c, tallyKey(name), nowhere.place, func() circuit.ID { return c.Tally(c.playsOf[name]) })
}
