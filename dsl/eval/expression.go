package eval

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// An evaluator runs one statement.
type evaluator struct {
	ctx     context.Context
	session *Session
	// calling holds the user's functions that are under way, to refuse recursion.
	calling []*grammar.Function
}

// A scope is a chain of local names. nil is the empty scope.
type scope struct {
	name  string
	value any
	outer *scope
}

func (s *scope) with(name string, value any) *scope { return &scope{name, value, s} }

var constants = map[string]any{"pi": math.Pi, "inf": math.Inf(1)}

// lookup finds the innermost value of a name that accept takes.
func (e *evaluator) lookup(name string, in *scope, accept func(any) bool) (any, bool) {
	for ; in != nil; in = in.outer {
		if in.name == name && accept(in.value) {
			return in.value, true
		}
	}
	if value, ok := e.session.variables[name]; ok && accept(value) {
		return value, true
	}
	if b, ok := builtins[name]; ok {
		return b, true
	}
	value, ok := constants[name]
	return value, ok && accept(value)
}

func anything(any) bool { return true }

func (e *evaluator) unknownName(name *grammar.Name, in *scope) error {
	known := e.session.globalNames()
	for ; in != nil; in = in.outer {
		known = append(known, in.name)
	}
	return grammar.Errorf(name, "%q is not defined%s", name.Name, cmp.Or(elsewhere[name.Name], wording.Suggest(name.Name, known)))
}

const findEquilibria = "; solve(game) gives the equilibria of a known game, and learn(game, regret=…) those of a noisy one"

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

func (s *Session) globalNames() []string {
	names := slices.Collect(maps.Keys(s.variables))
	names = slices.AppendSeq(names, maps.Keys(builtins))
	return append(slices.AppendSeq(names, maps.Keys(constants)), "true", "false")
}

// interruption is a context's error in users' words.
type interruption struct{ error }

func (interruption) Error() string   { return "interrupted" }
func (i interruption) Unwrap() error { return i.error }

func (e *evaluator) interrupted(at grammar.Node) error { return placed(at, e.ctx.Err()) }

// placed gives an error a place in the source, unless it has one.
func placed(at grammar.Node, err error) error {
	var already *grammar.Error
	switch {
	case err == nil || errors.As(err, &already):
		return err
	case errors.Is(err, context.Canceled):
		err = interruption{err}
	}
	return &grammar.Error{Pos: at.Position(), Cause: err}
}

// value is eval for places that need a value.
func (e *evaluator) value(node grammar.Expr, in *scope) (any, error) {
	value, err := e.eval(node, in)
	if err == nil && value == nil {
		return nil, grammar.Errorf(node, "this gives no value")
	}
	return value, err
}

// eval gives nil for a call that has no value. Its errors are placed.
func (e *evaluator) eval(node grammar.Expr, in *scope) (any, error) {
	value, err := e.dispatch(node, in)
	if err != nil {
		return nil, placed(node, err)
	}
	return value, nil
}

func (e *evaluator) dispatch(node grammar.Expr, in *scope) (any, error) {
	switch n := node.(type) {
	case *grammar.Number:
		return n.Value, nil
	case *grammar.Text:
		return n.Value, nil
	case *grammar.Boolean:
		return n.Value, nil
	case *grammar.Name:
		if value, ok := e.lookup(n.Name, in, anything); ok {
			return value, nil
		}
		return nil, e.unknownName(n, in)
	case *grammar.Unary:
		return e.unary(n, in)
	case *grammar.Binary:
		return e.binary(n, in)
	case *grammar.If:
		return e.choose(n, in)
	case *grammar.Span:
		return e.span(n, in)
	case *grammar.List:
		return e.items(n.Items, in)
	case *grammar.Comprehension:
		return e.comprehension(n, in)
	case *grammar.Record:
		return e.record(n, in)
	case *grammar.Field:
		of, err := e.value(n.Of, in)
		if err != nil {
			return nil, err
		}
		return member(of, n.Name)
	case *grammar.Index:
		return e.index(n, in)
	}
	return e.call(node.(*grammar.Call), in)
}

// typed evaluates a node that must give a T, which wanted names.
func typed[T any](e *evaluator, node grammar.Expr, in *scope, wanted string) (T, error) {
	value, err := e.value(node, in)
	result, ok := value.(T)
	if err == nil && !ok {
		err = grammar.Errorf(node, "expected %s, but this is %s", wanted, describe(value))
	}
	return result, err
}

func (e *evaluator) condition(node grammar.Expr, in *scope) (bool, error) {
	return typed[bool](e, node, in, "true or false")
}

func (e *evaluator) choose(n *grammar.If, in *scope) (any, error) {
	holds, err := e.condition(n.Condition, in)
	if err != nil {
		return nil, err
	}
	if holds {
		return e.eval(n.Then, in)
	}
	return e.eval(n.Else, in)
}
