package frame

import "fmt"

// Groups are the rows of a frame, split by their values in some key columns, in
// the order in which those values first appear.
type Groups struct {
	frame, keys *Frame
	rows        [][]int
}

// GroupBy splits the rows by the named columns. With no names, all the rows are
// one group, even if there are none.
func (f *Frame) GroupBy(names ...string) (*Groups, error) {
	keys, err := f.Select(names...)
	if err != nil {
		return nil, err
	}
	g := &Groups{frame: f, keys: keys}
	if len(names) == 0 {
		g.rows = [][]int{span(0, f.Len())}
		return g, nil
	}
	position := map[string]int{}
	for row := range f.Len() {
		key := rowKey(keys.columns, row)
		i, seen := position[key]
		if !seen {
			i, position[key], g.rows = len(g.rows), len(g.rows), append(g.rows, nil)
		}
		g.rows[i] = append(g.rows[i], row)
	}
	return g, nil
}

// Len is the number of groups.
func (g *Groups) Len() int { return len(g.rows) }

// Keys has the key columns, with one row for each group.
func (g *Groups) Keys() *Frame { return g.keys.take(g.firstRows()) }

// Group is the rows of group i, numbered from 0.
func (g *Groups) Group(i int) *Frame { return g.frame.take(g.rows[i]) }

func (g *Groups) firstRows() []int {
	var first []int
	for _, rows := range g.rows {
		first = append(first, rows[:min(1, len(rows))]...)
	}
	return first
}

// Summarize gives one row for each group: its keys, then a column for each of
// the names. summarize returns the group's value for each name.
func (g *Groups) Summarize(names []string, summarize func(group *Frame) ([]any, error)) (*Frame, error) {
	values := grid(len(names), g.Len())
	for i := range g.rows {
		row, err := summarize(g.Group(i))
		if err != nil {
			return nil, err
		}
		if len(row) != len(names) {
			return nil, fmt.Errorf("a summary needs one value for each of its %d names, but has %d", len(names), len(row))
		}
		for c, value := range row {
			values[c][i] = value
		}
	}
	return g.Keys().extend(names, values)
}
