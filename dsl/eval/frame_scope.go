package eval

import (
	"cmp"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/grammar"
)

// aggregates are the functions that, given one value for a row, take in every
// row. So mutate(share=n / sum(n)) divides by the total, and max(a, b) does not.
var aggregates = []string{"all", "any", "count", "cumsum", "max", "mean", "median", "min", "product", "quantile", "sd", "sum"}

// A rowScope evaluates a verb's arguments over the rows of a frame.
type rowScope struct {
	*evaluator
	frame *frame.Frame
	// base is the caller's scope with the aggregates, but without the columns.
	base *scope
	// totals saves each row from computing an aggregate afresh. It is used only
	// in a plain scope, which has no names from a comprehension.
	totals map[*grammar.Call]any
	plain  map[*scope]bool
}

func (c *call) over(f *frame.Frame) *rowScope {
	r := &rowScope{evaluator: c.evaluator, frame: f, base: c.scope, totals: map[*grammar.Call]any{}, plain: map[*scope]bool{}}
	for _, name := range aggregates {
		if callee, _ := r.lookup(name, c.scope, callable); !is[*builtin](callee) {
			continue // the user has a function of this name
		}
		r.base = r.base.with(name, &builtin{
			signature: builtins[name].signature,
			lazy:      true,
			run:       func(c *call) (any, error) { return r.aggregate(c, builtins[name]) },
		})
		if variable, _ := r.lookup(name, c.scope, anything); !callable(variable) {
			r.base = r.base.with(name, variable)
		}
	}
	r.plain[r.base] = true
	return r
}

// eachRow evaluates an expression with each column's name standing for its value
// in the row. It stops early, with that list, if the value in a row is a list.
func (r *rowScope) eachRow(node grammar.Expr, outer *scope) (values []any, list any, err error) {
	in, columns := outer, r.frame.Columns()
	slots := make([]*scope, len(columns))
	for i, column := range columns {
		in = in.with(column.Name, nil)
		slots[i] = in
	}
	r.plain[in] = r.plain[outer]
	defer delete(r.plain, in)
	values = make([]any, r.frame.Len())
	var size scale
	for row := range values {
		for i, column := range columns {
			slots[i].value = valueOf(column.At(row))
		}
		if values[row], err = r.value(node, in); err != nil || is[[]any](values[row]) {
			return nil, values[row], err
		}
		if text, ok := values[row].(string); ok && len(text) > 1000 {
			err = size.add(text)
		}
		if err != nil || r.ctx.Err() != nil {
			return nil, nil, placed(node, cmp.Or(err, r.ctx.Err()))
		}
	}
	return values, nil, nil
}

// column gives one value for each row. A list will do, if it is the same in
// every row and has an item for each.
func (r *rowScope) column(node grammar.Expr) ([]any, error) {
	values, list, err := r.eachRow(node, r.base)
	if list == nil {
		return values, err
	}
	if whole, err := r.value(node, r.base); err == nil && equal(whole, list) && len(list.([]any)) == r.frame.Len() {
		return list.([]any), nil
	}
	return nil, grammar.Errorf(node, "expected one value for each row, but this gives a list of %d in a single row", len(list.([]any)))
}

func (r *rowScope) aggregate(c *call, function *builtin) (any, error) {
	arguments := c.node.Arguments
	if len(arguments) == 0 && c.name == "count" {
		return r.frame.Len(), nil
	}
	if total, ok := r.totals[c.node]; ok {
		return total, nil
	}
	node, in, overRows := *c.node, c.scope.with(c.name, function), false
	node.Callee = &grammar.Name{Pos: node.Pos, Name: c.name}
	if len(arguments) == 1 || c.name == "quantile" && arguments[0].Name != "p" {
		values, list, err := r.eachRow(arguments[0].Value, c.scope)
		if err != nil {
			return nil, err
		}
		if overRows = list == nil; overRows {
			const unspeakable = "the rows"
			node.Arguments, in = slices.Clone(arguments), in.with(unspeakable, values)
			node.Arguments[0].Value = &grammar.Name{Pos: arguments[0].Pos, Name: unspeakable}
		}
	}
	total, err := r.call(&node, in)
	if err == nil && overRows && r.plain[c.scope] {
		r.totals[c.node] = total
	}
	return total, err
}

// summaries evaluates each argument once. Outside an aggregate, a key column is
// its one value, any other column is a list, and earlier summaries have names.
func (r *rowScope) summaries(arguments []*argument, keys []string) ([]any, error) {
	in, values := r.base, make([]any, len(arguments))
	for _, column := range r.frame.Columns() {
		if slices.Contains(keys, column.Name) {
			in = in.with(column.Name, valueOf(column.At(0)))
		} else {
			in = in.with(column.Name, valueOf(column.Values))
		}
	}
	for i, a := range arguments {
		var err error
		if values[i], err = r.value(a.Value, in); err != nil {
			return nil, err
		}
		if !fitsCell(values[i]) {
			return nil, grammar.Errorf(a, "%q must be one value for each group, such as mean(…), but it is %s", a.Name, describe(values[i]))
		}
		if !slices.Contains(r.frame.Names(), a.Name) {
			in = in.with(a.Name, values[i])
		}
	}
	return values, r.ctx.Err()
}

func fitsCell(value any) bool { return is[float64](value) || is[string](value) || is[bool](value) }
