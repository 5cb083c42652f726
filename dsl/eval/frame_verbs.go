package eval

import (
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/grammar"
)

// A verb makes a frame from the frame that receives a call, or from one of its groups.
type verb func(c *call, f *frame.Frame) (*frame.Frame, error)

// columnsIn reads an argument that names columns: text, a list of text, or a
// column's bare name, perhaps after a minus sign.
func (c *call) columnsIn(a *argument, f *frame.Frame) []string {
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
		if value, defined := c.evaluator.lookup(bare.Name, c.scope, anything); !defined || callable(value) {
			c.fail(a, missing)
		}
	}
	items, _ := concatenate([]any{c.evaluate(a)})
	names := make([]string, len(items))
	for i, item := range items {
		var ok bool
		if names[i], ok = item.(string); !ok {
			c.fail(a, fmt.Errorf("%s needs the name of a column here, but this is %s", c.name, describe(item)))
		}
	}
	return names
}

// columnName reads an argument that names one column, or gives "".
func (c *call) columnName(name string, f *frame.Frame) string {
	names := c.columnsIn(c.named[name], f)
	if len(names) == 1 {
		return names[0]
	}
	if c.has(name) {
		c.reject(name, "%s's %q must name one column", c.name, name)
	}
	return ""
}

// restColumns reads the further arguments as names of columns, at least fewest.
func (c *call) restColumns(f *frame.Frame, fewest int) []string {
	var names []string
	for _, a := range c.rest {
		names = append(names, c.columnsIn(a, f)...)
	}
	if len(names) < fewest {
		c.fail(c.node, fmt.Errorf("%s needs the name of a column", c.name))
	}
	return names
}

func filterRows(c *call, f *frame.Frame) (*frame.Frame, error) {
	for _, a := range c.rest {
		keep, err := c.over(f).column(a.Value)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(keep, func(value any) bool { return !is[bool](value) }); i >= 0 {
			return nil, grammar.Errorf(a, "filter needs a condition, such as mean > 0, but this is %s", describe(keep[i]))
		}
		f = f.Filter(func(row int) bool { return keep[row].(bool) })
	}
	return f, nil
}

func mutateColumns(c *call, f *frame.Frame) (*frame.Frame, error) {
	for _, a := range c.rest {
		values, err := c.over(f).column(a.Value)
		if err != nil {
			return nil, err
		}
		column, err := columnOf(a.Name, values)
		if err != nil {
			return nil, placed(a, err)
		}
		if f, err = f.Mutate(column); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// columnOf is frame.NewColumn, with an error that knows the language's values.
func columnOf(name string, values []any) (frame.Column, error) {
	for row, value := range values {
		if value != nil && !fitsCell(value) {
			return frame.Column{}, fmt.Errorf("a column holds numbers, text or booleans, but %q is %s in row %d", name, describe(value), row+1)
		}
	}
	return frame.NewColumn(name, values)
}

func renameColumns(c *call, f *frame.Frame) (*frame.Frame, error) {
	for _, a := range c.rest {
		c.named[a.Name] = a
		renamed, err := f.Rename(c.columnName(a.Name, f), a.Name)
		if err != nil {
			return nil, placed(a, err)
		}
		f = renamed
	}
	return f, nil
}

func sortRows(c *call, f *frame.Frame) (*frame.Frame, error) {
	names := c.restColumns(f, 1)
	if c.boolean("descending") {
		for i := range names {
			names[i] = "-" + names[i]
		}
	}
	return f.Sort(names...)
}

func joinFrames(c *call, f *frame.Frame) (*frame.Frame, error) {
	other, keys := argumentOf[*frame.Frame](c, "other", "a frame"), c.columnsIn(c.named["on"], f)
	how := c.option("how", "inner", "left")
	switch {
	case c.err != nil:
		return nil, c.err
	case how == "left":
		return f.LeftJoin(other, keys...)
	}
	return f.Join(other, keys...)
}

// A grouping is what group_by gives.
type grouping struct {
	*frame.Groups
	whole *frame.Frame
	keys  []string
}

func groupRows(f *frame.Frame, keys []string) (*grouping, error) {
	groups, err := f.GroupBy(keys...)
	return &grouping{groups, f, keys}, err
}

func (g *grouping) SimpleRender() map[string]any {
	return g.Keys().WithNote("These are groups; follow group_by with .summarize(…).").SimpleRender()
}

func (g *grouping) MarshalJSON() ([]byte, error) { return g.whole.MarshalJSON() }

func (g *grouping) summarize(c *call) (*frame.Frame, error) {
	names := make([]string, len(c.rest))
	for i, a := range c.rest {
		names[i] = a.Name
	}
	return g.Summarize(names, func(group *frame.Frame) ([]any, error) { return c.over(group).summaries(c.rest, g.keys) })
}

// apply runs a verb on each group, and stacks the results.
func (g *grouping) apply(c *call, run verb) (*frame.Frame, error) {
	if g.Len() == 0 {
		return run(c, g.whole)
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
