package eval

import (
	"fmt"
	"math"

	"github.com/nashbook/nashbook/dsl/internal/arith"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// A listBuilder collects values up to the limit on a list's size.
type listBuilder struct {
	items []any
	size  scale
}

func (b *listBuilder) evaluate(e *evaluator, node grammar.Expr, in *scope) error {
	value, err := e.value(node, in)
	if err != nil {
		return err
	}
	b.items = append(b.items, value)
	return b.size.add(value)
}

func (e *evaluator) items(nodes []grammar.Expr, in *scope) ([]any, error) {
	b := listBuilder{items: make([]any, 0, len(nodes))}
	for _, node := range nodes {
		if err := b.evaluate(e, node, in); err != nil {
			return nil, err
		}
	}
	return b.items, nil
}

func (e *evaluator) record(n *grammar.Record, in *scope) (any, error) {
	names, nodes := make([]string, len(n.Fields)), make([]grammar.Expr, len(n.Fields))
	for i, f := range n.Fields {
		names[i], nodes[i] = f.Name, f.Value
	}
	values, err := e.items(nodes, in)
	return &record{names, values}, err
}

func (e *evaluator) span(n *grammar.Span, in *scope) (any, error) {
	parts := [3]float64{2: 1}
	for i, node := range []grammar.Expr{n.From, n.To, n.Step} {
		if node == nil {
			continue
		}
		var err error
		if parts[i], err = typed[float64](e, node, in, "a number"); err != nil {
			return nil, err
		}
	}
	values, err := arith.Span(parts[0], parts[1], parts[2])
	return listOf(values), err
}

func (e *evaluator) comprehension(n *grammar.Comprehension, in *scope) (any, error) {
	b := listBuilder{items: []any{}}
	err := e.loop(n.Loops, in, func(in *scope) error { return b.evaluate(e, n.Value, in) })
	return b.items, err
}

func (e *evaluator) loop(loops []grammar.Loop, in *scope, body func(*scope) error) error {
	if len(loops) == 0 {
		return body(in)
	}
	over, err := e.value(loops[0].Over, in)
	if err != nil {
		return err
	}
	items, ok := asList(over)
	if !ok {
		return grammar.Errorf(loops[0].Over, `"for" needs a list or a frame, but this is %s`, describe(over))
	}
	for _, item := range items {
		inner, keep := in.with(loops[0].Name, item), true
		if err = e.ctx.Err(); err == nil && loops[0].Condition != nil {
			keep, err = e.condition(loops[0].Condition, inner)
		}
		if err == nil && keep {
			err = e.loop(loops[1:], inner, body)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *evaluator) index(n *grammar.Index, in *scope) (any, error) {
	of, err := e.value(n.Of, in)
	if err != nil {
		return nil, err
	}
	at, err := e.value(n.At, in)
	if err != nil {
		return nil, err
	}
	item, err := itemAt(of, at)
	return item, placed(n.At, err)
}

// itemAt picks by a position from 1, by a field's name, or by a list of those.
func itemAt(of, at any) (any, error) {
	switch at := at.(type) {
	case string:
		return member(of, at)
	case []any:
		return mapList(at, func(one any) (any, error) { return itemAt(of, one) })
	case float64:
		length, item, ok := sequence(of)
		if !ok {
			return nil, fmt.Errorf("only a list or a frame has numbered items, but this is %s", describe(of))
		}
		if at != math.Trunc(at) || at < 1 || at > float64(length) {
			return nil, fmt.Errorf("there is no item %s among %s; items count from 1", wording.Number(at), wording.Thousands(length))
		}
		return item(int(at) - 1), nil
	}
	return nil, fmt.Errorf("an index is a number or text, but this is %s", describe(at))
}
