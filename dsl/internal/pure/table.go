package pure

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	Library.Define("Frames and charts",
		&interp.Builtin{
			Signature: "table(records)",
			Summary:   "Makes a frame from a list of records, one to a row, or from a record of lists, one to a column. A list of frames is stacked.",
			Example:   "table([{m: m, root: sqrt(m)} for m in [4, 9]])",
			Run:       func(c *interp.Call) (any, error) { return FrameOf(c.Value("records")) },
		},
		&interp.Builtin{
			Signature: "count(condition=)",
			Summary:   "In a frame's verbs, the number of rows, or of those for which a condition holds. On a list, how many items are true.",
			Example:   "table({x: 1..5}).summarize(n=count(), large=count(x > 3))",
			Run: func(c *interp.Call) (any, error) {
				if !c.Has("condition") || !value.Is[value.List](c.Value("condition")) {
					c.Reject("condition", "count needs a condition, such as x > 0; inside a frame's verb, count() is the number of rows")
				}
				return countTrue("count", c.List("condition"))
			},
		},
		&interp.Builtin{
			Signature: "cumsum(values)",
			Summary:   "The running totals of a list, or in mutate of a column.",
			Example:   "table({x: 1..4}).mutate(total=cumsum(x))",
			Run: func(c *interp.Call) (any, error) {
				totals := c.Operands("values")
				for i := 1; i < len(totals); i++ {
					totals[i] = totals[i].Add(totals[i-1])
				}
				return value.ListOf(totals), nil
			},
		},
		&interp.Builtin{
			Signature: "known(x)",
			Summary:   "Whether a number is known. A payoff without samples is not, nor is a missing number in a frame.",
			Example:   "table([{x: 1, y: 2}, {x: 3}]).filter(known(y))",
			Run:       func(c *interp.Call) (any, error) { return !math.IsNaN(c.Operand("x").Float()), nil },
		},
	)
}

// FrameOf makes a frame of a record of lists, or of records and frames.
func FrameOf(v value.Value) (*frame.Frame, error) {
	if columns, ok := v.(*value.Record); ok {
		return frameOfColumns(columns)
	}
	var s stack
	if err := s.add(v); err != nil {
		return nil, err
	}
	if err := s.flush(); err != nil {
		return nil, err
	}
	if len(s.frames) == 1 {
		return s.frames[0], nil
	}
	return frame.Concat(s.frames...)
}

// frameOfColumns repeats a single value down its column.
func frameOfColumns(r *value.Record) (*frame.Frame, error) {
	rows := 1
	if i := slices.IndexFunc(r.Values(), value.Is[value.List]); i >= 0 {
		rows = len(r.Values()[i].(value.List))
	}
	columns := make([]frame.Column, len(r.Names()))
	for i, name := range r.Names() {
		values, ok := r.Values()[i].(value.List)
		if !ok {
			values = slices.Repeat(r.Values()[i:i+1], rows)
		}
		var err error
		if columns[i], err = columnOf(name, values); err != nil {
			return nil, err
		}
	}
	return frame.New(columns...)
}

// A stack gathers records and frames, from lists however nested, in order.
type stack struct {
	frames  []*frame.Frame
	pending []*value.Record
}

func (s *stack) add(v value.Value) error {
	switch v := value.Native(v).(type) {
	case *value.Record:
		s.pending = append(s.pending, v)
	case *frame.Frame:
		err := s.flush()
		s.frames = append(s.frames, v)
		return err
	case value.List:
		for _, item := range v {
			if err := s.add(item); err != nil {
				return err
			}
		}
	default:
		hint := ""
		if slices.ContainsFunc(value.KindOf(value.Of(v)).Fields, func(f value.Field) bool { return f.Name == "equilibria" }) {
			hint = "; its .equilibria is a frame, and table stacks those"
		}
		return fmt.Errorf("table needs a record, such as {x: 1}, for each row, but got %s%s", value.Describe(v), hint)
	}
	return nil
}

// flush turns the pending records into a frame. A field that a record lacks is missing.
func (s *stack) flush() error {
	if len(s.pending) == 0 {
		return nil
	}
	columns, position := &value.Record{}, map[string]int{}
	for row, r := range s.pending {
		for i, name := range r.Names() {
			if _, seen := position[name]; !seen {
				if len(columns.Names())*len(s.pending) > maxTableValues {
					return fmt.Errorf("the records have so many different fields that the frame would pass %s values", wording.Thousands(maxTableValues))
				}
				position[name] = len(columns.Names())
				columns.Add(name, make(value.List, len(s.pending)))
			}
			columns.Values()[position[name]].(value.List)[row] = r.Values()[i]
		}
	}
	f, err := frameOfColumns(columns)
	s.frames, s.pending = append(s.frames, f), nil
	return err
}

const maxTableValues = 50_000_000
