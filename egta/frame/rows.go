package frame

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/wording"
)

// maxValues limits the verbs whose result can be far larger than their input.
const maxValues = 50_000_000

func checkSize(verb string, rows, columns int) error {
	if float64(rows)*float64(columns) <= maxValues {
		return nil
	}
	return fmt.Errorf("%s would give %s rows of %s, and the limit is %s values; filter or summarize first",
		verb, wording.Thousands(rows), wording.Count(columns, "column", "columns"), wording.Thousands(maxValues))
}

// take keeps the given rows. It drops the remarks.
func (f *Frame) take(rows []int) *Frame {
	columns := make([]Column, len(f.columns))
	for i, c := range f.columns {
		columns[i] = c.take(rows)
	}
	return &Frame{columns, remarks{index: f.index}}
}

// Filter keeps the rows, numbered from 0, for which keep is true.
func (f *Frame) Filter(keep func(row int) bool) *Frame {
	return f.take(slices.DeleteFunc(span(0, f.Len()), func(row int) bool { return !keep(row) }))
}

// Head keeps the first n rows, or all if there are fewer. A display shows up to 1,000 of them.
func (f *Frame) Head(n int) *Frame { return f.takeAsked(span(0, max(0, min(n, f.Len())))) }

// Tail keeps the last n rows, or all if there are fewer.
func (f *Frame) Tail(n int) *Frame {
	return f.takeAsked(span(f.Len()-max(0, min(n, f.Len())), f.Len()))
}

func (f *Frame) takeAsked(rows []int) *Frame {
	taken := f.take(rows)
	taken.asked = true
	return taken
}

// Sort orders the rows by the first column named, then by the next. A minus sign,
// as in "-mean", puts the largest first. Ties keep their order; NaN comes last.
// In text, numbers go by value: "2" before "10", and "bot2" before "bot10".
func (f *Frame) Sort(names ...string) (*Frame, error) {
	orders := make([]func(a, b int) int, len(names))
	for i, name := range names {
		direction := 1
		if strings.HasPrefix(name, "-") && !slices.Contains(f.Names(), name) {
			name, direction = name[1:], -1
		}
		c, err := f.Column(name)
		if err != nil {
			return nil, err
		}
		orders[i] = c.order(direction)
	}
	rows := span(0, f.Len())
	slices.SortFunc(rows, func(a, b int) int {
		for _, order := range orders {
			if sign := order(a, b); sign != 0 {
				return sign
			}
		}
		return a - b
	})
	return &Frame{f.take(rows).columns, f.remarks}, nil
}

// Distinct keeps the first row for each combination of values in the named
// columns, or in all columns if none is named.
func (f *Frame) Distinct(names ...string) (*Frame, error) {
	if len(names) == 0 {
		names = f.Names()
	}
	groups, err := f.GroupBy(names...)
	if err != nil {
		return nil, err
	}
	return f.take(groups.firstRows()), nil
}

// Concat stacks frames and matches their columns by name. Where a frame lacks a
// column, its values are missing, as for NewColumn.
func Concat(frames ...*Frame) (*Frame, error) {
	var names []string
	position, rows := map[string]int{}, 0
	for _, f := range frames {
		rows += f.Len()
		for _, c := range f.columns {
			if _, seen := position[c.Name]; !seen {
				position[c.Name], names = len(names), append(names, c.Name)
			}
		}
	}
	if err := checkSize("concat", rows, len(names)); err != nil {
		return nil, err
	}
	values, first := grid(len(names), rows), 0
	for _, f := range frames {
		for _, c := range f.columns {
			for row := range c.Len() {
				values[position[c.Name]][first+row] = c.At(row)
			}
		}
		first += f.Len()
	}
	return (&Frame{}).extend(names, values)
}

func grid(columns, rows int) [][]any {
	values := make([][]any, columns)
	for i := range values {
		values[i] = make([]any, rows)
	}
	return values
}

// extend adds new columns, made of single values.
func (f *Frame) extend(names []string, values [][]any) (*Frame, error) {
	columns := slices.Clone(f.columns)
	for i, name := range names {
		c, err := NewColumn(name, values[i])
		if err != nil {
			return nil, err
		}
		columns = append(columns, c)
	}
	return New(columns...)
}
