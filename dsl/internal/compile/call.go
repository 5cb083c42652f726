package compile

import (
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/law"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// A call has the arguments of a function, by position. One left out is nil.
type call struct {
	*grammar.Call
	name   string
	values []value
	in     scope
}

func (c *compiler) call(n *grammar.Call, in scope) value {
	c.Spend(10)
	name, ok := n.Callee.(*grammar.Name)
	if !ok {
		fail(n, "only a function can be called in a game, and by its name")
	}
	if f := c.function(name, in); f != nil {
		return c.inline(f, n, in)
	}
	if parameters, ok := law.Parameters[name.Name]; ok {
		return c.distribution(c.bind(n, name.Name, parameters, in))
	}
	b, ok := builtins[name.Name]
	if !ok {
		known := slices.Concat(slices.Collect(maps.Keys(builtins)), slices.Collect(maps.Keys(law.Parameters)))
		hint := wording.Suggest(name.Name, known)
		if hint == "" {
			hint = "; compute the value outside the game and give it a name"
		}
		fail(n, "%q is not a function that a game can use%s", name.Name, hint)
	}
	return b.apply(c, c.bind(n, name.Name, strings.Fields(b.parameters), in))
}

// function finds a function of the user's. Other values hide no built-in, so a
// parameter can be named max.
func (c *compiler) function(n *grammar.Name, in scope) *grammar.Function {
	candidates := []any{c.findLocal(n.Name, in), c.parameters[n.Name], c.imported[n.Name], c.outer[n.Name]}
	if in.outside {
		candidates[1] = nil
	}
	for _, candidate := range candidates {
		if f, ok := candidate.(*grammar.Function); ok {
			return f
		}
	}
	return nil
}

func (c *compiler) inline(f *grammar.Function, n *grammar.Call, in scope) value {
	parameters := transform(f.Parameters, func(p grammar.Binding) string {
		if p.Value != nil {
			return p.Name + "?"
		}
		return p.Name
	})
	values := c.bind(n, f.Name, parameters, in).values
	key := memoKey{what: f}
	if c.open[key] {
		fail(n, "%q calls itself, and the language has no recursion", f.Name)
	}
	c.open[key] = true
	defer delete(c.open, key)
	body := scope{place: in.place, outside: true}
	for i, p := range f.Parameters {
		if values[i] == nil {
			values[i] = c.eval(p.Value, body)
		}
		body = body.with(p.Name, values[i])
	}
	return c.eval(f.Body, body)
}

// bind evaluates arguments. A parameter that ends in "?" is optional, and one
// that ends in "..." takes a list of all the arguments given by position.
func (c *compiler) bind(n *grammar.Call, name string, parameters []string, in scope) call {
	c.Spend(len(parameters) * (1 + len(n.Arguments)/8))
	names := transform(parameters, func(p string) string { return strings.TrimRight(p, "?.") })
	values, rest := make([]value, len(parameters)), []item(nil)
	gathers := len(parameters) > 0 && strings.HasSuffix(parameters[0], "...")
	for i, argument := range n.Arguments {
		v := c.eval(argument.Value, in)
		if argument.Name != "" {
			i = slices.Index(names, argument.Name)
		}
		switch {
		case gathers && (argument.Name == "" || i == 0):
			rest = append(rest, single(v))
		case i < 0:
			fail(argument, "%s has no argument %q%s", name, argument.Name, wording.SuggestOrList(argument.Name, names))
		case i >= len(values):
			fail(argument, "too many arguments for %s(%s)", name, strings.Join(names, ", "))
		case values[i] != nil:
			fail(argument, "the argument %q is given twice", names[i])
		default:
			values[i] = v
		}
	}
	if rest != nil {
		values[0] = c.newList(rest)
	}
	for i, v := range values {
		if v == nil && !strings.HasSuffix(parameters[i], "?") {
			fail(n, "%s(%s) needs the argument %q", name, strings.Join(names, ", "), names[i])
		}
	}
	c.At = n
	return call{n, name, values, in}
}
