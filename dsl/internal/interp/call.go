package interp

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Argument is what a call gives for a parameter.
type Argument struct {
	grammar.Binding
	// Index is its place among the call's arguments, or -1 for a default.
	Index int
	// value is nil until the argument is evaluated.
	value value.Value
}

// Arguments are those of a call, matched to parameters.
type Arguments struct {
	Named map[string]*Argument
	Rest  []*Argument
	// given has those that the caller wrote, in order.
	given []*Argument
}

// A Call is one use of a built-in. Its accessors (arguments.go) keep their first
// error in Err and return zero values after it, so a built-in reads all its
// arguments and then checks Err.
type Call struct {
	Ctx         context.Context
	Interpreter *Interpreter
	Arguments
	// Scope is the caller's.
	Scope *Scope
	Node  *grammar.Call
	Name  string
	// Receiver is the Go value whose method is called.
	Receiver any
	Err      error
}

var objectCalls = map[reflect.Type]*Builtin{}

// DefineCall lets the objects of type T be called, as a declared game is. run finds
// the object in Call.Receiver and the arguments in Call.Node.
func DefineCall[T any](run func(*Call) (any, error)) {
	objectCalls[reflect.TypeFor[T]()] = &Builtin{Run: run}
}

// Callable reports whether a value is a function or an object that can be called.
func Callable(v value.Value) bool {
	return value.Is[*Builtin](v) || value.Is[value.Function](v) || objectCalls[reflect.TypeOf(value.Native(v))] != nil
}

func (e *Interpreter) call(node *grammar.Call, in *Scope) (value.Value, error) {
	callee, receiver, err := e.callee(node.Callee, in)
	if err != nil {
		return nil, err
	}
	c := &Call{Ctx: e.Ctx, Interpreter: e, Scope: in, Node: node, Receiver: value.Native(receiver)}
	switch callee := callee.(type) {
	case *Builtin:
		return c.runBuiltin(callee, nil)
	case value.Function:
		return c.runFunction(callee)
	}
	if b := objectCalls[reflect.TypeOf(value.Native(callee))]; b != nil {
		c.Receiver = value.Native(callee)
		return c.finish(b)
	}
	return nil, grammar.Errorf(node, "only a function or a declared game can be called, but this is %s", callee.Noun())
}

// Apply calls a built-in that is not lazy with the values of a call's arguments.
func (e *Interpreter) Apply(b *Builtin, node *grammar.Call, arguments value.List) (value.Value, error) {
	v, err := (&Call{Ctx: e.Ctx, Interpreter: e, Node: node}).runBuiltin(b, arguments)
	return v, Placed(node, err)
}

func (e *Interpreter) callee(node grammar.Expr, in *Scope) (callee, receiver value.Value, err error) {
	switch n := node.(type) {
	case *grammar.Name:
		if callee, ok := e.LookupCallable(n.Name, in); ok {
			return callee, nil, nil
		}
	case *grammar.Field:
		if receiver, err = e.Value(n.Of, in); err != nil {
			return nil, nil, err
		}
		if method := value.KindOf(receiver).Method(n.Name); method != nil {
			return method, receiver, nil
		}
		callee, err = value.Member(receiver, n.Name)
		if b := e.Library[n.Name]; err != nil && b != nil && strings.HasPrefix(b.Signature, n.Name+"(game") {
			err = fmt.Errorf("%q is a function, and takes the game as an argument: %s", n.Name, b.Signature)
		}
		return callee, nil, err
	}
	callee, err = e.Value(node, in)
	return callee, nil, err
}

func (c *Call) runBuiltin(b *Builtin, known value.List) (_ value.Value, err error) {
	c.Name = b.Name()
	if c.Arguments, err = b.Parameters().Bind(c.Node); err != nil {
		return nil, cmp.Or(c.misplacedParameter(b), err)
	}
	for i, v := range known {
		c.given[i].value = v
	}
	if !b.Lazy {
		c.evaluateAll(b.Texts, b.Unevaluated)
	}
	return c.finish(b)
}

// misplacedParameter explains search(entry, fee=2), where fee is a parameter of the game.
func (c *Call) misplacedParameter(b *Builtin) error {
	if len(c.Node.Arguments) == 0 {
		return nil
	}
	first, ok := c.Node.Arguments[0].Value.(*grammar.Name)
	if !ok {
		return nil
	}
	v, _ := c.Interpreter.Lookup(first.Name, c.Scope)
	g, ok := value.Native(v).(interface {
		Name() string
		Parameters() map[string]any
	})
	if !ok {
		return nil
	}
	accepted := b.Parameters().Names()
	for _, a := range c.Node.Arguments {
		if _, isParameter := g.Parameters()[a.Name]; !isParameter || slices.Contains(accepted, a.Name) {
			continue
		}
		remedy := fmt.Sprintf("%s(%s(%s=…), …)", c.Name, g.Name(), a.Name)
		if slices.Contains(accepted, "over") {
			remedy = fmt.Sprintf("over={%s: […]} to vary it, or %s", a.Name, remedy)
		}
		return grammar.Errorf(a, "%q is a parameter of the game, not of %s; write %s", a.Name, c.Name, remedy)
	}
	return nil
}

func (c *Call) evaluateAll(texts []string, unevaluated string) {
	for _, a := range c.given {
		if unevaluated != "" && a == c.Named[unevaluated] {
			continue
		}
		if name, bare := a.Value.(*grammar.Name); bare && a.value == nil && slices.Contains(texts, a.Name) {
			if _, defined := c.Interpreter.Lookup(name.Name, c.Scope); !defined {
				c.Fail(name, fmt.Errorf("%q is not defined; text needs quotes, as in %s=%[1]q", name.Name, a.Name))
			}
		}
		c.Evaluate(a)
	}
	if !c.Interpreter.Cut || c.Name != "table" { // which takes what a sweep had finished
		c.Fail(c.Node, c.Ctx.Err())
	}
}

func (c *Call) finish(b *Builtin) (value.Value, error) {
	if c.Err != nil {
		return nil, c.Err
	}
	result, err := b.Run(c)
	if c.Err != nil {
		return nil, c.Err
	}
	if err != nil {
		return nil, err
	}
	return value.Of(result), nil
}

// ParametersOf gives the parameters of a user's function.
func ParametersOf(f value.Function) *Parameters {
	ps := &Parameters{function: f.Name, usage: f.Usage(), positional: len(f.Parameters)}
	for _, p := range f.Parameters {
		ps.list = append(ps.list, parameter{name: p.Name, optional: p.Value != nil})
	}
	return ps
}

func (c *Call) runFunction(f value.Function) (_ value.Value, err error) {
	if c.Arguments, err = ParametersOf(f).Bind(c.Node); err != nil {
		return nil, err
	}
	e := c.Interpreter
	if c.evaluateAll(nil, ""); c.Err != nil {
		return nil, c.Err
	}
	if slices.Contains(e.calling, f.Function) {
		return nil, grammar.Errorf(c.Node, "%q calls itself, and the language has no recursion", f.Name)
	}
	e.calling = append(e.calling, f.Function)
	defer func() { e.calling = e.calling[:len(e.calling)-1] }()
	var locals *Scope
	for _, p := range f.Parameters {
		v := c.Value(p.Name)
		if v == nil {
			if v, err = e.Value(p.Value, locals); err != nil {
				return nil, err
			}
		}
		locals = locals.With(p.Name, v)
	}
	return e.Eval(f.Body, locals)
}

// Bind matches the arguments of a call to the parameters, and adds the defaults
// of a built-in.
func (ps *Parameters) Bind(node *grammar.Call) (Arguments, error) {
	bound, names, position := Arguments{Named: map[string]*Argument{}}, ps.Names(), 0
	for i, binding := range node.Arguments {
		a, name := &Argument{Binding: binding, Index: i}, binding.Name
		bound.given = append(bound.given, a)
		for position < ps.positional && name == "" && bound.Named[names[position]] != nil {
			position++
		}
		if name == "" && position < ps.positional {
			name = names[position]
			position++
		}
		switch {
		case ps.rest != "" && (name == "" || name == ps.rest), name != "" && ps.restByName && !slices.Contains(names, name):
			bound.Rest = append(bound.Rest, a)
		case name == "" && ps.restByName:
			return bound, grammar.Errorf(a, "give this a name, as in %s(name=…)", ps.function)
		case name == "":
			return bound, grammar.Errorf(a, "too many arguments for %s", ps.usage)
		case ps.rest == "conditions":
			return bound, grammar.Errorf(a, `%s takes conditions; compare with "==", as in %s == …`, ps.function, name)
		case !slices.Contains(names, name):
			return bound, grammar.Errorf(a, "%s has no argument %q%s", ps.function, name, wording.SuggestOrList(name, names))
		case bound.Named[name] != nil:
			return bound, grammar.Errorf(a, "%q is given twice", name)
		default:
			bound.Named[name] = a
		}
	}
	for _, p := range ps.list {
		switch {
		case bound.Named[p.name] != nil:
		case !p.optional:
			return bound, grammar.Errorf(node, "%s needs %q: %s", ps.function, p.name, ps.usage)
		case p.fallback != nil:
			bound.Named[p.name] = &Argument{Binding: grammar.Binding{Pos: node.Pos, Value: p.fallback}, Index: -1}
		}
	}
	return bound, nil
}
