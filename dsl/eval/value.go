package eval

import (
	"fmt"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/arith"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// A value is a float64, string, bool, []any or *record, or one of the kinds that
// kind.go registers. Values never change. A built-in that has nothing to give
// returns nil.

// A record is named values in order.
type record struct {
	names  []string
	values []any
}

func (r *record) add(name string, value any) *record {
	r.names, r.values = append(r.names, name), append(r.values, value)
	return r
}

func (r *record) get(name string) (any, bool) {
	if i := slices.Index(r.names, name); i >= 0 {
		return r.values[i], true
	}
	return nil, false
}

// recordOf orders a map's entries by name.
func recordOf(fields map[string]any) *record {
	r := &record{}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		r.add(name, valueOf(fields[name]))
	}
	return r
}

// listOf converts a Go slice to a list.
func listOf[T any](items []T) []any {
	list := make([]any, len(items))
	for i, item := range items {
		list[i] = valueOf(item)
	}
	return list
}

// valueOf converts the Go types that libraries give to values.
func valueOf(v any) any {
	switch v := v.(type) {
	case int:
		return float64(v)
	case uint64:
		return float64(v)
	case []int:
		return listOf(v)
	case []float64:
		return listOf(v)
	case []string:
		return listOf(v)
	case []bool:
		return listOf(v)
	case []any:
		return listOf(v)
	case map[string]any:
		return recordOf(v)
	case game.Range:
		return []any{v.Lo, v.Hi}
	}
	return v
}

// plain turns records into maps, for packages that do not know records.
func plain(v any) any {
	switch v := v.(type) {
	case []any:
		list := make([]any, len(v))
		for i, item := range v {
			list[i] = plain(item)
		}
		return list
	case *record:
		fields := make(map[string]any, len(v.names))
		for i, name := range v.names {
			fields[name] = plain(v.values[i])
		}
		return fields
	}
	return v
}

func equal(a, b any) bool {
	switch a := a.(type) {
	case []any:
		b, ok := b.([]any)
		return ok && slices.EqualFunc(a, b, equal)
	case *record:
		b, ok := b.(*record)
		return ok && len(a.names) == len(b.names) && !slices.ContainsFunc(a.names, func(name string) bool {
			mine, _ := a.get(name)
			theirs, found := b.get(name)
			return !found || !equal(mine, theirs)
		})
	}
	return a == b
}

const maxNesting = 200

// payoffsPerItem lets a list hold the largest game, and little more.
const payoffsPerItem = 12

var errNesting = fmt.Errorf("lists and records can nest at most %d deep", maxNesting)

// A scale weighs a value as it is built, in units of one list item, so that no
// value can exhaust memory or take for ever to display.
type scale struct{ weight int }

func (s *scale) add(v any) error { return s.addAt(v, 1) }

func (s *scale) addAt(v any, depth int) error {
	var inner []any
	switch v := v.(type) {
	case []any:
		inner = v
	case *record:
		inner = v.values
	case string:
		s.weight += len(v) / 32
	case *frame.Frame:
		s.weight += v.Len() * len(v.Columns()) / 32
	case *game.Table:
		s.weight += v.Shape().Cells() / payoffsPerItem
	case *egta.Result:
		s.weight += v.Game.Shape().Cells() / payoffsPerItem
	}
	if s.weight++; s.weight > arith.MaxList {
		return fmt.Errorf("%w, counting what its items hold", arith.ErrLongList)
	}
	if depth > maxNesting {
		return errNesting
	}
	for _, item := range inner {
		if err := s.addAt(item, depth+1); err != nil {
			return err
		}
	}
	return nil
}
