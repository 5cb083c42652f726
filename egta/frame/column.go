package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/internal/wording"
)

// NewColumn builds a column from single values: all strings, all bools, or all
// numbers, which make a []int if all are ints. nil is a missing value: NaN among
// numbers and "" among text.
func NewColumn(name string, values []any) (Column, error) {
	first, whole := -1, true
	for row, value := range values {
		_, isInt := value.(int)
		whole = whole && isInt
		switch {
		case value == nil:
		case kindOf(value) == "":
			return Column{}, fmt.Errorf("column %q must hold text, numbers or booleans, but row %d does not", name, row+1)
		case first < 0:
			first = row
		case kindOf(value) != kindOf(values[first]):
			return Column{}, fmt.Errorf("column %q mixes %s (row %d) with %s (row %d)", name, kindOf(values[first]), first+1, kindOf(value), row+1)
		}
	}
	if first < 0 {
		return Column{name, asNumbers(values)}, nil
	}
	switch values[first].(type) {
	case string:
		return Column{name, as[string](values)}, nil
	case bool:
		return boolColumn(name, values), nil
	}
	if whole {
		return Column{name, as[int](values)}, nil
	}
	return Column{name, asNumbers(values)}, nil
}

func kindOf(value any) string {
	switch value.(type) {
	case string:
		return "text"
	case int, float64:
		return "numbers"
	case bool:
		return "booleans"
	}
	return ""
}

// boolColumn falls back on text where a value is missing, rather than call it false.
func boolColumn(name string, values []any) Column {
	texts, missing := make([]string, len(values)), false
	for row, value := range values {
		if value == nil {
			missing = true
		} else {
			texts[row] = spell(value)
		}
	}
	if missing {
		return Column{name, texts}
	}
	return Column{name, as[bool](values)}
}

func as[T any](values []any) []T {
	typed := make([]T, len(values))
	for row, value := range values {
		typed[row], _ = value.(T)
	}
	return typed
}

func asNumbers(values []any) []float64 {
	numbers := make([]float64, len(values))
	for row, value := range values {
		numbers[row] = asNumber(value)
	}
	return numbers
}

func asNumber(value any) float64 {
	switch x := value.(type) {
	case int:
		return float64(x)
	case float64:
		return x
	}
	return math.NaN()
}

// Numbers returns a column of numbers. The caller must not change it.
func (f *Frame) Numbers(name string) ([]float64, error) {
	c, err := f.Column(name)
	if err != nil {
		return nil, err
	}
	switch values := c.Values.(type) {
	case []float64:
		return values, nil
	case []int:
		numbers := make([]float64, len(values))
		for row, value := range values {
			numbers[row] = float64(value)
		}
		return numbers, nil
	}
	return nil, fmt.Errorf("column %q holds %s, not numbers", name, c.kind())
}

func (c Column) kind() string {
	switch c.Values.(type) {
	case []string:
		return "text"
	case []bool:
		return "booleans"
	}
	return "numbers"
}

// take lists the values in the given rows. A gap gives a missing value.
func (c Column) take(rows []int) Column {
	if c.kind() != "text" && slices.Contains(rows, gap) {
		values := make([]any, len(rows))
		for i, row := range rows {
			if row != gap {
				values[i] = c.At(row)
			}
		}
		widened, _ := NewColumn(c.Name, values) // one column's values are of one kind
		return widened
	}
	switch typed := c.Values.(type) {
	case []string:
		c.Values = pick(typed, rows)
	case []int:
		c.Values = pick(typed, rows)
	case []float64:
		c.Values = pick(typed, rows)
	case []bool:
		c.Values = pick(typed, rows)
	}
	return c
}

func pick[T any](values []T, rows []int) []T {
	picked := make([]T, len(rows))
	for i, row := range rows {
		if row != gap {
			picked[i] = values[row]
		}
	}
	return picked
}

// order compares two rows. Unknown numbers come last in either direction.
func (c Column) order(direction int) func(a, b int) int {
	switch values := c.Values.(type) {
	case []string:
		keys := wording.SortKeys(values)
		return func(a, b int) int { return direction * keys[a].Compare(keys[b]) }
	case []int:
		return func(a, b int) int { return direction * cmp.Compare(values[a], values[b]) }
	case []float64:
		return func(a, b int) int {
			if math.IsNaN(values[a]) || math.IsNaN(values[b]) {
				return cmp.Compare(values[b], values[a])
			}
			return direction * cmp.Compare(values[a], values[b])
		}
	}
	return func(a, b int) int { return direction * cmp.Compare(spell(c.At(a)), spell(c.At(b))) }
}

// rowKey is the same for two rows just where their values in the columns are equal.
func rowKey(columns []Column, row int) string {
	var key []byte
	for _, c := range columns {
		value := c.At(row)
		if value == any(0.0) {
			value = 0 // not -0
		}
		key = strconv.AppendQuote(key, spell(value))
	}
	return string(key)
}
