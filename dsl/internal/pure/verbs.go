package pure

import (
	"fmt"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/grammar"
)

// A verb makes a frame from the frame that receives a call, or from one of its groups.
type verb func(c *interp.Call, f *frame.Frame) (*frame.Frame, error)

// ColumnsIn reads an argument that names columns: text, a list of text, or a
// column's bare name, perhaps after a minus sign.
func ColumnsIn(c *interp.Call, a *interp.Argument, f *frame.Frame) []string {
	if a == nil {
		return nil
	}
	node, sign := a.Value, ""
	if negated, ok := node.(*grammar.Unary); ok && negated.Op == "-" {
		node, sign = negated.Operand, "-"
	}
	if bare, ok := node.(*grammar.Name); ok {
		_, missing := f.Column(bare.Name)
		if missing == nil {
			return []string{sign + bare.Name}
		}
		if v, defined := c.Interpreter.Lookup(bare.Name, c.Scope); !defined || interp.Callable(v) {
			c.Fail(a, missing)
		}
	}
	items, _ := value.Concatenate(value.List{c.Evaluate(a)})
	names := make([]string, len(items))
	for i, item := range items {
		var ok bool
		if names[i], ok = value.As[string](item); !ok {
			c.Fail(a, fmt.Errorf("%s needs the name of a column here, but this is %s", c.Name, value.Describe(item)))
		}
	}
	return names
}

// ColumnName reads an argument that names one column, or gives "".
func ColumnName(c *interp.Call, name string, f *frame.Frame) string {
	names := ColumnsIn(c, c.Named[name], f)
	if len(names) == 1 {
		return names[0]
	}
	if c.Has(name) {
		c.Reject(name, "%s's %q must name one column", c.Name, name)
	}
	return ""
}

// restColumns reads the further arguments as names of columns, at least fewest.
func restColumns(c *interp.Call, f *frame.Frame, fewest int) []string {
	var names []string
	for _, a := range c.Rest {
		names = append(names, ColumnsIn(c, a, f)...)
	}
	if len(names) < fewest {
		c.Fail(c.Node, fmt.Errorf("%s needs the name of a column", c.Name))
	}
	return names
}

func filterRows(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
	for _, a := range c.Rest {
		keep, err := over(c, f).column(a.Value)
		if err != nil {
			return nil, err
		}
		holds := make([]bool, len(keep))
		for row, v := range keep {
			// A number here is likelier a forgotten comparison than a condition.
			var ok bool
			if holds[row], ok = value.As[bool](v); !ok {
				return nil, grammar.Errorf(a, "filter needs a condition, such as mean > 0, but this is %s", v.Noun())
			}
		}
		f = f.Filter(func(row int) bool { return holds[row] })
	}
	return f, nil
}

func mutateColumns(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
	for _, a := range c.Rest {
		values, err := over(c, f).column(a.Value)
		if err != nil {
			return nil, err
		}
		column, err := columnOf(a.Name, values)
		if err != nil {
			return nil, interp.Placed(a, err)
		}
		if f, err = f.Mutate(column); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// columnOf is frame.NewColumn, with an error that knows the language's values.
func columnOf(name string, values value.List) (frame.Column, error) {
	for row, v := range values {
		if v != nil && !value.Scalar(v) {
			return frame.Column{}, fmt.Errorf("a column holds numbers, text or booleans, but %q is %s in row %d", name, value.Describe(v), row+1)
		}
	}
	return frame.NewColumn(name, cells(values))
}

func cells(values value.List) []any { return value.Plain(values).([]any) }

func renameColumns(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
	for _, a := range c.Rest {
		c.Named[a.Name] = a
		renamed, err := f.Rename(ColumnName(c, a.Name, f), a.Name)
		if err != nil {
			return nil, interp.Placed(a, err)
		}
		f = renamed
	}
	return f, nil
}

func sortRows(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
	names := restColumns(c, f, 1)
	if c.Boolean("descending") {
		for i := range names {
			names[i] = "-" + names[i]
		}
	}
	return f.Sort(names...)
}

func joinFrames(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
	other, keys := interp.ArgumentOf[*frame.Frame](c, "other", "a frame"), ColumnsIn(c, c.Named["on"], f)
	how := c.Option("how", "inner", "left")
	switch {
	case c.Err != nil:
		return nil, c.Err
	case how == "left":
		return f.LeftJoin(other, keys...)
	}
	return f.Join(other, keys...)
}

// A Grouping is what group_by gives.
type Grouping struct {
	*frame.Groups
	// Whole is the frame that was grouped.
	Whole *frame.Frame
	keys  []string
}

func groupRows(f *frame.Frame, keys []string) (*Grouping, error) {
	groups, err := f.GroupBy(keys...)
	return &Grouping{groups, f, keys}, err
}

// SimpleRender shows the keys of the groups.
func (g *Grouping) SimpleRender() map[string]any {
	return g.Keys().WithNote("These are groups; follow group_by with .summarize(…).").SimpleRender()
}

// MarshalJSON gives the whole frame.
func (g *Grouping) MarshalJSON() ([]byte, error) { return g.Whole.MarshalJSON() }

func (g *Grouping) summarize(c *interp.Call) (*frame.Frame, error) {
	names := make([]string, len(c.Rest))
	for i, a := range c.Rest {
		names[i] = a.Name
	}
	return g.Summarize(names, func(group *frame.Frame) ([]any, error) {
		values, err := over(c, group).summaries(c.Rest, g.keys)
		return cells(values), err
	})
}

// apply runs a verb on each group, and stacks the results.
func (g *Grouping) apply(c *interp.Call, run verb) (*frame.Frame, error) {
	if g.Len() == 0 {
		return run(c, g.Whole)
	}
	parts := make([]*frame.Frame, g.Len())
	for i := range parts {
		var err error
		if parts[i], err = run(c, g.Group(i)); err != nil {
			return nil, err
		}
	}
	return frame.Concat(parts...)
}
