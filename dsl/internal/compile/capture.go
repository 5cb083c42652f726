package compile

import (
	"reflect"

	"github.com/nashbook/nashbook/grammar"
)

// Capture copies the value of every outer name that a declaration could use,
// whatever its parameters. A name whose value a game cannot hold maps to an
// error, which counts only if the name is used.
func Capture(g *grammar.Game, lookup func(name string) (any, bool)) map[string]any {
	outer, seen, pending := map[string]any{}, map[any]bool{}, []any{g}
	var findFunctions func(v any)
	findFunctions = func(v any) {
		switch v := v.(type) {
		case *grammar.Function:
			if !seen[v] {
				seen[v], pending = true, append(pending, v)
			}
		case []any:
			for _, item := range v {
				findFunctions(item)
			}
		}
	}
	capture := func(name string) {
		if seen[name] {
			return
		}
		seen[name] = true
		v, ok := lookup(name)
		if !ok {
			return
		}
		if failure, failed := v.(*grammar.Error); failed {
			outer[name] = failure
		} else if v, err := Copy(v); err != nil {
			outer[name] = err
		} else {
			outer[name] = v
			findFunctions(v)
		}
	}
	for i := 0; lookup != nil && i < len(pending); i++ {
		eachName(reflect.ValueOf(pending[i]), capture)
	}
	return outer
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

// Constants evaluates the assignments and functions among some statements, and
// returns a way to look them up. An assignment that is not a constant gives its
// *grammar.Error as its value.
func Constants(statements []grammar.Statement, at grammar.Node) func(name string) (any, bool) {
	c := newCompiler(at, map[string]any{})
	attempt := func(name string, run func()) {
		if err := c.attempt(run); err != nil {
			delete(c.imported, name)
			c.outer[name] = err
		}
	}
	for _, statement := range statements {
		switch s := statement.(type) {
		case *grammar.Function:
			c.imported[s.Name] = s
		case *grammar.Assignment:
			attempt(s.Name, func() { c.imported[s.Name] = c.eval(s.Value, scope{place: nowhere.place, outside: true}) })
		}
	}
	return func(name string) (any, bool) {
		if v, ok := c.imported[name]; ok {
			attempt(name, func() { c.outer[name] = c.give(v, at) })
		}
		v, ok := c.outer[name]
		return v, ok
	}
}
