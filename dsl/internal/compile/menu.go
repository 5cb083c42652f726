package compile

import (
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// A menu is a list of strategies, which roles may share.
type menu struct {
	names []string
	at    map[string]int
	// values and sets hold nil for a strategy without a value or facilities.
	values []value
	sets   [][]int
	places []grammar.Node
}

// readStrategies gives the roles that are named their menus, and returns the
// menu of all the others.
func (c *compiler) readStrategies() *menu {
	common := &menu{at: map[string]int{}}
	for _, line := range c.strategies {
		if line.For == nil {
			c.fill(common, line)
		}
		for _, name := range line.For {
			role := &c.roles[c.roleNamed(name)]
			if role.menu == nil {
				role.menu = &menu{at: map[string]int{}}
			}
			c.fill(role.menu, line)
		}
	}
	return common
}

func (c *compiler) roleNamed(name *grammar.Name) int {
	r, ok := c.roleAt[name.Name]
	if !ok {
		fail(name, "there is no player or group %q%s", name.Name, wording.SuggestOrList(name.Name, c.roleNames))
	}
	return r
}

func (c *compiler) fill(m *menu, line *grammar.Strategies) {
	// Lists that are written side by side are one strategy each.
	wholeLists := len(line.Items) > 1 && !slices.ContainsFunc(line.Items, func(item grammar.Binding) bool {
		_, ok := item.Value.(*grammar.List)
		return !ok
	})
	for _, item := range line.Items {
		if item.Name != "" && item.Value != nil {
			c.addStrategy(m, item.Name, c.eval(item.Value, nowhere), item)
		} else if wholeLists {
			v := c.eval(item.Value, nowhere)
			c.addStrategy(m, c.write(v, item), v, item)
		} else {
			for _, v := range c.expand(item, len(line.Items) == 1) {
				name := c.write(v, item)
				c.addStrategy(m, name, c.implied(name, v), item)
			}
		}
	}
}

// implied is what a strategy carries when it is given without "name =": the
// facility or the number that it is named after, or itself.
func (c *compiler) implied(name string, v value) value {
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

func (c *compiler) addStrategy(m *menu, name string, v value, at grammar.Node) {
	c.At = at
	c.Spend(5)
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
		for s, name := range role.menu.names {
			c.Spend(1 + len(role.menu.sets[s]))
			if c.playsOf[name] == nil {
				c.strategyNames = append(c.strategyNames, name)
			}
			play := game.Play{Role: r, Strategy: s}
			c.playsOf[name] = append(c.playsOf[name], play)
			for _, f := range role.menu.sets[s] {
				c.facilities[f].users = append(c.facilities[f].users, play)
			}
		}
	}
}
