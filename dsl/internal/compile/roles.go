package compile

import (
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

const maxRoles = 100_000

type role struct {
	at grammar.Node
	// size is 0 for an individual player.
	size int
	// number is what the player is named by, or else their place from 1.
	number   number
	numbered bool
	menu     *menu
}

// declareRoles reads the players and their strategies.
func (c *compiler) declareRoles(g *grammar.Game) *game.Shape {
	for _, item := range c.players {
		c.addPlayers(item)
	}
	if len(c.roles) == 0 {
		fail(g, "a game needs players; add a line such as: players row, column")
	}
	c.refuseHeadCount()
	common := c.readStrategies()
	roles := make([]game.Role, len(c.roles))
	for r := range c.roles {
		role := &c.roles[r]
		if role.menu == nil {
			role.menu = common
		}
		if len(role.menu.names) == 0 {
			fail(role.at, "%q has no strategies; add a line such as: strategies left, right", c.roleNames[r])
		}
		roles[r] = game.Role{Name: c.roleNames[r], Strategies: role.menu.names, Count: role.size, Group: role.size > 0}
	}
	shape, err := game.NewShape(roles...)
	check(g, err)
	c.indexStrategies()
	return shape
}

// refuseHeadCount stops "players 3" and "players n" from declaring one player of that name.
func (c *compiler) refuseHeadCount() {
	if len(c.roles) > 1 || c.roles[0].size > 0 {
		return
	}
	name := c.roleNames[0]
	_, isParameter := c.parameters[name].(number)
	_, isOuter := c.outer[name].(float64)
	if isParameter || isOuter || c.roles[0].numbered && name != "1" {
		fail(c.roles[0].at, "this declares one player named %q; write players p[%[1]s] for a group, or players 1..%[1]s for individuals", name)
	}
}

func (c *compiler) addPlayers(item grammar.Binding) {
	if item.Name != "" && item.Value != nil {
		size := c.wholeNumber(c.eval(item.Value, nowhere), item.Value, "the size of a group", 1, game.MaxPlayers)
		c.addRole(c.textOf(item.Name), size, item)
		return
	}
	for _, name := range c.expand(item, len(c.players) == 1) {
		c.addRole(name, 0, item)
	}
}

func (c *compiler) addRole(v value, size int, at grammar.Node) {
	c.At = at
	if c.Spend(50); len(c.roles) == maxRoles {
		fail(at, "a game can have at most %s individual players and groups; declare interchangeable players as a group", wording.Thousands(maxRoles))
	}
	name := c.write(v, at)
	if _, repeated := c.roleAt[name]; repeated {
		fail(at, "there are two players named %q", name)
	}
	n, ok := v.(number)
	if !ok {
		n = number{id: c.Int(len(c.roles) + 1)}
	}
	c.roleAt[name] = len(c.roles)
	c.roles, c.roleNames = append(c.roles, role{at: at, size: size, number: n, numbered: ok}), append(c.roleNames, name)
}

// expand gives the players or strategies that an item without both a name and a
// value stands for. A bare name stands for itself, unless it names a list that
// is the game's own or that stands alone on its line.
func (c *compiler) expand(item grammar.Binding, alone bool) []value {
	var v value
	if item.Name == "" {
		v = c.eval(item.Value, nowhere)
	} else if v = c.listNamed(item, alone); v == nil {
		v = c.textOf(item.Name)
	}
	if l, ok := v.(*list); ok {
		return c.elements(l, item)
	}
	return []value{v}
}

func (c *compiler) listNamed(item grammar.Binding, alone bool) value {
	_, isLet := c.definitions[item.Name].(*grammar.Let)
	_, isOuter := c.outer[item.Name].([]any)
	if c.parameters[item.Name] == nil && (!alone || !isLet && !isOuter) {
		return nil
	}
	var v value
	// A let that is not a constant only happens to share the name.
	err := c.attempt(func() { v = c.find(&grammar.Name{Pos: item.Pos, Name: item.Name}, nowhere) })
	if _, isList := v.(*list); err != nil || !isList {
		return nil
	}
	return v
}
