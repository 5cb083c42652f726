package value

import (
	"fmt"

	"github.com/nashbook/nashbook/internal/wording"
)

// A Kind gives the objects of a Go type their name, fields and methods. They are
// displayed by their SimpleRender or String method. In JSON they are an object
// of their fields, unless they have a MarshalJSON. The functions of a Kind
// receive the Go value.
type Kind struct {
	// Name has its article: "a result".
	Name    string
	Matches func(Value) bool
	Fields  []Field
	Methods []Builtin
	// Columns gives the names of any fields that depend on the object, and Column
	// gets one of them.
	Columns func(object any) []string
	Column  func(object any, name string) (any, bool)
	// Size, if set, is how many items of a list the object is as large as.
	Size func(object any) int
}

// A Field is a named part of every object of a kind.
type Field struct {
	Name, Summary string
	// Get may return anything that Of converts, or nil where this object lacks the field.
	Get func(object any) any
	// Check, if set, refuses a field that is too large to compute with.
	Check func(object any) error
}

// FieldOf makes a field of objects of type T.
func FieldOf[T any](name, summary string, get func(T) any) Field {
	return Field{Name: name, Summary: summary, Get: func(object any) any { return get(object.(T)) }}
}

// Checked is the field with a Check.
func (f Field) Checked(check func(object any) error) Field {
	f.Check = check
	return f
}

var kinds []*Kind

// DefineKind registers a kind while the program starts, and returns it.
func DefineKind(k *Kind) *Kind {
	kinds = append(kinds, k)
	return k
}

// Kinds lists the kinds in order of definition.
func Kinds() []*Kind { return kinds }

// KindOf returns an empty kind for a value that is no Object.
func KindOf(v Value) *Kind {
	for _, k := range kinds {
		if k.Matches(v) {
			return k
		}
	}
	return &Kind{}
}

// Method gives nil for an unknown name.
func (k *Kind) Method(name string) Builtin {
	for _, m := range k.Methods {
		if m.Name() == name {
			return m
		}
	}
	return nil
}

// MemberNames lists the fields and methods that every object of the kind has.
func (k *Kind) MemberNames() []string {
	var names []string
	for _, f := range k.Fields {
		names = append(names, f.Name)
	}
	for _, m := range k.Methods {
		names = append(names, m.Name())
	}
	return names
}

// MemberNames lists what may follow a dot after a value.
func MemberNames(v Value) []string {
	if r, ok := v.(*Record); ok {
		return r.names
	}
	k := KindOf(v)
	var names []string
	if k.Columns != nil {
		names = append(names, k.Columns(Native(v))...)
	}
	return append(names, k.MemberNames()...)
}

// Member gets a field. On a list it gets that field of each item.
func Member(v Value, name string) (Value, error) {
	switch v := v.(type) {
	case *Record:
		if found, ok := v.Get(name); ok {
			return found, nil
		}
	case List:
		return v.Map(func(item Value) (Value, error) { return Member(item, name) })
	}
	k, object := KindOf(v), Native(v)
	if k.Column != nil {
		if found, ok := k.Column(object, name); ok {
			return Of(found), nil
		}
	}
	for _, f := range k.Fields {
		if f.Name != name {
			continue
		}
		if f.Check != nil {
			if err := f.Check(object); err != nil {
				return nil, err
			}
		}
		if found := f.Get(object); found != nil {
			return Of(found), nil
		}
	}
	if m := k.Method(name); m != nil {
		return nil, fmt.Errorf("%q is a method; call it, as in .%s", name, m.Usage())
	}
	return nil, fmt.Errorf("%s has no field %q%s", Describe(v), name, wording.SuggestOrList(name, MemberNames(v)))
}
