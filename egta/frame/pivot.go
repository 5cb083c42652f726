package frame

import (
	"fmt"
	"slices"
)

// Pivot makes a long frame wide. Each value in the column names becomes a column,
// filled from the column values. There is one row for each combination of the
// index columns, which are all the others if none is given.
func (f *Frame) Pivot(names, values string, index ...string) (*Frame, error) {
	others, err := f.Drop(names, values)
	if err != nil {
		return nil, err
	}
	if len(index) == 0 {
		index = others.Names()
	}
	rows, err := f.GroupBy(index...)
	if err != nil {
		return nil, err
	}
	headers, _ := f.GroupBy(names) // Drop has found both columns
	source, _ := f.Column(values)
	if err := checkSize("pivot", rows.Len(), headers.Len()); err != nil {
		return nil, err
	}
	columns, rowOf := rows.Keys().columns, rows.groupOfRows()
	for _, members := range headers.rows {
		source.Name = spell(headers.keys.columns[0].At(members[0]))
		picked := slices.Repeat([]int{gap}, rows.Len())
		for _, row := range members {
			if earlier := picked[rowOf[row]]; earlier != gap {
				return nil, fmt.Errorf("rows %d and %d both belong in one cell of column %q; summarize them first", earlier+1, row+1, source.Name)
			}
			picked[rowOf[row]] = row
		}
		columns = append(columns, source.take(picked))
	}
	return New(columns...)
}

func (g *Groups) groupOfRows() []int {
	groups := make([]int, g.frame.Len())
	for i, rows := range g.rows {
		for _, row := range rows {
			groups[row] = i
		}
	}
	return groups
}

// Unpivot makes a wide frame long. The given columns become two: names says
// which of them a row came from, and values holds its value there.
func (f *Frame) Unpivot(names, values string, columns ...string) (*Frame, error) {
	wide, err := f.Select(columns...)
	if err != nil {
		return nil, err
	}
	kept, _ := f.Drop(columns...) // Select has found them
	if err := checkSize("unpivot", f.Len()*len(columns), len(kept.columns)+2); err != nil {
		return nil, err
	}
	var rows []int
	long := make([][]any, 2)
	for row := range f.Len() {
		for _, c := range wide.columns {
			rows, long[0], long[1] = append(rows, row), append(long[0], c.Name), append(long[1], c.At(row))
		}
	}
	return kept.take(rows).extend([]string{names, values}, long)
}
