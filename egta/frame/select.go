package frame

import "slices"

// withColumns keeps the remarks, since the rows are the same.
func (f *Frame) withColumns(columns []Column) (*Frame, error) {
	changed, err := New(columns...)
	if err != nil {
		return nil, err
	}
	return &Frame{changed.columns, f.remarks}, nil
}

// Select keeps the named columns, in the order given.
func (f *Frame) Select(names ...string) (*Frame, error) {
	columns := make([]Column, len(names))
	for i, name := range names {
		var err error
		if columns[i], err = f.Column(name); err != nil {
			return nil, err
		}
	}
	return f.withColumns(columns)
}

// Drop removes the named columns.
func (f *Frame) Drop(names ...string) (*Frame, error) {
	if _, err := f.Select(names...); err != nil {
		return nil, err
	}
	return f.withColumns(slices.DeleteFunc(slices.Clone(f.columns), func(c Column) bool { return slices.Contains(names, c.Name) }))
}

// Rename gives a column another name.
func (f *Frame) Rename(from, to string) (*Frame, error) {
	if _, err := f.Column(from); err != nil {
		return nil, err
	}
	columns := slices.Clone(f.columns)
	columns[slices.Index(f.Names(), from)].Name = to
	return f.withColumns(columns)
}

// Mutate replaces the columns that have the same names, and adds the others at
// the end.
func (f *Frame) Mutate(columns ...Column) (*Frame, error) {
	all := slices.Clone(f.columns)
	for _, c := range columns {
		if i := slices.IndexFunc(all, func(old Column) bool { return old.Name == c.Name }); i >= 0 {
			all[i] = c
		} else {
			all = append(all, c)
		}
	}
	return f.withColumns(all)
}
