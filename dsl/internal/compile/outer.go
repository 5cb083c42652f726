package compile

import (
	"errors"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/grammar"
)

var errKind = errors.New("a game can use only numbers, text, booleans, lists, records, distributions and functions")

// Copy makes a private copy of a value from outside, in the types that the
// language uses. It also accepts Go's other numbers and slices.
func Copy(v any) (any, error) {
	room := circuit.MaxNodes
	return copyValue(v, 0, &room)
}

func copyValue(v any, depth int, room *int) (_ any, err error) {
	if *room--; *room < 0 {
		return nil, errLongList
	}
	if depth > maxNesting {
		return nil, errNesting
	}
	r := reflect.ValueOf(v)
	switch v := v.(type) {
	case string, bool:
		return v, nil
	case *dist.Distribution, *grammar.Function:
		if !r.IsNil() {
			return v, nil
		}
	case map[string]any:
		fields := make(map[string]any, len(v))
		for _, name := range slices.Sorted(maps.Keys(v)) {
			if fields[name], err = copyValue(v[name], depth+1, room); err != nil {
				return nil, err
			}
		}
		return fields, nil
	}
	if r.Kind() == reflect.Slice {
		items := make([]any, min(r.Len(), *room+1))
		for i := range items {
			if items[i], err = copyValue(r.Index(i).Interface(), depth+1, room); err != nil {
				return nil, err
			}
		}
		return items, nil
	}
	if !r.CanFloat() && !r.CanInt() && !r.CanUint() {
		return nil, errKind
	}
	x := r.Convert(reflect.TypeFor[float64]()).Float()
	if math.IsNaN(x) {
		return nil, errors.New("a game cannot use a number that is unknown (NaN)")
	}
	return x, nil
}

// findOuter gives nil for an unknown name.
func (c *compiler) findOuter(name string, at grammar.Node) value {
	if v, ok := c.imported[name]; ok {
		return v
	}
	switch v := c.outer[name].(type) {
	case nil:
		return nil
	case *grammar.Error:
		check(at, v)
	case error:
		fail(at, "%q cannot be used here: %w", name, v)
	}
	c.imported[name] = c.receive(c.outer[name], at)
	return c.imported[name]
}

// receive turns what Copy gives into a value.
func (c *compiler) receive(v any, at grammar.Node) value {
	c.At = at
	switch v := v.(type) {
	case float64:
		return number{id: c.Float(v)}
	case bool:
		return number{c.Number(exact.Bool(v)), true}
	case string:
		return c.textOf(v)
	case []any:
		return c.listOf(len(v), func(i int) value { return c.receive(v[i], at) })
	case map[string]any:
		fields := make(map[string]value, len(v))
		for _, name := range slices.Sorted(maps.Keys(v)) {
			fields[name] = c.receive(v[name], at)
		}
		return c.newRecord(fields)
	case *dist.Distribution:
		return c.adopt(v, at)
	}
	return v
}

// give is the inverse of receive, for constants.
func (c *compiler) give(v value, at grammar.Node) any {
	c.Spend(2)
	if s, ok := c.spelling(v); ok {
		return s
	}
	switch v := v.(type) {
	case *list:
		return transform(c.elements(v, at), func(v value) any { return c.give(v, at) })
	case *record:
		c.Spend(20)
		fields := make(map[string]any, len(v.fields))
		for _, name := range slices.Sorted(maps.Keys(v.fields)) {
			fields[name] = c.give(v.fields[name], at)
		}
		return fields
	case *distribution:
		if v.transform != nil {
			fail(at, "the arguments of this distribution must be constants that are defined")
		}
		return v.law.Distribution
	case *grammar.Function:
		return v
	}
	x := c.constant(v, at, "this value").Float()
	if n, ok := v.(number); ok && n.boolean {
		return x != 0
	}
	return x
}
