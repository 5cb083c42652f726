// Package frame holds small data frames: named columns of text, whole numbers,
// numbers or booleans. A frame never changes; each verb returns a new one. NaN
// marks a number that is unknown.
package frame

import (
	"fmt"

	"github.com/nashbook/nashbook/internal/wording"
)

// A Column is a name and its values, which are a []string, []int, []float64 or
// []bool.
type Column struct {
	Name   string
	Values any
}

// Len is the number of values, or -1 if they have none of the four types.
func (c Column) Len() int {
	switch values := c.Values.(type) {
	case []string:
		return len(values)
	case []int:
		return len(values)
	case []float64:
		return len(values)
	case []bool:
		return len(values)
	}
	return -1
}

// At is the value in a row: a string, int, float64 or bool.
func (c Column) At(row int) any {
	switch values := c.Values.(type) {
	case []string:
		return values[row]
	case []int:
		return values[row]
	case []float64:
		return values[row]
	case []bool:
		return values[row]
	}
	return nil
}

// A Frame is columns of equal length.
type Frame struct {
	columns []Column
	remarks
}

// remarks speak of all of a frame's rows, so they last as long as those do.
type remarks struct {
	note     string
	complete *bool
	// index also outlasts a choice of rows.
	index string
	// asked says that the number of rows was asked for, so a display shows more of them.
	asked bool
}

// New builds a frame. It keeps the columns' slices, which must not change after.
func New(columns ...Column) (*Frame, error) {
	seen := map[string]bool{}
	for _, c := range columns {
		switch {
		case c.Len() < 0:
			return nil, fmt.Errorf("column %q must hold text, numbers or booleans", c.Name)
		case seen[c.Name]:
			return nil, fmt.Errorf("there are two columns named %q", c.Name)
		case c.Len() != columns[0].Len():
			return nil, fmt.Errorf("column %q has %d values, but %q has %d", c.Name, c.Len(), columns[0].Name, columns[0].Len())
		}
		seen[c.Name] = true
	}
	return &Frame{columns: columns}, nil
}

// Must is New for columns that are right by construction. It panics otherwise.
func Must(columns ...Column) *Frame {
	f, err := New(columns...)
	if err != nil {
		panic(err)
	}
	return f
}

// Len is the number of rows.
func (f *Frame) Len() int {
	if len(f.columns) == 0 {
		return 0
	}
	return f.columns[0].Len()
}

// Columns returns the columns in order. The caller must not change them.
func (f *Frame) Columns() []Column { return f.columns }

// Names returns the names of the columns in order.
func (f *Frame) Names() []string {
	names := make([]string, len(f.columns))
	for i, c := range f.columns {
		names[i] = c.Name
	}
	return names
}

// Column finds a column by its name.
func (f *Frame) Column(name string) (Column, error) {
	for _, c := range f.columns {
		if c.Name == name {
			return c, nil
		}
	}
	return Column{}, fmt.Errorf("there is no column %q%s", name, wording.SuggestOrList(name, f.Names()))
}

// WithNote returns the frame with a sentence that displays show beneath it,
// such as whether a list of equilibria is complete.
func (f *Frame) WithNote(note string) *Frame {
	return &Frame{f.columns, remarks{note, f.complete, f.index, f.asked}}
}

// Note is the sentence given to WithNote.
func (f *Frame) Note() string { return f.note }

// WithComplete returns the frame marked as listing all that was sought, or as
// perhaps leaving some out.
func (f *Frame) WithComplete(complete bool) *Frame {
	return &Frame{f.columns, remarks{f.note, &complete, f.index, f.asked}}
}

// Complete is what was given to WithComplete, if anything was.
func (f *Frame) Complete() (complete, marked bool) {
	return f.complete != nil && *f.complete, f.complete != nil
}

// WithIndex returns the frame with one column marked as the labels of its rows,
// as pandas marks its index. Even if they are numbers, they are then no payoffs.
func (f *Frame) WithIndex(column string) *Frame {
	return &Frame{f.columns, remarks{f.note, f.complete, column, f.asked}}
}

// Index is the name given to WithIndex.
func (f *Frame) Index() string { return f.index }
