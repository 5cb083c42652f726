package eval

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

type parameter struct {
	name     string
	optional bool
	fallback grammar.Expr
}

type parameters struct {
	list []parameter
	// positional is how many of them may be given by position.
	positional                 int
	restByPosition, restByName bool
}

func (ps parameters) names() []string {
	names := make([]string, len(ps.list))
	for i, p := range ps.list {
		names[i] = p.name
	}
	return names
}

// An argument is what a call gives for a parameter. value is nil until the
// argument is evaluated.
type argument struct {
	grammar.Binding
	value any
}

// A call is one use of a function, with its arguments matched to parameters.
// Its accessors (arguments.go) keep their first error in err and return zero
// values after it, so a built-in reads all its arguments and then checks err.
type call struct {
	ctx       context.Context
	evaluator *evaluator
	// scope is the caller's.
	scope    *scope
	node     *grammar.Call
	name     string
	receiver any
	named    map[string]*argument
	rest     []*argument
	err      error
	// caveat joins the note of a frame that the call gives.
	caveat string
}

func (e *evaluator) call(node *grammar.Call, in *scope) (any, error) {
	callee, receiver, err := e.callee(node.Callee, in)
	if err != nil {
		return nil, err
	}
	c := &call{ctx: e.ctx, evaluator: e, scope: in, node: node, receiver: receiver, named: map[string]*argument{}}
	switch callee := callee.(type) {
	case *builtin:
		return c.runBuiltin(callee)
	case *grammar.Function:
		return c.runFunction(callee)
	case *dsl.Game:
		return e.instantiate(callee, node, in)
	}
	return nil, grammar.Errorf(node, "only a function or a declared game can be called, but this is %s", describe(callee))
}

func callable(value any) bool {
	return is[*builtin](value) || is[*grammar.Function](value) || is[*dsl.Game](value)
}

// callee skips values that cannot be called, so that a variable or a column
// named mean does not hide the function.
func (e *evaluator) callee(node grammar.Expr, in *scope) (callee, receiver any, err error) {
	switch n := node.(type) {
	case *grammar.Name:
		if callee, ok := e.lookup(n.Name, in, callable); ok {
			return callee, nil, nil
		}
	case *grammar.Field:
		if receiver, err = e.value(n.Of, in); err != nil {
			return nil, nil, err
		}
		if method := kindOf(receiver).method(n.Name); method != nil {
			return method, receiver, nil
		}
		callee, err = member(receiver, n.Name)
		if b := builtins[n.Name]; err != nil && b != nil && strings.HasPrefix(b.signature, n.Name+"(game") {
			err = fmt.Errorf("%q is a function, and takes the game as an argument: %s", n.Name, b.signature)
		}
		return callee, nil, err
	}
	callee, err = e.value(node, in)
	return callee, nil, err
}

func (c *call) runBuiltin(b *builtin) (any, error) {
	c.name = b.name()
	given, err := c.bind(b.parameters(), b.signature)
	if err != nil {
		return nil, err
	}
	if !b.lazy {
		for _, a := range given {
			c.evaluate(a)
		}
		c.fail(c.node, c.ctx.Err())
	}
	if c.err != nil {
		return nil, c.err
	}
	value, err := b.run(c)
	if c.err != nil {
		return nil, c.err
	}
	if err != nil {
		return nil, err
	}
	if f, ok := value.(*frame.Frame); ok && c.caveat != "" {
		value = f.WithNote(strings.TrimSpace(f.Note() + " " + c.caveat))
	}
	return valueOf(value), nil
}

const maxCallDepth = 50

func (c *call) runFunction(f *grammar.Function) (any, error) {
	c.name = f.Name
	ps := parameters{positional: len(f.Parameters)}
	for _, p := range f.Parameters {
		ps.list = append(ps.list, parameter{name: p.Name, optional: p.Value != nil})
	}
	if _, err := c.bind(ps, functionSignature(f)); err != nil {
		return nil, err
	}
	for _, p := range f.Parameters {
		c.value(p.Name)
	}
	e := c.evaluator
	switch c.fail(c.node, c.ctx.Err()); {
	case c.err != nil:
		return nil, c.err
	case slices.Contains(e.calling, f):
		return nil, grammar.Errorf(c.node, "%q calls itself, and the language has no recursion", f.Name)
	case len(e.calling) == maxCallDepth:
		return nil, grammar.Errorf(c.node, "functions can call one another at most %d deep", maxCallDepth)
	}
	e.calling = append(e.calling, f)
	defer func() { e.calling = e.calling[:len(e.calling)-1] }()
	var locals *scope
	for _, p := range f.Parameters {
		value := c.value(p.Name)
		if value == nil {
			var err error
			if value, err = e.value(p.Value, locals); err != nil {
				return nil, err
			}
		}
		locals = locals.with(p.Name, value)
	}
	return e.eval(f.Body, locals)
}

// bind matches the arguments to parameters, and returns them in source order.
func (c *call) bind(ps parameters, signature string) ([]*argument, error) {
	names, position := ps.names(), 0
	var given []*argument
	for _, binding := range c.node.Arguments {
		a, name := &argument{Binding: binding}, binding.Name
		given = append(given, a)
		if name == "" && position < ps.positional {
			name = names[position]
			position++
		}
		switch {
		case name == "" && ps.restByPosition, name != "" && ps.restByName && !slices.Contains(names, name):
			c.rest = append(c.rest, a)
		case name == "" && ps.restByName:
			return nil, grammar.Errorf(a, "give this a name, as in %s(name=…)", c.name)
		case name == "":
			return nil, grammar.Errorf(a, "too many arguments for %s", signature)
		case c.name == "filter" && c.receiver != nil:
			return nil, grammar.Errorf(a, `filter takes conditions; compare with "==", as in %s == …`, name)
		case !slices.Contains(names, name):
			return nil, grammar.Errorf(a, "%s has no argument %q%s", c.name, name, wording.SuggestOrList(name, names))
		case c.named[name] != nil:
			return nil, grammar.Errorf(a, "%q is given twice", name)
		default:
			c.named[name] = a
		}
	}
	for _, p := range ps.list {
		switch {
		case c.named[p.name] != nil:
		case !p.optional:
			return nil, grammar.Errorf(c.node, "%s needs %q: %s", c.name, p.name, signature)
		case p.fallback != nil:
			c.named[p.name] = &argument{Binding: grammar.Binding{Pos: c.node.Pos, Value: p.fallback}}
		}
	}
	return given, nil
}
