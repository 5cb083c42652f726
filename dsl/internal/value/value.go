// Package value defines the values of the language and the operators on them.
// The interpreter and the compiler of games both use these definitions, so an
// expression means the same in a cell and in a game.
package value

import (
	"fmt"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Value is a Number, Text, Bool, List, *Record, Function, Builtin or Object.
// The compiler adds the values that are random or depend on the profile. Values
// never change. A call that has nothing to give returns nil.
type Value interface {
	// Noun names the value for an error message, as in "the number 3".
	Noun() string
}

// Text is a string of characters.
type Text string

// Bool is true or false. In arithmetic it counts as 1 or 0.
type Bool bool

// A List is values in order.
type List []Value

// A Function is one that the user defined.
type Function struct{ *grammar.Function }

// A Builtin is a function or a method that comes with the language.
type Builtin interface {
	Value
	Name() string
	// Usage is the signature, and Help the whole explanation.
	Usage() string
	Help() string
}

// An Object is a value of the Go library, such as a frame, a game or a result.
// Its Kind gives it fields and methods.
type Object struct{ native any }

// A Record is named values in order. The zero Record is empty.
type Record struct {
	names  []string
	values List
}

// Noun implements Value.
func (t Text) Noun() string { return fmt.Sprintf("the text %.40q", string(t)) }

// Noun implements Value.
func (b Bool) Noun() string { return fmt.Sprint("the boolean ", bool(b)) }

// Noun implements Value.
func (List) Noun() string { return "a list" }

// Noun implements Value.
func (Function) Noun() string { return "a function" }

// Noun implements Value.
func (o Object) Noun() string { return KindOf(o).Name }

// Noun implements Value.
func (*Record) Noun() string { return "a record" }

// Describe names anything that Of converts.
func Describe(v any) string {
	if v == nil {
		return "nothing"
	}
	return Of(v).Noun()
}

// NewRecord pairs names with values. It keeps both slices.
func NewRecord(names []string, values List) *Record { return &Record{names, values} }

// RecordOf orders a map's entries by name.
func RecordOf(fields map[string]any) *Record {
	r := &Record{}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		r.Add(name, fields[name])
	}
	return r
}

// Add appends a field to a record that is being built. It converts v with Of.
func (r *Record) Add(name string, v any) *Record {
	r.names, r.values = append(r.names, name), append(r.values, Of(v))
	return r
}

// Get finds a field.
func (r *Record) Get(name string) (Value, bool) {
	if i := slices.Index(r.names, name); i >= 0 {
		return r.values[i], true
	}
	return nil, false
}

// Names gives the names of the fields, which the caller must not change.
func (r *Record) Names() []string { return r.names }

// Values gives the values of the fields, which the caller must not change.
func (r *Record) Values() List { return r.values }

// Of converts what Go code gives to a value. A type that the language has no
// form of its own for becomes an Object.
func Of(v any) Value {
	switch v := v.(type) {
	case nil:
		return nil
	case Value:
		return v
	case float64:
		return Float(v)
	case int:
		return Int(v)
	case uint64:
		return Float(float64(v))
	case string:
		return Text(v)
	case bool:
		return Bool(v)
	case []int:
		return ListOf(v)
	case []float64:
		return ListOf(v)
	case []string:
		return ListOf(v)
	case []bool:
		return ListOf(v)
	case []any:
		return ListOf(v)
	case []Value:
		return List(v)
	case map[string]any:
		return RecordOf(v)
	case game.Range:
		return List{Float(v.Lo), Float(v.Hi)}
	case *grammar.Function:
		return Function{v}
	}
	return Object{v}
}

// ListOf converts a Go slice to a list.
func ListOf[T any](items []T) List {
	list := make(List, len(items))
	for i, item := range items {
		list[i] = Of(item)
	}
	return list
}

// Native is a value as Go code reads it: a float64, a string, a bool, a
// *grammar.Function or what an Object holds. Any other value is itself.
func Native(v Value) any {
	switch v := v.(type) {
	case Number:
		return v.Float()
	case Text:
		return string(v)
	case Bool:
		return bool(v)
	case Function:
		return v.Function
	case Object:
		return v.native
	}
	return v
}

// Plain is Native all the way down, with lists as []any and records as maps.
func Plain(v Value) any {
	switch v := v.(type) {
	case List:
		items := make([]any, len(v))
		for i, item := range v {
			items[i] = Plain(item)
		}
		return items
	case *Record:
		fields := make(map[string]any, len(v.names))
		for i, name := range v.names {
			fields[name] = Plain(v.values[i])
		}
		return fields
	}
	return Native(v)
}

// As gives a value, or else its Native form, as a T.
func As[T any](v Value) (T, bool) {
	if t, ok := v.(T); ok {
		return t, true
	}
	t, ok := Native(v).(T)
	return t, ok
}

// Is reports whether As would succeed.
func Is[T any](v Value) bool {
	_, ok := As[T](v)
	return ok
}

// Every reports whether all the items are a T.
func Every[T any](items List) bool {
	return !slices.ContainsFunc(items, func(item Value) bool { return !Is[T](item) })
}

// Scalar reports whether a value is a number, text or a boolean, which is what
// a cell of a frame can hold.
func Scalar(v Value) bool {
	switch v.(type) {
	case Number, Text, Bool:
		return true
	}
	return false
}

// Sequence views a list as its items, and a frame as a record for each row.
func Sequence(v Value) (length int, item func(int) Value, ok bool) {
	switch v := Native(v).(type) {
	case List:
		return len(v), func(i int) Value { return v[i] }, true
	case *frame.Frame:
		names := v.Names()
		return v.Len(), func(i int) Value {
			row := &Record{names, make(List, len(names))}
			for c, column := range v.Columns() {
				row.values[c] = Of(column.At(i))
			}
			return row
		}, true
	}
	return 0, nil, false
}

// Items gives all the items of a Sequence.
func Items(v Value) (List, bool) {
	if list, ok := v.(List); ok {
		return list, true
	}
	length, item, ok := Sequence(v)
	list := make(List, length)
	for i := range list {
		list[i] = item(i)
	}
	return list, ok
}

// Limits on one value.
const (
	MaxList    = 10_000_000
	MaxNesting = 200
)

// The errors of a value that passes those limits.
var (
	ErrLongList = fmt.Errorf("a list can have at most %s items", wording.Thousands(MaxList))
	ErrNesting  = fmt.Errorf("lists and records can nest at most %d deep", MaxNesting)
)

// A Size adds up the parts of a value as it is built, in units of one list item,
// so that no value can exhaust memory or take for ever to display.
type Size struct{ items int }

// Add counts one more part, and fails past the limits.
func (s *Size) Add(v Value) error { return s.addAt(v, 1) }

func (s *Size) addAt(v Value, depth int) error {
	var inner List
	switch v := v.(type) {
	case List:
		inner = v
	case *Record:
		inner = v.values
	case Text:
		s.items += len(v) / 32
	case Object:
		if size := KindOf(v).Size; size != nil {
			s.items += size(v.native)
		}
	}
	if s.items++; s.items > MaxList {
		return fmt.Errorf("%w, counting what its items hold", ErrLongList)
	}
	if depth > MaxNesting {
		return ErrNesting
	}
	for _, item := range inner {
		if err := s.addAt(item, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// Map makes a list of what a function gives for each item.
func (l List) Map(transform func(Value) (Value, error)) (Value, error) {
	mapped := make(List, len(l))
	var size Size
	for i, item := range l {
		var err error
		if mapped[i], err = transform(item); err != nil {
			return nil, err
		}
		if err := size.Add(mapped[i]); err != nil {
			return nil, err
		}
	}
	return mapped, nil
}

// Concatenate puts the items of lists, and any other values, in one list.
func Concatenate(values List) (List, error) {
	items := List{}
	var size Size
	for _, v := range values {
		list, ok := v.(List)
		if !ok {
			list = List{v}
		}
		for _, item := range list {
			if err := size.Add(item); err != nil {
				return nil, err
			}
		}
		items = append(items, list...)
	}
	return items, nil
}

// Walk visits a value and all that it holds.
func Walk(v Value, visit func(Value)) {
	visit(v)
	inner, _ := v.(List)
	if r, ok := v.(*Record); ok {
		inner = r.values
	}
	for _, item := range inner {
		Walk(item, visit)
	}
}
