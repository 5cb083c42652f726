package pure

import (
	"cmp"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// aggregates are the functions that, given one value for a row, take in every
// row. So mutate(share=n / sum(n)) divides by the total, and max(a, b) does not.
var aggregates = []string{"all", "any", "count", "cumsum", "max", "mean", "median", "min", "product", "quantile", "sd", "sum"}

// A rowScope evaluates a verb's arguments over the rows of a frame.
type rowScope struct {
	*interp.Interpreter
	frame *frame.Frame
	// base is the caller's scope with the aggregates, but without the columns.
	base *interp.Scope
	// totals saves each row from computing an aggregate afresh. It is used only
	// in a plain scope, which has no names from a comprehension.
	totals map[*grammar.Call]value.Value
	plain  map[*interp.Scope]bool
	mixed  bool
}

func over(c *interp.Call, f *frame.Frame) *rowScope {
	r := &rowScope{Interpreter: c.Interpreter, frame: f, base: c.Scope, totals: map[*grammar.Call]value.Value{}, plain: map[*interp.Scope]bool{}, mixed: mixesNumerals(f)}
	for _, name := range aggregates {
		if callee, _ := r.LookupCallable(name, c.Scope); !value.Is[*interp.Builtin](callee) {
			continue // the user has a function of this name
		}
		r.base = r.base.With(name, &interp.Builtin{
			Signature: Library[name].Signature,
			Lazy:      true,
			Run:       func(c *interp.Call) (any, error) { return r.aggregate(c, Library[name]) },
		})
		if variable, _ := r.Lookup(name, c.Scope); !interp.Callable(variable) {
			r.base = r.base.With(name, variable)
		}
	}
	r.plain[r.base] = true
	return r
}

// eachRow evaluates an expression with each column's name standing for its value
// in the row. It stops early, with that list, if the value in a row is a list.
func (r *rowScope) eachRow(node grammar.Expr, outer *interp.Scope) (values value.List, list value.Value, err error) {
	in, columns := outer, r.frame.Columns()
	slots := make([]*interp.Scope, len(columns))
	for i, column := range columns {
		in = in.With(column.Name, nil)
		slots[i] = in
	}
	r.plain[in] = r.plain[outer]
	defer delete(r.plain, in)
	defer func(before bool) { r.AmongNumerals = before }(r.AmongNumerals)
	r.AmongNumerals = r.AmongNumerals || r.mixed
	values = make(value.List, r.frame.Len())
	var size value.Size
	for row := range values {
		for i, column := range columns {
			slots[i].Set(value.Of(column.At(row)))
		}
		if values[row], err = r.Value(node, in); err != nil || value.Is[value.List](values[row]) {
			return nil, values[row], err
		}
		if text, ok := values[row].(value.Text); ok && len(text) > 1000 {
			err = size.Add(text)
		}
		if err != nil || r.Ctx.Err() != nil {
			return nil, nil, interp.Placed(node, cmp.Or(err, r.Ctx.Err()))
		}
	}
	return values, nil, nil
}

// mixesNumerals reports whether a column has some names that are numbers, and some that are not.
func mixesNumerals(f *frame.Frame) bool {
	return slices.ContainsFunc(f.Columns(), func(column frame.Column) bool {
		texts, _ := column.Values.([]string)
		return slices.ContainsFunc(texts, func(text string) bool { _, ok := wording.Numeral(text); return ok }) && wording.Numerals(texts) == nil
	})
}

// column gives one value for each row. A list will do, if it is the same in
// every row and has an item for each.
func (r *rowScope) column(node grammar.Expr) (value.List, error) {
	values, list, err := r.eachRow(node, r.base)
	if list == nil {
		return values, err
	}
	if whole, err := r.Value(node, r.base); err == nil && value.Equal(whole, list) && len(list.(value.List)) == r.frame.Len() {
		return list.(value.List), nil
	}
	return nil, grammar.Errorf(node, "expected one value for each row, but this gives a list of %d in a single row", len(list.(value.List)))
}

func (r *rowScope) aggregate(c *interp.Call, function *interp.Builtin) (any, error) {
	arguments := c.Node.Arguments
	if len(arguments) == 0 && c.Name == "count" {
		return r.frame.Len(), nil
	}
	if total, ok := r.totals[c.Node]; ok {
		return total, nil
	}
	node, in, overRows := *c.Node, c.Scope.With(c.Name, function), false
	node.Callee = &grammar.Name{Pos: node.Pos, Name: c.Name}
	if len(arguments) == 1 || c.Name == "quantile" && arguments[0].Name != "p" {
		values, list, err := r.eachRow(arguments[0].Value, c.Scope)
		if err != nil {
			return nil, err
		}
		if overRows = list == nil; overRows {
			const unspeakable = "the rows"
			node.Arguments, in = slices.Clone(arguments), in.With(unspeakable, values)
			node.Arguments[0].Value = &grammar.Name{Pos: arguments[0].Pos, Name: unspeakable}
		}
	}
	total, err := r.Eval(&node, in)
	if err == nil && overRows && r.plain[c.Scope] {
		r.totals[c.Node] = total
	}
	return total, err
}

// summaries evaluates each argument once. Outside an aggregate, a key column is
// its one value, any other column is a list, and earlier summaries have names.
func (r *rowScope) summaries(arguments []*interp.Argument, keys []string) (value.List, error) {
	in, values := r.base, make(value.List, len(arguments))
	for _, column := range r.frame.Columns() {
		if slices.Contains(keys, column.Name) {
			in = in.With(column.Name, value.Of(column.At(0)))
		} else {
			in = in.With(column.Name, value.Of(column.Values))
		}
	}
	for i, a := range arguments {
		var err error
		if values[i], err = r.Value(a.Value, in); err != nil {
			return nil, err
		}
		if !value.Scalar(values[i]) {
			return nil, grammar.Errorf(a, "%q must be one value for each group, such as mean(…), but it is %s", a.Name, value.Describe(values[i]))
		}
		if !slices.Contains(r.frame.Names(), a.Name) {
			in = in.With(a.Name, values[i])
		}
	}
	return values, r.Ctx.Err()
}
