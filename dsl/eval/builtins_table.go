package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/arith"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	define("Frames and charts",
		&builtin{
			signature: "table(records)",
			summary:   "Makes a frame from a list of records, one to a row, or from a record of lists, one to a column. A list of frames is stacked.",
			example:   "table([{m: m, root: sqrt(m)} for m in [4, 9]])",
			run:       func(c *call) (any, error) { return frameOf(c.value("records")) },
		},
		&builtin{
			signature: "count(condition=)",
			summary:   "In a frame's verbs, the number of rows, or of those for which a condition holds. On a list, how many items are true.",
			example:   "table({x: 1..5}).summarize(n=count(), large=count(x > 3))",
			run: func(c *call) (any, error) {
				items := c.list("condition")
				if !c.has("condition") || !every[bool](items) {
					c.reject("condition", "count needs a condition, such as x > 0; inside a frame's verb, count() is the number of rows")
				}
				return len(slices.DeleteFunc(slices.Clone(items), func(item any) bool { return item != true })), nil
			},
		},
		&builtin{
			signature: "cumsum(values)",
			summary:   "The running totals of a list, or in mutate of a column.",
			example:   "table({x: 1..4}).mutate(total=cumsum(x))",
			run: func(c *call) (any, error) {
				totals := c.numbers("values")
				for i := 1; i < len(totals); i++ {
					totals[i] += totals[i-1]
				}
				return totals, nil
			},
		},
		&builtin{
			signature: "known(x)",
			summary:   "Whether a number is known. A payoff without samples is not, nor is a missing number in a frame.",
			example:   "table([{x: 1, y: 2}, {x: 3}]).filter(known(y))",
			run:       func(c *call) (any, error) { return !math.IsNaN(c.number("x")), nil },
		},
	)
}

func frameOf(value any) (*frame.Frame, error) {
	if columns, ok := value.(*record); ok {
		return frameOfColumns(columns)
	}
	var s stack
	if err := s.add(value); err != nil {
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
func frameOfColumns(r *record) (*frame.Frame, error) {
	rows := 1
	if i := slices.IndexFunc(r.values, is[[]any]); i >= 0 {
		rows = len(r.values[i].([]any))
	}
	columns := make([]frame.Column, len(r.names))
	for i, name := range r.names {
		values, ok := r.values[i].([]any)
		if !ok {
			values = slices.Repeat(r.values[i:i+1], rows)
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
	pending []*record
}

func (s *stack) add(value any) error {
	switch v := value.(type) {
	case *record:
		s.pending = append(s.pending, v)
	case *frame.Frame:
		err := s.flush()
		s.frames = append(s.frames, v)
		return err
	case []any:
		for _, item := range v {
			if err := s.add(item); err != nil {
				return err
			}
		}
	default:
		return fmt.Errorf("table needs a record, such as {x: 1}, for each row, but got %s", describe(value))
	}
	return nil
}

// flush turns the pending records into a frame. A field that a record lacks is missing.
func (s *stack) flush() error {
	if len(s.pending) == 0 {
		return nil
	}
	columns, position := &record{}, map[string]int{}
	for row, r := range s.pending {
		for i, name := range r.names {
			if _, seen := position[name]; !seen {
				if len(columns.names)*len(s.pending) > maxTableValues {
					return fmt.Errorf("the records have so many different fields that the frame would pass %s values", wording.Thousands(maxTableValues))
				}
				position[name] = len(columns.names)
				columns.add(name, make([]any, len(s.pending)))
			}
			columns.values[position[name]].([]any)[row] = r.values[i]
		}
	}
	f, err := frameOfColumns(columns)
	s.frames, s.pending = append(s.frames, f), nil
	return err
}

const maxTableValues = 50_000_000

// checkRows refuses to list a game's payoffs or profiles in a frame whose columns
// would be too long for lists.
func checkRows(rows int) error {
	if rows > arith.MaxList {
		return fmt.Errorf("this frame would have %s rows, and the limit is %s; use a smaller game", wording.Thousands(rows), wording.Thousands(arith.MaxList))
	}
	return nil
}
