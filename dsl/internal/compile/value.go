package compile

import (
	"math"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/dsl/internal/law"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// A value is a number, text, label, player, *list, *record, *distribution or
// *grammar.Function. Values never change.
type value any

type number struct {
	id circuit.ID
	// boolean only says how the number leaves the game, as a parameter.
	boolean bool
}

// A text is a node for a position among the compiler's texts.
type text struct{ id circuit.ID }

// A label is a strategy, a facility or the identity of a player.
type label struct {
	name text
	// carries is nil for a bare name.
	carries value
	// position counts from 0 among names, which is nil where it is not known.
	position circuit.ID
	names    []string
	// literal marks a name that was written out, and so is compared as a name.
	literal bool
}

// A player stands for the players of a slot.
type player struct {
	slot int
	// own marks the word "player", which alone may stand for a place from 1.
	own bool
}

type record struct {
	fields map[string]value
	depth  int
}

// A distribution is a law, or a function of a draw from one.
type distribution struct {
	law *law.Law
	// transform is set where the arguments are not constants.
	transform func(draw circuit.ID) circuit.ID
}

func (c *compiler) textOf(s string) text {
	at, known := c.textAt[s]
	if !known {
		c.Spend(len(s) / 4)
		at = len(c.texts)
		c.texts, c.textAt[s] = append(c.texts, s), at
	}
	return text{c.Int(at)}
}

// spelling is the content of a constant text, or the name of a constant label.
func (c *compiler) spelling(v value) (string, bool) {
	switch v := v.(type) {
	case label:
		return c.spelling(v.name)
	case player:
		return c.roleNames[c.Slots[v.slot].Role], true
	case text:
		if at, ok := c.Constant(v.id); ok {
			return c.texts[int(at.Float())], true
		}
	}
	return "", false
}

// content looks through a label or a player to what it carries.
func (c *compiler) content(v value) value {
	if p, ok := v.(player); ok {
		v = c.identity(p)
	}
	if l, ok := v.(label); ok && l.carries != nil {
		return l.carries
	}
	return v
}

// numberOf also accepts a list of one number, such as the others of a game for two.
func (c *compiler) numberOf(v value, at grammar.Node) circuit.ID {
	c.refusePlayer(v, at)
	switch v := c.content(v).(type) {
	case number:
		return v.id
	case *list:
		if len(v.items) == 1 && v.items[0].certain() {
			return c.numberOf(v.items[0].value, at)
		}
		fail(at, "expected one number, but got a list; reduce it with sum, mean, min, max, any or all")
	case label:
		if name, ok := c.spelling(v); ok {
			if c.playsOf[name] != nil {
				fail(at, "%q is only a name here, and carries no number; write strategy == %[1]q or count(%[1]q)", name)
			}
			fail(at, "%q is only a name here, and carries no number", name)
		}
		fail(at, "this strategy carries no number; compare it by name, as in strategy == %s, "+
			"or give every strategy a number, as in: strategies low = 1, high = 2", c.strategyNames[0])
	}
	fail(at, "expected a number, but got %s", describe(v))
	return 0
}

// constant is the value of a number that is the same in every profile and condition.
func (c *compiler) constant(v value, at grammar.Node, what string) exact.Number {
	id := c.numberOf(v, at)
	x, ok := c.Constant(id)
	if !ok {
		check(at, c.Undefined(id))
		fail(at, "%s must be a constant, but this depends on the profile or on a random value", what)
	}
	return x
}

func describe(v value) string {
	switch v.(type) {
	case number:
		return "a number"
	case text:
		return "text"
	case label:
		return "a name"
	case player:
		return "a player"
	case *list:
		return "a list"
	case *record:
		return "a record"
	case *distribution:
		return "a distribution; draw from it with: random NAME ~ DIST"
	}
	return "a function; call it with its arguments"
}

// write spells a constant, as the name of a strategy or a player.
func (c *compiler) write(v value, at grammar.Node) string {
	if s, ok := c.spelling(v); ok {
		c.Spend(1 + len(s))
		return s
	}
	switch v := v.(type) {
	case *list:
		parts := make([]string, len(v.items))
		for i, element := range c.elements(v, at) {
			parts[i] = c.write(element, at)
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case *record:
		fail(at, "a record needs a name here, as in: strategies hawk = {aggression: 1}")
	}
	c.Spend(10)
	x := c.constant(v, at, "a name")
	if n, ok := v.(number); ok && n.boolean {
		return strconv.FormatBool(x.Float() != 0)
	}
	return writeNumber(x)
}

func writeNumber(x exact.Number) string {
	f := x.Float() + 0
	if size := math.Abs(f); size >= 1e15 || size < 1e-6 && size > 0 {
		return strconv.FormatFloat(f, 'g', -1, 64)
	}
	decimal := strconv.FormatFloat(f, 'f', -1, 64)
	if x.Exact() && len(decimal) > 15 && !x.Decimal() {
		return x.Rat().RatString()
	}
	return decimal
}

func (c *compiler) wholeNumber(v value, at grammar.Node, what string, lo, hi int) int {
	x := c.constant(v, at, what).Float()
	if x != math.Trunc(x) || x < float64(lo) || x > float64(hi) {
		fail(at, "%s must be a whole number from %d to %s, but is %s", what, lo, wording.Thousands(hi), wording.Number(x))
	}
	return int(x)
}
