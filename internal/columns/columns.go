// Package columns builds frames from rows of any type, and from mixtures. It is
// apart from package frame, which exports no generics.
package columns

import "github.com/nashbook/nashbook/egta/frame"

// From makes a column with a value for each row.
func From[Row any, Value string | int | float64 | bool](name string, rows []Row, get func(Row) Value) frame.Column {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = get(row)
	}
	return frame.Column{Name: name, Values: values}
}
