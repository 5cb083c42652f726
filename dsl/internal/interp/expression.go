// Package interp evaluates expressions. It knows how to call a built-in, but
// defines none: packages pure and builtins do.
package interp

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Interpreter evaluates the expressions of one statement.
type Interpreter struct {
	Ctx       context.Context
	Library   Library
	Variables map[string]value.Value
	// Host is what the built-ins need of the session. Pure ones need none.
	Host Host
	// Spend, if set, is told of the work done, in steps, and may refuse more.
	Spend func(steps int) error
	// AmongNumerals is set in the rows of a frame that has strategies both such as
	// "2" and such as "out". There a name is simply unequal to a number.
	AmongNumerals bool

	// Sweep, if it is set, is a comprehension that gives its finished items after an
	// interrupt. Cut then says that it did.
	Sweep *grammar.Comprehension
	Cut   bool

	// looping is set inside a comprehension.
	looping bool
	// calling holds the user's functions that are under way, to refuse recursion.
	calling []*grammar.Function
	depth   int
}

// A Host is the session that a program runs in.
type Host interface {
	// Halt ends the statement as an interrupt does, but with a fault as its error.
	Halt(fault error)
	// Caution has a caveat shown beside the statement's value.
	Caution(caveat string)
	// Path resolves the name of a file to read, and OutputPath of one to write.
	Path(name string) string
	OutputPath(name string) (string, error)
	// Running is told how to describe the item that a comprehension is at, and nil after the last.
	Running(item func() string)
	// Interrupted takes what a run had found, to show it if the statement does not.
	Interrupted(partial value.Value)
}

// A Scope is a chain of local names. nil is the empty scope.
type Scope struct {
	name  string
	value value.Value
	outer *Scope
}

// With is the scope that has one more name.
func (s *Scope) With(name string, v value.Value) *Scope { return &Scope{name, v, s} }

// Set changes the value of the innermost name, for a loop that reuses its scope.
func (s *Scope) Set(v value.Value) { s.value = v }

// Constants are the names that every program starts with.
var Constants = map[string]value.Value{"pi": value.Literal(math.Pi), "inf": value.Literal(math.Inf(1))}

// Lookup finds the innermost value of a name.
func (e *Interpreter) Lookup(name string, in *Scope) (value.Value, bool) {
	return e.lookup(name, in, func(value.Value) bool { return true })
}

// LookupCallable skips the values that cannot be called, so that a variable or a
// column named mean does not hide the function.
func (e *Interpreter) LookupCallable(name string, in *Scope) (value.Value, bool) {
	return e.lookup(name, in, Callable)
}

func (e *Interpreter) lookup(name string, in *Scope, accept func(value.Value) bool) (value.Value, bool) {
	for ; in != nil; in = in.outer {
		if in.name == name && accept(in.value) {
			return in.value, true
		}
	}
	if v, ok := e.Variables[name]; ok && accept(v) {
		return v, true
	}
	if b, ok := e.Library[name]; ok {
		return b, true
	}
	v, ok := Constants[name]
	return v, ok && accept(v)
}

// GlobalNames lists the names that have a meaning outside any function.
func (e *Interpreter) GlobalNames() []string {
	names := slices.Collect(maps.Keys(e.Variables))
	names = slices.AppendSeq(names, maps.Keys(e.Library))
	return append(slices.AppendSeq(names, maps.Keys(Constants)), "true", "false")
}

// A Failure stands for a variable whose assignment failed. To use it is an error.
type Failure struct{ Err error }

// Noun implements value.Value.
func (Failure) Noun() string { return "nothing" }

func (e *Interpreter) name(name *grammar.Name, in *Scope) (value.Value, error) {
	v, ok := e.Lookup(name.Name, in)
	if failure, failed := v.(Failure); failed {
		return nil, failure.Err
	} else if ok {
		return v, nil
	}
	known := e.GlobalNames()
	for ; in != nil; in = in.outer {
		known = append(known, in.name)
	}
	return nil, grammar.Errorf(name, "%q is not defined%s", name.Name, cmp.Or(elsewhere[name.Name], wording.Suggest(name.Name, known)))
}

const findEquilibria = "; solve(game) gives the equilibria of a known game, and search(game, regret=…) one of a noisy game"

// elsewhere has remedies for names that people bring from other tools.
var elsewhere = map[string]string{
	"nash":        findEquilibria,
	"equilibria":  findEquilibria,
	"print":       "; a value on a line of its own is shown",
	"range":       "; a range looks like 1..10, or 0..1 step 0.25",
	"hoeffding":   `; text needs quotes, as in bound="hoeffding"`,
	"rademacher":  `; text needs quotes, as in bound="rademacher"`,
	"bennett":     `; text needs quotes, as in bound="bennett"`,
	"subgaussian": `; text needs quotes, as in bound="subgaussian"`,
}

// interruption is a context's error in users' words.
type interruption struct{ error }

func (interruption) Error() string   { return "interrupted" }
func (i interruption) Unwrap() error { return i.error }

// Placed gives an error a place in the source, unless it has one.
func Placed(at grammar.Node, err error) error {
	var already *grammar.Error
	switch {
	case err == nil || errors.As(err, &already):
		return err
	case errors.Is(err, context.Canceled):
		err = interruption{err}
	}
	return &grammar.Error{Pos: at.Position(), Cause: err}
}

// Value is Eval for places that need a value.
func (e *Interpreter) Value(node grammar.Expr, in *Scope) (value.Value, error) {
	v, err := e.Eval(node, in)
	if err == nil && v == nil {
		return nil, errNoValue(node)
	}
	return v, err
}

func errNoValue(node grammar.Expr) error { return grammar.Errorf(node, "this gives no value") }

// maxDepth keeps nested calls well inside Go's stack.
const maxDepth = 100_000

// Eval gives nil for a call that has no value. Its errors are placed.
func (e *Interpreter) Eval(node grammar.Expr, in *Scope) (value.Value, error) {
	if e.depth == maxDepth {
		return nil, grammar.Errorf(node, "with its functions written out, this expression nests more than %s deep", wording.Thousands(maxDepth))
	}
	e.depth++
	v, err := e.dispatch(node, in)
	if e.depth--; err == nil && e.Spend != nil {
		items, _ := v.(value.List)
		text, _ := v.(value.Text)
		err = e.Spend(1 + (len(items)+len(text)/8)/4)
	}
	if err != nil {
		return nil, Placed(node, err)
	}
	return v, nil
}

func (e *Interpreter) dispatch(node grammar.Expr, in *Scope) (value.Value, error) {
	switch n := node.(type) {
	case *grammar.Number:
		return value.Literal(n.Value), nil
	case *grammar.Text:
		return value.Text(n.Value), nil
	case *grammar.Boolean:
		return value.Bool(n.Value), nil
	case *grammar.Name:
		return e.name(n, in)
	case *grammar.Unary:
		operand, err := e.Value(n.Operand, in)
		if err != nil {
			return nil, err
		}
		return value.Unary(n.Op, operand)
	case *grammar.Binary:
		return e.binary(n, in)
	case *grammar.If:
		return e.choose(n, in)
	case *grammar.Span:
		return e.span(n, in)
	case *grammar.List:
		return e.list(n, in)
	case *grammar.Comprehension:
		return e.comprehension(n, in)
	case *grammar.Record:
		return e.record(n, in)
	case *grammar.Field:
		of, err := e.Value(n.Of, in)
		if err != nil {
			return nil, err
		}
		return value.Member(of, n.Name)
	case *grammar.Index:
		return e.index(n, in)
	}
	return e.call(node.(*grammar.Call), in)
}

func (e *Interpreter) binary(n *grammar.Binary, in *Scope) (value.Value, error) {
	left, err := e.Value(n.Left, in)
	if err != nil {
		return nil, err
	}
	if result, decided := value.Decides(n.Op, left); decided {
		return result, nil
	}
	right, err := e.Value(n.Right, in)
	if err != nil {
		return nil, err
	}
	result, err := value.Binary(n.Op, left, right)
	if e.AmongNumerals && errors.Is(err, value.ErrIncomparable) && value.Scalar(left) && value.Scalar(right) {
		return value.Bool(n.Op == "!="), nil
	}
	return result, err
}

func (e *Interpreter) condition(node grammar.Expr, in *Scope) (bool, error) {
	v, err := e.Value(node, in)
	if err != nil {
		return false, err
	}
	holds, err := value.Condition(v)
	return holds, Placed(node, err)
}

func (e *Interpreter) choose(n *grammar.If, in *Scope) (value.Value, error) {
	holds, err := e.condition(n.Condition, in)
	if err != nil {
		return nil, err
	}
	if holds {
		return e.Eval(n.Then, in)
	}
	return e.Eval(n.Else, in)
}

// A listBuilder collects values up to the limit on a list's size.
type listBuilder struct {
	items value.List
	size  value.Size
	// valueless is an item that gave no value.
	valueless grammar.Expr
}

func (b *listBuilder) evaluate(e *Interpreter, node grammar.Expr, in *Scope) error {
	v, err := e.Eval(node, in)
	if err != nil {
		return err
	}
	if v == nil {
		b.valueless = node
	} else {
		b.items, err = append(b.items, v), b.size.Add(v)
	}
	if b.valueless != nil && len(b.items) > 0 {
		return errNoValue(b.valueless)
	}
	return err
}

// result is no value if the items gave none, so that a sweep can call write.
func (b *listBuilder) result() value.Value {
	if b.valueless != nil {
		return nil
	}
	return b.items
}

func (e *Interpreter) list(n *grammar.List, in *Scope) (value.Value, error) {
	b := listBuilder{items: make(value.List, 0, len(n.Items))}
	for _, node := range n.Items {
		if err := b.evaluate(e, node, in); err != nil {
			return nil, err
		}
	}
	return b.result(), nil
}

func (e *Interpreter) record(n *grammar.Record, in *Scope) (value.Value, error) {
	names, b := make([]string, len(n.Fields)), listBuilder{items: make(value.List, 0, len(n.Fields))}
	for i, f := range n.Fields {
		if err := b.evaluate(e, f.Value, in); err != nil {
			return nil, err
		} else if b.valueless != nil {
			return nil, errNoValue(f.Value)
		}
		names[i] = f.Name
	}
	return value.NewRecord(names, b.items), nil
}

func (e *Interpreter) span(n *grammar.Span, in *Scope) (value.Value, error) {
	parts := [3]value.Number{2: value.Int(1)}
	for i, node := range []grammar.Expr{n.From, n.To, n.Step} {
		if node == nil {
			continue
		}
		v, err := e.Value(node, in)
		if err != nil {
			return nil, err
		}
		var ok bool
		if parts[i], ok = value.AsNumber(v); !ok {
			return nil, grammar.Errorf(node, "expected a number, but this is %s", v.Noun())
		}
	}
	return value.Span(parts[0], parts[1], parts[2])
}

func (e *Interpreter) index(n *grammar.Index, in *Scope) (value.Value, error) {
	of, err := e.Value(n.Of, in)
	if err != nil {
		return nil, err
	}
	at, err := e.Value(n.At, in)
	if err != nil {
		return nil, err
	}
	item, err := value.Index(of, at)
	return item, Placed(n.At, err)
}

// Parse reads text that holds one expression. name is the file name that errors give.
func Parse(name, text string) (grammar.Expr, error) {
	file, err := grammar.Parse(name, text)
	if err != nil {
		return nil, err
	}
	if len(file.Statements) == 1 {
		if shown, ok := file.Statements[0].(*grammar.Show); ok {
			return shown.Value, nil
		}
	}
	return nil, grammar.Errorf(grammar.Start(name, text), "expected one value")
}
