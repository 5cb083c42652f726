package eval

import "github.com/nashbook/nashbook/egta/frame"

// sequence views a list as its items, and a frame as a record for each row.
func sequence(value any) (length int, item func(int) any, ok bool) {
	switch v := value.(type) {
	case []any:
		return len(v), func(i int) any { return v[i] }, true
	case *frame.Frame:
		names := v.Names()
		return v.Len(), func(i int) any {
			row := &record{names, make([]any, len(names))}
			for c, column := range v.Columns() {
				row.values[c] = valueOf(column.At(i))
			}
			return row
		}, true
	}
	return 0, nil, false
}

func asList(value any) ([]any, bool) {
	if list, ok := value.([]any); ok {
		return list, true
	}
	length, item, ok := sequence(value)
	list := make([]any, length)
	for i := range list {
		list[i] = item(i)
	}
	return list, ok
}
