package compile

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/network"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/grammar"
)

var errKind = errors.New("a game can use only numbers, text, booleans, lists, records, frames, distributions and functions")

// Accept makes a value of what is given for a parameter, or for an outer name by
// Go code. It copies maps and slices, and accepts all of Go's numbers.
func Accept(v any) (value.Value, error) {
	room := circuit.MaxNodes
	return accept(v, 0, &room)
}

func accept(v any, depth int, room *int) (value.Value, error) {
	if *room--; *room < 0 {
		return nil, errLongList
	}
	if depth > value.MaxNesting {
		return nil, value.ErrNesting
	}
	each := func(n int, item func(i int) any) (items value.List, err error) {
		items = make(value.List, min(n, *room+1))
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = accept(item(i), depth+1, room)
		}
		return items, err
	}
	r := reflect.ValueOf(v)
	switch v := v.(type) {
	case string, bool, value.Number, value.Text, value.Bool, value.Function, pure.Interval:
		return value.Of(v), nil
	case *interp.Builtin:
		if pure.Library[v.Name()] == v {
			return v, nil
		}
	case value.Object:
		return accept(value.Native(v), depth, room)
	case *dist.Distribution, *grammar.Function, *frame.Frame, *network.AllRoutes:
		if !r.IsNil() {
			return value.Of(v), nil
		}
	case *value.Record:
		values, err := each(len(v.Names()), func(i int) any { return v.Values()[i] })
		return value.NewRecord(v.Names(), values), err
	case map[string]any:
		names := slices.Sorted(maps.Keys(v))
		values, err := each(len(names), func(i int) any { return v[names[i]] })
		return value.NewRecord(names, values), err
	}
	if r.Kind() == reflect.Slice {
		return each(r.Len(), func(i int) any { return r.Index(i).Interface() })
	}
	if !r.CanFloat() && !r.CanInt() && !r.CanUint() {
		return nil, errKind
	}
	x := r.Convert(reflect.TypeFor[float64]()).Float()
	if math.IsNaN(x) {
		return nil, errors.New("a game cannot use a number that is unknown (NaN)")
	}
	return value.Literal(x), nil
}

// Capture gets the value of every outer name that a declaration could use,
// whatever its parameters. A name whose value a game cannot hold maps to an
// interp.Failure, which counts only if the name is used.
func Capture(g *grammar.Game, lookup func(name string) (any, bool)) map[string]value.Value {
	outer, seen, pending := map[string]value.Value{}, map[any]bool{}, []any{g}
	capture := func(name string) {
		if seen[name] {
			return
		}
		seen[name] = true
		found, ok := lookup(name)
		if !ok {
			return
		}
		outer[name] = captured(name, found)
		value.Walk(outer[name], func(part value.Value) {
			if f, ok := part.(value.Function); ok && !seen[f] {
				seen[f], pending = true, append(pending, f.Function)
			}
		})
	}
	for i := 0; lookup != nil && i < len(pending); i++ {
		eachName(reflect.ValueOf(pending[i]), capture)
	}
	return outer
}

func captured(name string, found any) value.Value {
	if failure, ok := found.(*grammar.Error); ok {
		return interp.Failure{Err: failure}
	}
	v, isValue := found.(value.Value)
	var err error
	if !isValue {
		v, err = Accept(found)
	}
	value.Walk(v, func(part value.Value) {
		if b, ok := part.(*interp.Builtin); ok && pure.Library[b.Name()] != b {
			err = fmt.Errorf("%s is not a function that a game can use", b.Name())
		}
	})
	if err != nil {
		return interp.Failure{Err: fmt.Errorf("%q cannot be used here: %w", name, err)}
	}
	return v
}

// findOuter gives nil for an unknown name.
func (c *compiler) findOuter(name string, at grammar.Node) value.Value {
	if v, ok := c.imported[name]; ok {
		return v
	}
	switch v := c.outer[name].(type) {
	case nil:
		return nil
	case interp.Failure:
		check(at, v.Err)
	}
	c.At = at
	c.imported[name] = c.lift(c.outer[name])
	return c.imported[name]
}

// eachName visits the names that a part of a syntax tree may refer to.
func eachName(part reflect.Value, visit func(string)) {
	switch part.Kind() {
	case reflect.Pointer, reflect.Interface:
		eachName(part.Elem(), visit)
	case reflect.Slice:
		for i := range part.Len() {
			eachName(part.Index(i), visit)
		}
	case reflect.Struct:
		switch node := part.Interface().(type) {
		case grammar.Pos, grammar.Number:
			return
		case grammar.Name:
			visit(node.Name)
		case grammar.Binding:
			if node.Value == nil {
				visit(node.Name)
			}
		}
		for i := range part.NumField() {
			eachName(part.Field(i), visit)
		}
	}
}
