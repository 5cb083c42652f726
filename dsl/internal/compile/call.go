package compile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// A call is one use of a built-in, with its arguments evaluated.
type call struct {
	*grammar.Call
	name  string
	named map[string]value.Value
	rest  []value.Value
	in    scope
}

// argument is nil for an optional one that is left out.
func (a call) argument(name string) value.Value { return a.named[name] }

func (c *compiler) call(n *grammar.Call, in scope) value.Value {
	c.Spend(10)
	switch callee := c.callee(n, in).(type) {
	case value.Function:
		return c.inline(callee, n, in)
	case *interp.Builtin:
		return c.callBuiltin(callee, n, in)
	case value.Object:
		return c.interpret(n, in)
	default:
		fail(n, "only a function can be called, but this is %s", callee.Noun())
		return nil
	}
}

// callee finds a function, or the object that is called or whose method is.
func (c *compiler) callee(n *grammar.Call, in scope) value.Value {
	switch callee := n.Callee.(type) {
	case *grammar.Name:
		return c.function(callee, in)
	case *grammar.Field:
		of := c.eval(callee.Of, in)
		if object, ok := of.(value.Object); ok {
			return object
		}
		return c.member(of, callee, in)
	}
	return c.eval(n.Callee, in)
}

// function skips the values that cannot be called, so a parameter can be named max.
func (c *compiler) function(n *grammar.Name, in scope) value.Value {
	for l := in.locals; l != nil; l = l.next {
		if c.Spend(1); l.name == n.Name && interp.Callable(l.value) {
			return l.value
		}
	}
	if v := c.parameters[n.Name]; !in.outside && interp.Callable(v) {
		return v
	}
	if v := c.outer[n.Name]; interp.Callable(v) {
		return v
	}
	if b, ok := pure.Library[n.Name]; ok {
		return b
	}
	if v := c.find(n, in); v != nil {
		return v
	}
	hint := cmp.Or(wording.Suggest(n.Name, slices.Collect(maps.Keys(pure.Library))), "; compute the value outside the game and give it a name")
	fail(n, "%q is not a function that a game can use%s", n.Name, hint)
	return nil
}

func (c *compiler) bind(ps *interp.Parameters, n *grammar.Call, in scope) (interp.Arguments, []value.Value) {
	c.Spend(len(ps.Names()) * (1 + len(n.Arguments)/8))
	bound, err := ps.Bind(n)
	check(n, err)
	return bound, transform(n.Arguments, func(a grammar.Binding) value.Value { return c.evalLazily(a.Value, in) })
}

func (c *compiler) inline(f value.Function, n *grammar.Call, in scope) value.Value {
	bound, values := c.bind(interp.ParametersOf(f), n, in)
	key := memoKey{what: f}
	if c.open[key] {
		fail(n, "%q calls itself, and the language has no recursion", f.Name)
	}
	c.open[key] = true
	defer delete(c.open, key)
	body := scope{place: in.place, outside: true}
	for _, p := range f.Parameters {
		if a := bound.Named[p.Name]; a != nil {
			body = body.with(p.Name, values[a.Index])
		} else {
			body = body.with(p.Name, c.eval(p.Value, body))
		}
	}
	return c.evalLazily(f.Body, body)
}

func (c *compiler) callBuiltin(b *interp.Builtin, n *grammar.Call, in scope) value.Value {
	name := b.Name()
	if name == "count" && len(n.Arguments) == 1 && n.Arguments[0].Name == "strategy" {
		n = &grammar.Call{Pos: n.Pos, Callee: n.Callee, Arguments: []grammar.Binding{{Pos: n.Arguments[0].Pos, Value: n.Arguments[0].Value}}}
	}
	bound, values := c.bind(b.Parameters(), n, in)
	apply := func(values []value.Value) value.Value {
		a := call{Call: n, name: name, named: map[string]value.Value{}, in: in}
		for _, parameter := range b.Parameters().Names() {
			if argument := bound.Named[parameter]; argument != nil && argument.Index >= 0 {
				a.named[parameter] = values[argument.Index]
			} else if argument != nil {
				a.named[parameter] = c.eval(argument.Value, nowhere)
			}
		}
		a.rest = transform(bound.Rest, func(argument *interp.Argument) value.Value { return values[argument.Index] })
		return c.apply(b, a, values)
	}
	if !slices.ContainsFunc(values, isOthers) {
		return apply(values)
	}
	if result := c.reduceOthers(name, values, n); result != nil {
		return result
	}
	if functions[name].itemwise && !slices.ContainsFunc(values[1:], isOthers) && cmp.Or(n.Arguments[0].Name, "x") == "x" {
		return c.itemByItem([2]any{n, b}, values, apply)
	}
	return apply(transform(values, c.force))
}

// apply uses the language's own definition of a function where the arguments are
// constants or take a few values, and otherwise the one in functions.
func (c *compiler) apply(b *interp.Builtin, a call, values []value.Value) value.Value {
	definition := func(constants value.List) (value.Value, error) { return c.interpreter().Apply(b, a.Call, constants) }
	f := functions[a.name]
	if a.name == "text" && c.simulator != nil {
		return c.textInFull(a)
	}
	if c.At = a; f.always != nil && f.always(a) {
		return f.apply(c, a)
	}
	if c.lowerAll(values) != nil {
		// Every player's formula may ask for the same sum of a long list.
		if folded := once(c, keyOfAll([2]any{a.Call, b}, values), nowhere.place, func() value.Value { return c.fold(values, a, definition) }); folded != nil {
			return folded
		}
	}
	if f.apply != nil {
		if result := f.apply(c, a); result != nil {
			return result
		}
	}
	if f.onNames {
		values = transform(values, c.nameOf)
	}
	result := c.byCases(values, a, definition)
	if result == nil {
		fail(a, "%s cannot take a value that varies in this way with the profile or a random value", a.name)
	}
	return result
}

// textInFull is text in a game with a simulator. It writes each value as the command
// does, since a program needs every digit, and a store knows its answers by them.
func (c *compiler) textInFull(a call) value.Value {
	parts, separator := transform(a.rest, func(v value.Value) string { return c.write(v, a) }), c.write(a.argument("separator"), a)
	c.Spend(len(parts) * len(separator))
	return c.textOf(strings.Join(parts, separator))
}

// nameOf turns a strategy or a player into the text of its name.
func (c *compiler) nameOf(v value.Value) value.Value {
	if l, ok := v.(*list); ok && c.lower(l) == nil {
		return c.mapList(l, c.nameOf)
	}
	if l, ok := c.asLabel(v); ok {
		return l.name
	}
	return v
}

// keyOf is a form of a value that can be compared with ==.
func keyOf(v value.Value) any {
	type labelKey struct {
		name     text
		carries  any
		position circuit.ID
		names    *string
		literal  bool
	}
	l, ok := v.(label)
	if !ok {
		return v
	}
	key := labelKey{name: l.name, carries: keyOf(l.carries), position: l.position, literal: l.literal}
	if len(l.names) > 0 {
		key.names = &l.names[0]
	}
	return key
}

// keyOfAll names the result of an operation on some values.
func keyOfAll(operation any, values []value.Value) any {
	for _, v := range values {
		operation = [2]any{operation, keyOf(v)}
	}
	return operation
}
