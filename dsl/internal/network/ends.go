package network

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/value"
)

// endWords name the two ends of a link, the plainest first.
var endWords = [][2]string{
	{"from", "to"}, {"init", "term"}, {"source", "target"}, {"tail", "head"}, {"origin", "destination"}, {"start", "end"}, {"src", "dst"}, {"anode", "bnode"},
}

// EndFields gives the two fields that hold a link's ends: a pair with usual names,
// or else the first two, after any name or id.
func EndFields(fields []string) (from, to string, ok bool) {
	if from, to, ok = namedEnds(fields); ok {
		return from, to, true
	}
	return leadingFields(fields)
}

// namedEnds prefers the first two fields, since a later "from" and "to" may be hours.
func namedEnds(fields []string) (from, to string, ok bool) {
	first, second, _ := leadingFields(fields)
	for _, among := range [][]string{{first, second}, fields} {
		for _, words := range endWords {
			for _, from := range among {
				form, isStart := formOf(from, words[0])
				at := slices.IndexFunc(among, func(to string) bool { other, isEnd := formOf(to, words[1]); return isEnd && other == form })
				if isStart && at >= 0 {
					return from, among[at], true
				}
			}
		}
	}
	return "", "", false
}

var (
	spacing = strings.NewReplacer("_", "", " ", "", "-", "", ".", "")
	// endForm matches what may stand around a word for an end, as in from_node_id or NodeFrom.
	endForm = regexp.MustCompile(`^(node)?\*(node|vertex|zone|stop|station)?(id|no|name)?$`)
)

// formOf gives a field's name with a star in the place of word.
func formOf(field, word string) (form string, ok bool) {
	form = strings.Replace(spacing.Replace(strings.ToLower(field)), word, "*", 1)
	return form, endForm.MatchString(form)
}

func leadingFields(fields []string) (from, to string, ok bool) {
	if len(fields) > 2 && (fields[0] == "name" || fields[0] == "id") {
		fields = fields[1:]
	}
	if len(fields) < 2 {
		return "", "", false
	}
	return fields[0], fields[1], true
}

// LooksLikeLinks reports whether two columns seem to hold nodes.
func LooksLikeLinks(rows value.List) bool {
	from, to, named := namedEnds(fieldsOf(rows))
	_, spelt := joined(rows, from, to)
	return named && spelt || StartsWithEnds(rows)
}

// leadingEnds are the pairs of first columns that name any kind of row.
var leadingEnds = []string{"from to", "init_node term_node", "origin destination", "source target", "tail head", "start end"}

// StartsWithEnds reports whether the first two columns seem to hold nodes: they
// have a usual pair of names, or labels of which some come in both.
func StartsWithEnds(rows value.List) bool {
	fromField, toField, ok := leadingFields(fieldsOf(rows))
	from, fromOK := column(rows, fromField)
	to, toOK := column(rows, toField)
	if ok = ok && fromOK && toOK; !ok || slices.Contains(leadingEnds, strings.ToLower(fromField+" "+toField)) {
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

// directedField finds GMNS's column "directed", in any case, or gives "".
func directedField(fields []string) string {
	if at := slices.IndexFunc(fields, func(field string) bool { return strings.EqualFold(field, "directed") }); at >= 0 {
		return fields[at]
	}
	return ""
}

// isTwoWay reads a link's value of that column. A link without one is one-way.
func isTwoWay(directed value.Value) (twoWay, ok bool) {
	if b, isBool := directed.(value.Bool); isBool {
		return !bool(b), true
	}
	word, _ := spell(directed)
	word = strings.ToLower(word)
	twoWay = slices.Contains([]string{"false", "no", "0"}, word)
	return twoWay, twoWay || slices.Contains([]string{"true", "yes", "1", ""}, word)
}
