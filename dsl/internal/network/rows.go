// Package network reads rows of data as the players, facilities and roads of a game.
package network

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/dsl/internal/value"
)

// Names names each row by what it holds. In order of preference, that is the row
// itself if it is a single value; its field "name" or "id"; its two ends, as in
// "1-3"; a first column of distinct text; or a noun and its number, as in
// "link 1". A name that comes again gets a number, as in "1-3 #2".
func Names(rows value.List, noun string) []string { return numbered(baseNames(rows, noun)) }

// LinkNames is Names for facilities, whose ends are found by name in any column.
// Players and strategies keep to Names, because stores know them by those.
func LinkNames(rows value.List, noun string) []string {
	fields := fieldsOf(rows)
	if from, to, ok := namedEnds(fields); ok {
		// A first column of labels still comes before the ends.
		_, labelled := labels(rows)
		_, named := ownNames(rows)
		if names, ok := joined(rows, from, to); ok && !named && (!labelled || fields[0] == from || fields[0] == to || StartsWithEnds(rows)) {
			return numbered(names)
		}
	}
	return Names(rows, noun)
}

func numbered(names []string) []string {
	taken, times := map[string]bool{}, map[string]int{}
	for _, name := range names {
		taken[name] = true
	}
	for i, name := range names {
		if times[name]++; times[name] == 1 {
			continue
		}
		for ; taken[names[i]]; times[name]++ {
			names[i] = fmt.Sprintf("%s #%d", name, times[name])
		}
		taken[names[i]] = true
		times[name]--
	}
	return names
}

func baseNames(rows value.List, noun string) []string {
	if names, ok := ownNames(rows); ok {
		return names
	}
	if StartsWithEnds(rows) {
		from, to, _ := leadingFields(fieldsOf(rows))
		names, _ := joined(rows, from, to)
		return names
	}
	if names, ok := labels(rows); ok {
		return names
	}
	names := make([]string, len(rows))
	for i := range names {
		names[i] = noun + " " + strconv.Itoa(i+1)
	}
	return names
}

func ownNames(rows value.List) ([]string, bool) {
	if names, ok := spellEach(rows, func(row value.Value) value.Value { return row }); ok {
		return names, true
	}
	if names, ok := column(rows, "name"); ok {
		return names, true
	}
	return column(rows, "id")
}

// labels gives the first column, if it is distinct text.
func labels(rows value.List) ([]string, bool) {
	fields := fieldsOf(rows)
	if len(fields) == 0 || !value.Is[value.Text](fieldOf(rows[0], fields[0])) {
		return nil, false
	}
	names, ok := column(rows, fields[0])
	return names, ok && len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
}

func joined(rows value.List, fromField, toField string) ([]string, bool) {
	from, fromOK := column(rows, fromField)
	to, toOK := column(rows, toField)
	for i := 0; fromOK && toOK && i < len(from); i++ {
		from[i] += "-" + to[i]
	}
	return from, fromOK && toOK
}

func fieldsOf(rows value.List) []string {
	if len(rows) > 0 {
		if first, ok := rows[0].(*value.Record); ok {
			return first.Names()
		}
	}
	return nil
}

// fieldOf gives nil where a row has no such field.
func fieldOf(row value.Value, name string) (v value.Value) {
	if r, ok := row.(*value.Record); ok {
		v, _ = r.Get(name)
	}
	return v
}

func column(rows value.List, field string) ([]string, bool) {
	return spellEach(rows, func(row value.Value) value.Value { return fieldOf(row, field) })
}

func spellEach(rows value.List, part func(row value.Value) value.Value) ([]string, bool) {
	texts := make([]string, len(rows))
	for i, row := range rows {
		var ok bool
		if texts[i], ok = spell(part(row)); !ok {
			return nil, false
		}
	}
	return texts, true
}

// spell writes a label, which is a known number or text that is not empty.
func spell(v value.Value) (string, bool) {
	switch v := v.(type) {
	case value.Text:
		return string(v), v != ""
	case value.Number:
		return v.Spell(), !math.IsNaN(v.Float())
	}
	return "", false
}
