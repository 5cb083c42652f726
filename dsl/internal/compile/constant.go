package compile

import (
	"errors"
	"math"
	"reflect"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/grammar"
)

// lift gives a constant the form that formulas compute with.
func (c *compiler) lift(v value.Value) value.Value {
	switch v := v.(type) {
	case value.Number:
		if !math.IsNaN(v.Float()) {
			return number{id: c.Number(v.Exact())}
		}
	case value.Bool:
		return number{c.Number(exact.Bool(bool(v))), true}
	case value.Text:
		return c.textOf(string(v))
	case value.List:
		l := c.listOf(len(v), func(i int) value.Value { return c.lift(v[i]) })
		l.lowered, l.plain = true, v
		return l
	case *value.Record:
		r := c.recordOf(v.Names(), func(i int) value.Value { return c.lift(v.Values()[i]) })
		r.lowered, r.plain = true, v
		return r
	case value.Object:
		if d, ok := value.As[*dist.Distribution](v); ok {
			return c.adopt(d, c.At)
		}
	}
	return v
}

// lower is the inverse of lift. It gives nil for a value that varies, or that
// only a game has, such as a strategy or a player.
func (c *compiler) lower(v value.Value) value.Value {
	switch v := v.(type) {
	case number:
		x, known := c.Constant(v.id)
		if known && v.boolean {
			return value.Bool(x.Float() != 0)
		} else if known {
			return value.Exactly(x)
		}
	case text:
		if spelt, known := c.spelling(v); known {
			return value.Text(spelt)
		}
	case *list:
		if !v.lowered && !v.irregular {
			if items := c.lowerAll(transform(v.items, func(it item) value.Value { return it.value })); items != nil {
				v.plain = items
			}
		}
		v.lowered = true
		return v.plain
	case *record:
		if !v.lowered {
			if values := c.lowerAll(transform(v.names, func(name string) value.Value { return v.fields[name] })); values != nil {
				v.plain = value.NewRecord(v.names, values)
			}
		}
		v.lowered = true
		return v.plain
	case *distribution:
		if v.transform == nil {
			return value.Of(v.law.Distribution)
		}
	case value.Number, value.Object, value.Function, *interp.Builtin:
		return v
	}
	return nil
}

// lowerAll gives nil unless every value is a constant.
func (c *compiler) lowerAll(values []value.Value) value.List {
	constants := make(value.List, len(values))
	for i, v := range values {
		if constants[i] = c.lower(v); constants[i] == nil {
			return nil
		}
	}
	return constants
}

// fold applies the language's own definition of an operator or a function. It
// gives nil unless the operands are constants. It gives nil too where the result
// is undefined: the caller then makes a node, which is an error only if play
// reaches it.
func (c *compiler) fold(operands []value.Value, at grammar.Node, compute func(value.List) (value.Value, error)) value.Value {
	constants := c.lowerAll(operands)
	if constants == nil {
		return nil
	}
	c.At = at
	for _, operand := range operands {
		c.Spend(extentOf(operand).size / 4)
	}
	result, err := compute(constants)
	if errors.Is(err, value.ErrUndefined) {
		return nil
	}
	check(at, err)
	return c.lift(result)
}

// interpreter evaluates constants as a cell does, within the limit on steps.
func (c *compiler) interpreter() *interp.Interpreter {
	spend := func(steps int) error { return c.attempt(func() { c.Spend(steps) }) }
	return &interp.Interpreter{Ctx: c.Context, Library: pure.Library, Variables: c.outer, Spend: spend}
}

// interpret hands a whole expression to the interpreter, with the constants of
// the game that it names. A frame's methods need that, since they give their
// arguments a scope of their own.
func (c *compiler) interpret(e grammar.Expr, in scope) value.Value {
	var locals *interp.Scope
	eachName(reflect.ValueOf(e), func(name string) {
		at := &grammar.Name{Pos: e.Position(), Name: name}
		var constant value.Value
		err := c.try(func() {
			v := c.force(c.find(at, in))
			if constant = c.lower(v); v != nil && constant == nil {
				fail(at, "this works only on constants, but %q depends on the profile or on a random value; use a comprehension, as in [row.x for row in rows if …]", name)
			}
		})
		if err != nil {
			constant = interp.Failure{Err: err}
		}
		if constant != nil {
			locals = locals.With(name, constant)
		}
	})
	result, err := c.interpreter().Value(e, locals)
	check(e, err)
	c.At = e
	return c.lift(result)
}

// give is a constant as Go code outside the game takes it. Names become text.
func (c *compiler) give(v value.Value, at grammar.Node) any {
	c.Spend(2)
	if s, ok := c.spelling(v); ok {
		return s
	}
	switch v := v.(type) {
	case *list:
		return transform(c.elements(v, at), func(v value.Value) any { return c.give(v, at) })
	case *record:
		c.Spend(20)
		fields := make(map[string]any, len(v.fields))
		for _, name := range v.names {
			fields[name] = c.give(v.fields[name], at)
		}
		return fields
	case *distribution:
		if v.transform != nil {
			fail(at, "the arguments of this distribution must be constants that are defined")
		}
	case value.Object, *interp.Builtin:
		_, err := Accept(v)
		check(at, err)
	case number, label:
		c.constant(v, at, "this value")
	}
	return value.Native(c.lower(c.content(v)))
}
