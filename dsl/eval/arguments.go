package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// The accessors here give a zero value for an optional argument that is absent.

func (c *call) fail(at grammar.Node, err error) {
	if c.err == nil {
		c.err = placed(at, err)
	}
}

// reject records an error at an argument.
func (c *call) reject(name, format string, args ...any) {
	var at grammar.Node = c.node
	if a := c.named[name]; a != nil {
		at = a
	}
	c.fail(at, fmt.Errorf(format, args...))
}

// mistyped records that an argument is not what was wanted.
func (c *call) mistyped(name, wanted string) {
	c.reject(name, "%s's %q must be %s, but this is %s", c.name, name, wanted, describe(c.value(name)))
}

// has reports whether an argument was given or has a default.
func (c *call) has(name string) bool { return c.named[name] != nil }

// given reports whether the caller wrote an argument out.
func (c *call) given(name string) bool { return c.has(name) && c.named[name].Pos != c.node.Pos }

func (c *call) evaluate(a *argument) any {
	if a.value == nil && c.err == nil {
		a.value, c.err = c.evaluator.value(a.Value, c.scope)
	}
	return a.value
}

func (c *call) value(name string) any {
	if !c.has(name) {
		return nil
	}
	return c.evaluate(c.named[name])
}

// restValues gives the arguments beyond the named parameters.
func (c *call) restValues() []any {
	values := make([]any, len(c.rest))
	for i, a := range c.rest {
		values[i] = c.evaluate(a)
	}
	return values
}

// argumentOf gives an argument of type T, which wanted names.
func argumentOf[T any](c *call, name, wanted string) T {
	value, ok := c.value(name).(T)
	if !ok && c.has(name) {
		c.mistyped(name, wanted)
	}
	return value
}

func (c *call) number(name string) float64 { return argumentOf[float64](c, name, "a number") }
func (c *call) text(name string) string    { return argumentOf[string](c, name, "text in quotes") }
func (c *call) boolean(name string) bool   { return argumentOf[bool](c, name, "true or false") }
func (c *call) list(name string) []any     { return argumentOf[[]any](c, name, "a list") }

// path gives a file name, resolved against the session's folder.
func (c *call) path(name string) string { return c.evaluator.session.path(c.text(name)) }

// integer gives a whole number that is at least least.
func (c *call) integer(name string, least int) int {
	x := c.number(name)
	if c.has(name) && (x != math.Trunc(x) || x < float64(least) || x > 1<<53) {
		c.mistyped(name, fmt.Sprintf("a whole number from %d to 2^53", least))
		return least
	}
	return int(x)
}

// positive gives a finite number above 0.
func (c *call) positive(name string) float64 {
	x := c.number(name)
	if c.has(name) && !(x > 0 && x < math.Inf(1)) {
		c.mistyped(name, "a number above 0")
	}
	return x
}

// option gives text that is one of the choices.
func (c *call) option(name string, choices ...string) string {
	text := c.text(name)
	if c.has(name) && !slices.Contains(choices, text) {
		c.reject(name, "%s has no %s %q%s", c.name, name, text, wording.SuggestOrList(text, choices))
	}
	return text
}

// numbers gives a list of numbers.
func (c *call) numbers(name string) []float64 {
	if !c.has(name) {
		return nil
	}
	numbers, err := numbersOf(c.list(name))
	if err != nil {
		c.reject(name, "%s's %q %w", c.name, name, err)
	}
	return numbers
}

// texts gives a list of text. Text by itself counts as a list of one.
func (c *call) texts(name string) []string {
	if text, ok := c.value(name).(string); ok {
		return []string{text}
	}
	var texts []string
	for i, item := range c.list(name) {
		text, ok := item.(string)
		if !ok {
			c.reject(name, "%s's %q needs text in quotes, but item %d is %s", c.name, name, i+1, describe(item))
		}
		texts = append(texts, text)
	}
	return texts
}

func numbersOf(list []any) ([]float64, error) {
	numbers := make([]float64, len(list))
	for i, item := range list {
		var ok bool
		if numbers[i], ok = asNumber(item); !ok {
			return nil, fmt.Errorf("needs numbers, but item %d is %s", i+1, describe(item))
		}
	}
	return numbers, nil
}

// game gives a game, with or without noise.
func (c *call) game(name string) game.Conditional {
	if is[*egta.Result](c.value(name)) {
		c.reject(name, "%s needs a game, but this is a result; its empirical game is .game", c.name)
	}
	c.refuseData(name)
	return argumentOf[game.Conditional](c, name, "a game")
}

// table gives a game without noise.
func (c *call) table(name string) *game.Table {
	if table, ok := c.tableFromData(name); ok {
		return table
	}
	g := c.game(name)
	if g == nil {
		return nil
	}
	if !noiseless(g) {
		c.reject(name, "%s needs a game without noise; use %s(expected(…)) for the exact expected game, or learn(…, regret=…) to sample it", c.name, c.name)
		return nil
	}
	table, err := g.(game.Derivable).Expected(c.ctx)
	c.fail(c.named[name], err)
	return table
}

func noiseless(g game.Conditional) bool {
	tails, ok := g.(game.SubGaussian)
	if !ok || !is[game.Derivable](g) {
		return false
	}
	proxy, err := tails.VarianceProxy()
	return err == nil && proxy == 0
}

// samplingParameters end the signature of every built-in that samples.
const samplingParameters = "delta=0.05, seed=0, range="

func (c *call) seed() uint64 { return uint64(c.integer("seed", 0)) }

func (c *call) delta() float64 {
	delta := c.number("delta")
	if !(0 < delta && delta < 1) {
		c.reject("delta", "delta is a failure probability and must be between 0 and 1, not %s", wording.Number(delta))
	}
	return delta
}

// bounds gives the range argument, or nil where it is absent.
func (c *call) bounds() *game.Range {
	if !c.has("range") {
		return nil
	}
	ends := c.numbers("range")
	if len(ends) != 2 || !(ends[0] <= ends[1]) {
		c.reject("range", "range must be two numbers, the lower first, as in range=[0, 1]")
		return nil
	}
	return &game.Range{Lo: ends[0], Hi: ends[1]}
}
