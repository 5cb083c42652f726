// Package network reads rows of data as the players, facilities and roads of a game.
package network

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/value"
)

// Names names each row by what it holds. In order of preference, that is the row
// itself if it is a single value; its field "name" or "id"; its two ends, as in
// "1-3"; a first column of distinct text; or a noun and its number, as in
// "link 1". A name that comes again gets a number, as in "1-3 #2".
func Names(rows value.List, noun string) []string {
	names := baseNames(rows, noun)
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
	if names, ok := spellEach(rows, func(row value.Value) value.Value { return row }); ok {
		return names
	}
	for _, field := range []string{"name", "id"} {
		if names, ok := column(rows, field); ok {
			return names
		}
	}
	if from, to, ok := ends(rows); ok && LooksLikeLinks(rows) {
		for i := range from {
			from[i] += "-" + to[i]
		}
		return from
	}
	if fields := fieldsOf(rows); len(fields) > 0 && value.Is[value.Text](fieldOf(rows[0], fields[0])) {
		if names, ok := column(rows, fields[0]); ok && len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names) {
			return names
		}
	}
	names := make([]string, len(rows))
	for i := range names {
		names[i] = noun + " " + strconv.Itoa(i+1)
	}
	return names
}

// EndFields gives the two fields that hold a link's ends: the first two, after
// any name or id.
func EndFields(fields []string) (from, to string, ok bool) {
	if len(fields) > 2 && (fields[0] == "name" || fields[0] == "id") {
		fields = fields[1:]
	}
	if len(fields) < 2 {
		return "", "", false
	}
	return fields[0], fields[1], true
}

func ends(rows value.List) (from, to []string, ok bool) {
	fromField, toField, ok := EndFields(fieldsOf(rows))
	from, fromOK := column(rows, fromField)
	to, toOK := column(rows, toField)
	return from, to, ok && fromOK && toOK
}

var usualEnds = []string{"from to", "init_node term_node", "origin destination", "source target", "tail head", "start end"}

// LooksLikeLinks reports whether the first two columns seem to hold nodes: they
// have a usual pair of names, or labels of which some come in both.
func LooksLikeLinks(rows value.List) bool {
	from, to, ok := ends(rows)
	fromField, toField, _ := EndFields(fieldsOf(rows))
	if !ok || slices.Contains(usualEnds, strings.ToLower(fromField+" "+toField)) {
		return ok
	}
	starts := map[string]bool{}
	for i, row := range rows {
		for _, field := range []string{fromField, toField} {
			if x, isNumber := value.As[float64](fieldOf(row, field)); isNumber && x != math.Trunc(x) {
				return false
			}
		}
		starts[from[i]] = true
	}
	return slices.ContainsFunc(to, func(node string) bool { return starts[node] })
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
