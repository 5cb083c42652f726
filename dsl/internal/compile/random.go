package compile

import (
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

var scopes = []string{"game", "player", "strategy", "facility", "profile", "payoff"}

// A variable is a random or a noise line.
type variable struct {
	// name keys the variable's values, and is unique within the game.
	name         string
	per          string
	distribution grammar.Expr
}

func scopeOf(name *grammar.Name, otherwise string) string {
	if name == nil {
		return otherwise
	}
	if !slices.Contains(scopes, name.Name) {
		fail(name, "there is no scope %q%s", name.Name, wording.SuggestOrList(name.Name, scopes))
	}
	return name.Name
}

// random is the value of a random line, where n refers to it.
func (c *compiler) random(line *grammar.Random, n *grammar.Name, at place) circuit.ID {
	if c.Shape == nil {
		fail(n, "%q is random, but this value must be a constant", n.Name)
	}
	return c.draw(variable{line.Name, scopeOf(line.Scope, "game"), line.Distribution}, n, at)
}

// draw is the value of a variable in a place.
func (c *compiler) draw(v variable, use grammar.Node, at place) circuit.ID {
	described := c.once(v.distribution, at, func() value { return c.eval(v.distribution, scope{place: at}) })
	d, ok := described.(*distribution)
	if !ok {
		fail(v.distribution, "expected a distribution such as uniform(0, 1), but got %s", describe(described))
	}
	c.At = v.distribution
	x := c.scoped(v, use, at, func(whose string) circuit.Draw {
		c.Spend(50)
		key := circuit.KeyOf(v.name, v.per, whose)
		if earlier := c.lawOf[key]; earlier != nil && earlier != d.law {
			fail(v.distribution, "this value is shared per %s, but its distribution differs among those who share it; "+
				"draw from one distribution and scale the draw in the formula", v.per)
		}
		c.lawOf[key] = d.law
		return circuit.Draw{Law: d.law, Key: key, PerProfile: v.per == "profile" || v.per == "payoff"}
	})
	if d.transform != nil {
		return d.transform(x)
	}
	return x
}

func (c *compiler) scoped(v variable, use grammar.Node, at place, keyed func(whose string) circuit.Draw) circuit.ID {
	switch v.per {
	case "game", "profile":
		return c.Draw(keyed(""))
	case "facility":
		if c.used.facility = true; at.facility == none {
			fail(use, "%q has a value for each facility, so it belongs in the cost of a facility", v.name)
		}
		return c.Draw(keyed(c.facilities[at.facility].name))
	}
	slot := c.slotFor(v.name, use, scope{place: at})
	if v.per == "strategy" {
		return pickBy(c, c.Strategy(slot), c.menuOf(slot).names, func(name string) circuit.ID { return c.Draw(keyed(name)) })
	}
	return c.DrawFor(slot, keyed(c.roleNames[c.Slots[slot].Role]))
}

// A noise is a noise line.
type noise struct {
	variable
	times bool
}

// addNoise names a line by its kind and scope, and by how many such lines come
// before it. The name leaves out the arguments, so that the instances of a sweep
// share their random numbers.
func (l *lines) addNoise(line *grammar.Noise) {
	n := noise{variable{"noise ", scopeOf(line.Scope, "payoff"), line.Distribution}, line.Times}
	if line.Times {
		n.name += "times "
	}
	head := line.Distribution
	if call, ok := head.(*grammar.Call); ok {
		head = call.Callee
	}
	if name, ok := head.(*grammar.Name); ok {
		n.name += name.Name
	}
	l.noiseLines[n.name+n.per]++
	n.name += " " + strconv.Itoa(l.noiseLines[n.name+n.per])
	l.noises = append(l.noises, n)
}

// noiseAt is the product of the multiplying noise and the sum of the added
// noise, of a facility if there is one and else of a player.
func (c *compiler) noiseAt(at place) (factor, term circuit.ID) {
	factor, term = circuit.One, circuit.Zero
	// Widely shared scopes come first, so that their sum is shared too.
	for _, per := range scopes {
		for _, n := range c.noises {
			if c.Spend(1); n.per != per || (per == "facility") != (at.facility != none) {
				continue
			}
			if x := c.draw(n.variable, n.distribution, at); n.times {
				factor = c.Binary(circuit.Mul, factor, x)
			} else {
				term = c.Binary(circuit.Add, term, x)
			}
		}
	}
	return factor, term
}
