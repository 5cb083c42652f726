package interp

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// The accessors here give a zero value for an optional argument that is absent.

// Fail records an error, unless it is nil or there is one already.
func (c *Call) Fail(at grammar.Node, err error) {
	if c.Err == nil {
		c.Err = Placed(at, err)
	}
}

// Reject records an error at an argument.
func (c *Call) Reject(name, format string, args ...any) {
	var at grammar.Node = c.Node
	if a := c.Named[name]; a != nil {
		at = a
	}
	c.Fail(at, fmt.Errorf(format, args...))
}

// Mistyped records that an argument is not what was wanted.
func (c *Call) Mistyped(name, wanted string) {
	c.Reject(name, "%s's %q must be %s, but this is %s", c.Name, name, wanted, value.Describe(c.Value(name)))
}

// Has reports whether an argument was given or has a default.
func (c *Call) Has(name string) bool { return c.Named[name] != nil }

// Given reports whether the caller wrote an argument out.
func (c *Call) Given(name string) bool { return c.Has(name) && c.Named[name].Index >= 0 }

// Evaluate gives the value of an argument, which it computes only once.
func (c *Call) Evaluate(a *Argument) value.Value {
	if a.value == nil && c.Err == nil {
		a.value, c.Err = c.Interpreter.Value(a.Value, c.Scope)
	}
	return a.value
}

// Value gives an argument of any type.
func (c *Call) Value(name string) value.Value {
	if !c.Has(name) {
		return nil
	}
	return c.Evaluate(c.Named[name])
}

// Native gives an argument in the form of value.Native, for a switch on its type.
func (c *Call) Native(name string) any { return value.Native(c.Value(name)) }

// RestValues gives the arguments beyond the named parameters.
func (c *Call) RestValues() value.List {
	values := make(value.List, len(c.Rest))
	for i, a := range c.Rest {
		values[i] = c.Evaluate(a)
	}
	return values
}

// ArgumentOf gives an argument of type T, which wanted names.
func ArgumentOf[T any](c *Call, name, wanted string) T {
	v, ok := value.As[T](c.Value(name))
	if !ok && c.Has(name) {
		c.Mistyped(name, wanted)
	}
	return v
}

// Number gives a number as a float.
func (c *Call) Number(name string) float64 { return ArgumentOf[float64](c, name, "a number") }

// Text gives text.
func (c *Call) Text(name string) string { return ArgumentOf[string](c, name, "text in quotes") }

// Boolean gives true or false.
func (c *Call) Boolean(name string) bool { return ArgumentOf[bool](c, name, "true or false") }

// List gives a list.
func (c *Call) List(name string) value.List { return ArgumentOf[value.List](c, name, "a list") }

// Path gives the name of a file to read, resolved against the session's folder.
func (c *Call) Path(name string) string { return c.Interpreter.Host.Path(c.Text(name)) }

// OutputPath gives the name of a file to write.
func (c *Call) OutputPath(name string) string {
	path, err := c.Interpreter.Host.OutputPath(c.Text(name))
	c.Fail(c.Node, err)
	return path
}

// Operand gives a number to compute with, as value.AsNumber reads it.
func (c *Call) Operand(name string) value.Number {
	n, ok := value.AsNumber(c.Value(name))
	if !ok && c.Has(name) {
		c.Mistyped(name, "a number")
	}
	return n
}

// Integer gives a whole number that is at least least.
func (c *Call) Integer(name string, least int) int {
	x := c.Number(name)
	if c.Has(name) && (x != math.Trunc(x) || x < float64(least) || x > 1<<53) {
		c.Mistyped(name, fmt.Sprintf("a whole number from %d to 2^53", least))
		return least
	}
	return int(x)
}

// Positive gives a finite number above 0.
func (c *Call) Positive(name string) float64 {
	x := c.Number(name)
	if c.Has(name) && !(x > 0 && x < math.Inf(1)) {
		c.Mistyped(name, "a number above 0")
	}
	return x
}

// Option gives text that is one of the choices.
func (c *Call) Option(name string, choices ...string) string {
	text := c.Text(name)
	if c.Has(name) && !slices.Contains(choices, text) {
		c.Reject(name, "%s has no %s %q%s", c.Name, name, text, wording.SuggestOrList(text, choices))
	}
	return text
}

// Numbers gives a list of numbers as floats.
func (c *Call) Numbers(name string) []float64 {
	if !c.Has(name) {
		return nil
	}
	numbers, err := c.List(name).Floats()
	if err != nil {
		c.Reject(name, "%s's %q %w", c.Name, name, err)
	}
	return numbers
}

// Operands is Operand for a list.
func (c *Call) Operands(name string) []value.Number {
	numbers, err := c.List(name).Numbers()
	if err != nil {
		c.Reject(name, "%s's %q %w", c.Name, name, err)
	}
	return numbers
}

// Texts gives a list of text. Text by itself counts as a list of one.
func (c *Call) Texts(name string) []string {
	if text, ok := c.Native(name).(string); ok {
		return []string{text}
	}
	var texts []string
	for i, item := range c.List(name) {
		text, ok := value.As[string](item)
		if !ok {
			c.Reject(name, "%s's %q needs text in quotes, but item %d is %s", c.Name, name, i+1, item.Noun())
		}
		texts = append(texts, text)
	}
	return texts
}
