package eval

import (
	"fmt"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// A kind is a type of value beyond numbers, text, booleans, lists and records.
// Its values are displayed by their SimpleRender or String method. In JSON they
// are what their MarshalJSON gives, or else an object of their fields.
type kind struct {
	// name has its article: "a result".
	name    string
	matches func(value any) bool
	fields  []field
	// methods find their receiver in call.receiver.
	methods []*builtin
	// columns gives the names of any fields that depend on the value, and column
	// gets one of them.
	columns func(value any) []string
	column  func(value any, name string) (any, bool)
}

// A field is a named part of every value of a kind.
type field struct {
	name, summary string
	// get may return anything that valueOf converts, or nil where this value
	// lacks the field.
	get func(value any) any
	// check, if set, refuses a field that is too large to compute with.
	check func(value any) error
}

func (f field) checked(check func(value any) error) field {
	f.check = check
	return f
}

// fieldOf makes a field of values of type T.
func fieldOf[T any](name, summary string, get func(T) any) field {
	return field{name: name, summary: summary, get: func(value any) any { return get(value.(T)) }}
}

// is matches the values of type T.
func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}

var kinds []*kind

// defineKind registers a kind, and returns it.
func defineKind(k *kind) *kind {
	kinds = append(kinds, k)
	return k
}

// kindOf returns an empty kind for the basic values.
func kindOf(value any) *kind {
	for _, k := range kinds {
		if k.matches(value) {
			return k
		}
	}
	return &kind{}
}

// describe names a value's type for an error message.
func describe(value any) string {
	switch v := value.(type) {
	case float64:
		return "the number " + wording.Number(v)
	case string:
		return fmt.Sprintf("the text %.40q", v)
	case bool:
		return fmt.Sprint("the boolean ", v)
	case []any:
		return "a list"
	case *record:
		return "a record"
	case *builtin, *grammar.Function:
		return "a function"
	case nil:
		return "nothing"
	}
	return kindOf(value).name
}

func (k *kind) method(name string) *builtin {
	for _, m := range k.methods {
		if m.name() == name {
			return m
		}
	}
	return nil
}

// memberNames lists what may follow a dot after a value.
func memberNames(value any) []string {
	if r, ok := value.(*record); ok {
		return r.names
	}
	k := kindOf(value)
	var names []string
	if k.columns != nil {
		names = append(names, k.columns(value)...)
	}
	return append(names, k.memberNames()...)
}

func (k *kind) memberNames() []string {
	var names []string
	for _, f := range k.fields {
		names = append(names, f.name)
	}
	for _, m := range k.methods {
		names = append(names, m.name())
	}
	return names
}

// member gets a field. On a list it gets that field of each item.
func member(value any, name string) (any, error) {
	switch v := value.(type) {
	case *record:
		if found, ok := v.get(name); ok {
			return found, nil
		}
	case []any:
		return mapList(v, func(item any) (any, error) { return member(item, name) })
	}
	k := kindOf(value)
	if k.column != nil {
		if found, ok := k.column(value, name); ok {
			return found, nil
		}
	}
	for _, f := range k.fields {
		if f.name != name {
			continue
		}
		if f.check != nil {
			if err := f.check(value); err != nil {
				return nil, err
			}
		}
		if found := f.get(value); found != nil {
			return valueOf(found), nil
		}
	}
	if m := k.method(name); m != nil {
		return nil, fmt.Errorf("%q is a method; call it, as in .%s", name, m.signature)
	}
	return nil, fmt.Errorf("%s has no field %q%s", describe(value), name, wording.SuggestOrList(name, memberNames(value)))
}

func mapList(list []any, transform func(any) (any, error)) (any, error) {
	mapped := make([]any, len(list))
	var size scale
	for i, item := range list {
		var err error
		if mapped[i], err = transform(item); err != nil {
			return nil, err
		}
		if err := size.add(mapped[i]); err != nil {
			return nil, err
		}
	}
	return mapped, nil
}
