package table

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// unnamedLevel is pandas' name for a level of an index that has none of its own.
func unnamedLevel(level int) string { return fmt.Sprintf("__index_level_%d__", level) }

// withIndex gives the columns that hold pandas' index their place. One with a name
// stays where it is. One without comes first, as the labels of the rows, unless it
// merely numbers them: in order or, if gaps is set, as a filter or a sort left them.
func withIndex(f *frame.Frame, levels []string, gaps bool) (*frame.Frame, error) {
	f = withLevelsNoted(f)
	var labels, rest []frame.Column
	for _, c := range f.Columns() {
		if level := slices.Index(levels, c.Name); level >= 0 && c.Name == unnamedLevel(level) {
			labels = append(labels, c)
		} else {
			rest = append(rest, c)
		}
	}
	if len(labels) == 0 || len(rest) == 0 {
		if len(levels) == 1 && slices.Contains(f.Names(), levels[0]) {
			f = f.WithIndex(levels[0])
		}
		return f, nil
	}
	note, names := f.Note(), input.Map(rest, func(c frame.Column) string { return c.Name })
	if _, whole := labels[0].Values.([]int); whole && len(levels) == 1 {
		switch numbers := input.LabelsOf(labels[0]); {
		case input.CountsFrom(0, numbers):
			labels = nil
		case gaps && !input.SameLabels(numbers, names):
			labels, note = nil, input.Sentences(note, "The row numbers that pandas saved as its index were left out.")
		}
	}
	for i := range labels {
		if labels[i].Name = input.Unnamed(i); i == 0 {
			labels[i].Name = input.CornerName
		}
		if len(labels) == 2 && len(rest) == 1 { // a matrix that was stacked
			labels[i].Name = [...]string{"row", "column"}[i]
		}
		for slices.Contains(names, labels[i].Name) {
			labels[i].Name += "_"
		}
	}
	f, err := frame.New(slices.Concat(labels, rest)...)
	if err != nil {
		return nil, err
	}
	if len(labels) == 1 {
		f = f.WithIndex(labels[0].Name)
	}
	return f.WithNote(note), nil
}

// withLevelsNoted recognises the names that pandas gives to columns of two levels.
func withLevelsNoted(f *frame.Frame) *frame.Frame {
	if !slices.ContainsFunc(f.Names(), func(name string) bool { return strings.HasPrefix(name, "('") }) {
		return f
	}
	return f.WithNote(input.Sentences(f.Note(), input.TwoLevelHeader))
}

// readObject reads the forms of pandas' to_json and to_dict, and arrays by name.
func readObject(ctx context.Context, text string, options Options) (any, error) {
	top, err := membersOf([]byte(text))
	switch data := top.get("data"); {
	case err != nil:
		return nil, err
	case depthOf(data) == 1 && top.get("schema") != nil:
		return readSchemaAndData(ctx, top, options)
	case depthOf(data) == 2 && depthOf(top.get("columns")) > 0:
		return readSplit(ctx, top, options)
	case slices.ContainsFunc(top.values, func(value json.RawMessage) bool { return depthOf(value) > 1 }):
		return readNamedArrays(top, options)
	}
	var nested []json.RawMessage
	for _, value := range top.values {
		if value[0] == '{' || value[0] == '[' {
			nested = append(nested, value)
		}
	}
	if len(nested) == 1 && nested[0][0] == '[' && bytes.HasPrefix(bytes.TrimSpace(nested[0][1:]), []byte("{")) { // as in {"matches": [{…}, …]}
		return readRecords(ctx, string(nested[0]), options)
	}
	if len(nested) == 0 || len(nested) < len(top.values) {
		return nil, errors.New(`a game in JSON needs "players" and "strategies", or "roles"; ` +
			"a table is a list of objects, one a row, or an object of lists or objects, one a column")
	}
	return readNested(ctx, top, options)
}

// readSchemaAndData reads orient="table".
func readSchemaAndData(ctx context.Context, top members, options Options) (*frame.Frame, error) {
	var schema struct{ PrimaryKey []string }
	_ = json.Unmarshal(top.get("schema"), &schema) // without a key, there is no index
	f, err := readRecords(ctx, string(top.get("data")), options)
	if err != nil {
		return nil, err
	}
	columns := slices.Clone(f.Columns())
	for level, name := range schema.PrimaryKey {
		if c := slices.Index(f.Names(), name); c >= 0 && (name == "index" || name == fmt.Sprint("level_", level)) {
			columns[c].Name, schema.PrimaryKey[level] = unnamedLevel(level), unnamedLevel(level)
		}
	}
	if f, err = frame.New(columns...); err != nil {
		return nil, err
	}
	return withIndex(f, schema.PrimaryKey, false)
}

// readSplit reads orient="split", which lists the columns, the index and the data.
func readSplit(ctx context.Context, top members, options Options) (*frame.Frame, error) {
	names, errNames := membersOf(top.get("columns"))
	index, errIndex := membersOf(top.get("index"))
	data, errData := membersOf(top.get("data"))
	if err := cmp.Or(errNames, errIndex, errData); err != nil {
		return nil, err
	}
	if index.values != nil && len(index.values) != len(data.values) {
		return nil, fmt.Errorf(`"index" has %s, but "data" has %s`, wording.Count(len(index.values), "label", "labels"), wording.Count(len(data.values), "row", "rows"))
	}
	columns := namesOf(input.Map(names.values, levelsOf))
	g := &grid{}
	for i, raw := range data.values {
		values, err := membersOf(raw)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if len(values.values) != len(columns) {
			return nil, fmt.Errorf(`row %d of "data" has %s, but "columns" has %d`, i+1, wording.Count(len(values.values), "value", "values"), len(columns))
		}
		r := row{line: 1, cells: make([]cell, len(columns))}
		for c, value := range values.values {
			if r.cells[c], err = rawCell(value, columns[c]); err != nil {
				return nil, err
			}
		}
		if g.rows = append(g.rows, r); len(g.rows)*len(columns) > input.MaxValues {
			return nil, errTooManyCells
		}
	}
	return g.indexed(ctx, columns, input.Map(index.values, levelsOf), options)
}

// levelsOf reads a label, or the list that stands for one of several levels.
func levelsOf(label json.RawMessage) []string {
	levels := members{values: []json.RawMessage{label}}
	if label[0] == '[' {
		levels, _ = membersOf(label)
	}
	return input.Map(levels.values, func(level json.RawMessage) string {
		c, _ := rawCell(level, "")
		return c.text
	})
}

// namesOf names the columns of a pivot table by their last level, unless only the
// level above tells them apart.
func namesOf(columns [][]string) []string {
	names := input.Map(columns, func(levels []string) string { return strings.Join(levels[max(len(levels)-1, 0):], "") })
	if input.Period(names) > 0 {
		for c, levels := range columns {
			if len(levels) == 2 {
				names[c] = input.TwoLevels(levels[0], levels[1])
			}
		}
	}
	return names
}

// keyLevels reads a key, which for two levels is a tuple as Python prints it.
func keyLevels(key string) []string { return input.Levels(cleanText(key)) }

// readNested reads an object of lists or of objects. Its keys are columns, as pandas
// writes by default, unless the types of the values show that they are rows.
func readNested(ctx context.Context, top members, options Options) (*frame.Frame, error) {
	var inner input.Index
	lines, keyed := make([][]cell, len(top.keys)), top.values[0][0] == '{'
	for i, raw := range top.values {
		line, err := membersOf(raw)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if (raw[0] == '{') != keyed || !keyed && i > 0 && len(line.values) != len(inner.Labels) {
			return nil, fmt.Errorf("%s and %s do not have the same length and form, as the columns of a table must", input.Quote(top.keys[0]), input.Quote(top.keys[i]))
		}
		for j, value := range line.values {
			key := strconv.Itoa(j)
			if keyed {
				key = line.keys[j]
			}
			at := inner.Number(key)
			if len(inner.Labels)*len(lines) > input.MaxValues {
				return nil, errTooManyCells
			}
			lines[i] = append(lines[i], make([]cell, len(inner.Labels)-len(lines[i]))...)
			if lines[i][at], err = rawCell(value, top.keys[i]); err != nil {
				return nil, err
			}
		}
	}
	for i := range lines {
		lines[i] = append(lines[i], make([]cell, len(inner.Labels)-len(lines[i]))...)
	}
	g, names, index := &grid{}, top.keys, inner.Labels
	byRows, sure := keysAreRows(top.keys, inner.Labels, lines)
	if options.Orient != "" {
		byRows, sure = options.Orient == "index", true
	}
	if byRows {
		names, index = index, names
	} else {
		lines = input.Transposed(lines)
	}
	if !sure {
		g.note = `The outer keys were read as columns, as pandas writes them; if they are rows, say orient="index".`
	}
	g.rows = input.Map(lines, func(cells []cell) row { return row{line: 1, cells: cells} })
	if byRows && !keyed {
		names = unnamedColumns(len(names))
	}
	return g.indexed(ctx, namesOf(input.Map(names, keyLevels)), input.Map(index, keyLevels), options)
}

// keysAreRows goes by the rule that a column holds values of one type.
func keysAreRows(outer, inner []string, lines [][]cell) (rows, sure bool) {
	hasText := func(line []cell) bool { return slices.ContainsFunc(line, func(c cell) bool { return c.label }) }
	mixed := func(line []cell) bool { return hasText(line) && slices.ContainsFunc(line, cell.isNumber) }
	numbered := func(keys []string) bool {
		return !slices.ContainsFunc(keys, func(key string) bool { return !input.IsDigits(key) })
	}
	switch {
	case slices.ContainsFunc(lines, mixed) && !slices.ContainsFunc(input.Transposed(lines), mixed):
		return true, true
	case slices.ContainsFunc(lines, hasText):
		return numbered(outer) && !numbered(inner) && !slices.ContainsFunc(input.Transposed(lines), mixed), true
	}
	rows = len(keyLevels(outer[0])) > 1 && len(inner) == 1
	return rows, rows
}

func unnamedColumns(width int) []string {
	names := make([]string, width)
	for c := range names {
		names[c] = input.Unnamed(c)
	}
	return names
}

// indexed makes a frame of rows and, if there are any, of the labels of each.
func (g *grid) indexed(ctx context.Context, names []string, index [][]string, options Options) (*frame.Frame, error) {
	if len(names) > maxColumns {
		return nil, errTooManyColumns
	}
	var levels []string
	for i, labels := range index {
		if len(labels) != len(index[0]) || len(labels) > 2 {
			return nil, errors.New("the index must have one level or two; save the frame after reset_index()")
		}
		g.rows[i].cells = slices.Concat(input.Map(labels, func(label string) cell { return cell{text: label, label: !input.IsDecimal(label)} }), g.rows[i].cells)
		if i == 0 {
			levels = []string{unnamedLevel(0), unnamedLevel(1)}[:len(labels)]
		}
	}
	f, err := g.typed(ctx, input.DistinctLabels(slices.Concat(levels, names)), options)
	if err != nil {
		return nil, err
	}
	return withIndex(f, levels, false)
}
