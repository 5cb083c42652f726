package compile

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// These are the values of a formula, which may vary. With them come functions,
// objects such as frames, and numbers that are unknown, all as package value has them.

type number struct {
	id circuit.ID
	// boolean marks true and false, which count as 1 and 0.
	boolean bool
}

// A text is a node for a position among the compiler's texts.
type text struct{ id circuit.ID }

// A label is a strategy, a facility or the identity of a player.
type label struct {
	name text
	// carries is nil for a bare name.
	carries value.Value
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
	names  []string
	fields map[string]value.Value
	extent
}

// A distribution is a law, or a function of a draw from one.
type distribution struct {
	law *circuit.Law
	// transform is set where the arguments are not constants.
	transform func(draw circuit.ID) circuit.ID
}

func (number) Noun() string        { return "a number" }
func (text) Noun() string          { return "text" }
func (label) Noun() string         { return "a name" }
func (player) Noun() string        { return "a player" }
func (*list) Noun() string         { return "a list" }
func (*record) Noun() string       { return "a record" }
func (*distribution) Noun() string { return "a distribution" }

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
func (c *compiler) spelling(v value.Value) (string, bool) {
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
func (c *compiler) content(v value.Value) value.Value {
	if p, ok := v.(player); ok {
		v = c.identity(p)
	}
	if l, ok := v.(label); ok && l.carries != nil {
		return l.carries
	}
	return v
}

// numberOf also accepts a list of one number, such as the others of a game for two.
func (c *compiler) numberOf(v value.Value, at grammar.Node) circuit.ID {
	c.refusePlayer(v, at)
	switch v := c.content(v).(type) {
	case number:
		return v.id
	case text:
		numeral := c.byCases([]value.Value{v}, at, func(v value.List) (value.Value, error) {
			if x, ok := value.AsNumber(v[0]); ok {
				return x, nil
			}
			return nil, errors.New("expected a number, but got text")
		})
		if numeral != nil {
			return c.numberOf(numeral, at)
		}
	case value.Number:
		return c.Require(circuit.Zero, circuit.Zero, "this number is unknown", "leave out what is missing, as with known(x)")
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
func (c *compiler) constant(v value.Value, at grammar.Node, what string) exact.Number {
	id := c.numberOf(v, at)
	x, ok := c.Constant(id)
	if !ok {
		check(at, c.Undefined(id))
		fail(at, "%s must be a constant, but this depends on the profile or on a random value", what)
	}
	return x
}

// describe names a value that is not what was wanted, with any remedy.
func describe(v value.Value) string {
	switch v := v.(type) {
	case *interp.Builtin:
		return "the function " + v.Name() + "; call it with its arguments, or define a value of that name"
	case *distribution:
		return "a distribution; draw from it with: random NAME ~ DIST"
	case value.Function:
		return "a function; call it with its arguments"
	}
	return v.Noun()
}

// write spells a constant, as the name of a strategy or a player.
func (c *compiler) write(v value.Value, at grammar.Node) string {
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
	return value.Exactly(x).Spell()
}

func (c *compiler) wholeNumber(v value.Value, at grammar.Node, what string, lo, hi int) int {
	x := c.constant(v, at, what).Float()
	if x != math.Trunc(x) || x < float64(lo) || x > float64(hi) {
		fail(at, "%s must be a whole number from %d to %s, but is %s", what, lo, wording.Thousands(hi), wording.Number(x))
	}
	return int(x)
}
