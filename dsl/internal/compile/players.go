package compile

import (
	"errors"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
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
	number     number
	numbered   bool
	strategies *strategySet
	// row is nil unless the role came from data.
	row *row
	// definitions has the lets and such that name the role.
	definitions map[string]*grammar.DefinitionFor
}

// declareRoles reads the players and their strategies.
func (c *compiler) declareRoles(g *grammar.Game) *game.Shape {
	for _, line := range c.players {
		switch line := line.(type) {
		case *grammar.PlayersFrom:
			c.addPlayersFrom(line)
		case *grammar.Players:
			for _, item := range line.Items {
				c.addPlayers(item, len(c.players) == 1 && len(line.Items) == 1)
			}
		}
	}
	if len(c.roles) == 0 && len(c.forPlayers) > 0 && len(c.players) > 0 {
		fail(c.players[0], "no row here gives any players")
	} else if len(c.roles) == 0 {
		fail(g, "a game needs players; add a line such as: players row, column")
	}
	c.refuseHeadCount()
	c.readStrategies()
	c.listRoutes()
	c.listPoints()
	roles := make([]game.Role, len(c.roles))
	for r := range c.roles {
		role := &c.roles[r]
		if len(role.strategies.names) == 0 && role.row != nil && len(c.strategies) > 0 {
			fail(c.strategies[0], "%s has no strategies; if they are routes, none leads from its origin to its destination", role.row)
		} else if len(role.strategies.names) == 0 && c.mentionsRoutes && len(c.strategies) > 0 {
			fail(c.strategies[0], "%q has no strategies; if they are routes, none leads from the origin to the destination", c.roleNames[r])
		} else if line := role.strategies.lastLine; len(role.strategies.names) == 0 && line != nil {
			fail(line, "%q has no strategies, since this list is empty; a range counts upwards, as in 1..5", c.roleNames[r])
		} else if len(role.strategies.names) == 0 {
			fail(role.at, "%q has no strategies; add a line such as: strategies left, right", c.roleNames[r])
		}
		roles[r] = game.Role{Name: c.roleNames[r], Strategies: role.strategies.names, Count: role.size, Group: role.size > 0, Descriptions: role.strategies.descriptions}
	}
	shape, err := game.NewShape(roles...)
	check(g, err)
	c.indexStrategies()
	return shape
}

// refuseHeadCount stops "players 3" and "players n" from declaring one player of that name.
func (c *compiler) refuseHeadCount() {
	if len(c.roles) > 1 || c.roles[0].size > 0 || c.roles[0].row != nil {
		return
	}
	name := c.roleNames[0]
	_, isParameter := c.parameters[name].(number)
	_, isOuter := c.outer[name].(value.Number)
	if isParameter || isOuter || c.roles[0].numbered && name != "1" {
		fail(c.roles[0].at, "this declares one player named %q; write players p[%[1]s] for a group, or players 1..%[1]s for individuals", name)
	}
}

func (c *compiler) addPlayers(item grammar.Binding, alone bool) {
	if item.Name != "" && item.Value != nil {
		size := c.wholeNumber(c.eval(item.Value, nowhere), item.Value, "the size of a group", 1, game.MaxPlayers)
		c.addRole(c.textOf(item.Name), size, item)
		return
	}
	for _, name := range c.expand(item, alone, nowhere) {
		c.addRole(name, 0, item)
	}
}

func (c *compiler) addRole(v value.Value, size int, at grammar.Node) {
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

// expand gives the players or strategies of an item that is a bare name or an
// expression. A bare name is a list to expand if a parameter of that name is one,
// or if the name is alone on its line and a let or an outer name is one.
func (c *compiler) expand(item grammar.Binding, alone bool, in scope) []value.Value {
	var v value.Value
	if item.Name == "" {
		v = c.eval(item.Value, in)
	} else if v = c.listNamed(item, alone, in); v == nil {
		v = c.textOf(item.Name)
	}
	if value.Is[*list](v) || value.Is[*frame.Frame](v) {
		return c.elements(c.asList(v, item), item)
	}
	return []value.Value{v}
}

func (c *compiler) listNamed(item grammar.Binding, alone bool, in scope) value.Value {
	_, isLet := c.definitions[item.Name].(*grammar.Let)
	isOuter := value.Is[value.List](c.outer[item.Name]) || value.Is[*frame.Frame](c.outer[item.Name]) || holdsInterval(c.outer[item.Name]) || isAllRoutes(c.outer[item.Name])
	if c.parameters[item.Name] == nil && (!alone || !isLet && !isOuter) {
		return nil
	}
	var v value.Value
	// A let that is not a constant only happens to share the name.
	err := c.attempt(func() { v = c.find(&grammar.Name{Pos: item.Pos, Name: item.Name}, in) })
	if in.slot != none {
		check(item, err) // but one that fails for a row of data was surely meant
	}
	if err != nil || !value.Is[*list](v) && !value.Is[*frame.Frame](v) && !holdsInterval(v) && !isAllRoutes(v) {
		return nil
	}
	return v
}

// errKeepApart starts the formulas again, with more groups in plain slots.
var errKeepApart = errors.New("a group needs a slot for each player")

// playersOf is an individual player, or the list of a group's players.
func (c *compiler) playersOf(role int) value.Value {
	if first, _ := c.SlotsOf(role); !c.Shape.Roles()[role].Group {
		return player{slot: first}
	}
	return once(c, &c.roles[role], nowhere.place, func() *list { return c.playerList(role, role+1) })
}

func (c *compiler) everyone() *list {
	return once(c, "everyone", nowhere.place, func() *list { return c.playerList(0, len(c.roles)) })
}

// playerList lists the players of some roles.
func (c *compiler) playerList(from, to int) *list {
	var items []item
	for role := from; role < to; role++ {
		first, end := c.SlotsOf(role)
		total := c.Shape.Roles()[role].Count
		for slot := first; slot < end; slot++ {
			it := single(player{slot: slot})
			if it.slot = slot + 1; total > 1 {
				it.owner = slot + 1
			}
			if c.Slots[slot].Counted {
				it.weight, it.pool = c.Count(slot), pool{role, total}
			}
			items = append(items, it)
		}
	}
	l := c.newList(items)
	l.lasting = true
	return l
}

// identity is the name of a player or their group, carrying its number.
func (c *compiler) identity(p player) label {
	role := c.Slots[p.slot].Role
	return label{name: c.textOf(c.roleNames[role]), carries: c.roles[role].number}
}

// refusePlayer refuses a player's name as a number, as in a / (a + b) or
// sum(others), where their strategy was surely meant.
func (c *compiler) refusePlayer(v value.Value, at grammar.Node) {
	p, ok := v.(player)
	if !ok || p.own || c.roles[c.Slots[p.slot].Role].numbered {
		return
	}
	name, _ := c.spelling(p)
	fail(at, "%q is a player; for what is played, write %[1]s.strategy, or others.strategy for all the others", name)
}

// places lets two players be compared with each other, as in a tie-break.
func (c *compiler) places(a, b value.Value) (value.Value, value.Value) {
	p, leftOK := a.(player)
	q, rightOK := b.(player)
	if leftOK && rightOK {
		return c.identity(p), c.identity(q)
	}
	return a, b
}

// refuseTwoPlayers stops a comparison such as row > column, which no play can change.
func (c *compiler) refuseTwoPlayers(n *grammar.Binary, left, right value.Value) {
	isNamed := func(e grammar.Expr, v value.Value) bool {
		name, isName := e.(*grammar.Name)
		p, isPlayer := v.(player)
		return isName && isPlayer && name.Name == c.roleNames[c.Slots[p.slot].Role]
	}
	if isNamed(n.Left, left) && isNamed(n.Right, right) {
		c.refusePlayer(left, n.Left)
	}
}

// attribute is what a name means to another player.
func (c *compiler) attribute(p player, n *grammar.Field, in scope) value.Value {
	name, theirs := &grammar.Name{Pos: n.Pos, Name: n.Name}, scope{place: place{p.slot, in.facility}}
	if c.Spend(5); !p.own {
		c.refuseBesideRoutes(n, "another player's values")
	}
	usedSlot := c.used.slot
	v := c.force(c.name(name, theirs))
	c.used.slot = usedSlot
	// A counted slot has no place for the random values of each of its players.
	if slot := c.Slots[p.slot]; slot.Counted && c.personal(v) {
		c.apart[slot.Role] = true
		fail(n, "%w", errKeepApart)
	}
	return v
}

// personal reports whether any part of a value differs between the players of a counted slot.
func (c *compiler) personal(v value.Value) bool {
	c.Spend(1)
	switch v := v.(type) {
	case number:
		return c.Personal(v.id)
	case text:
		return c.Personal(v.id)
	case label:
		return c.Personal(v.name.id) || c.Personal(v.position) || c.personal(v.carries)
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
