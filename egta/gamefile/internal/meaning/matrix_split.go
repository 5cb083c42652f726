package meaning

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// split parts a table in which every label comes twice into two players' matrices.
// Any other table is its own first matrix.
func split(f *frame.Frame, options MatrixOptions) (a, b *frame.Frame, note string, err error) {
	if options.Columns != nil {
		return splitRows(f)
	}
	if a, b, note, err = splitColumns(f); b != nil || err != nil {
		return a, b, note, err
	}
	return splitRows(a)
}

// copyName is what a name that the header repeats has become.
var copyName = regexp.MustCompile(`^(.*)_(\d+)$`)

// splitColumns parts matrices that stand side by side, under titles or under a header
// that repeats itself. A single matrix loses its title, which only names its values.
func splitColumns(f *frame.Frame) (a, b *frame.Frame, note string, err error) {
	var titles input.Index
	var labels []frame.Column
	var parts [][]frame.Column
	repeated := strings.Contains(f.Note(), input.RepeatedNames)
	for _, c := range f.Columns() {
		levels := input.Levels(c.Name)
		if copied := copyName.FindStringSubmatch(c.Name); repeated && copied != nil {
			levels = []string{copied[2], copied[1]}
		}
		if len(levels) == 1 || levels[1] == "" {
			labels = append(labels, c)
			continue
		}
		n := titles.Number(levels[0])
		if c.Name = levels[1]; n == len(parts) {
			parts = append(parts, nil)
		}
		parts[n] = append(parts[n], c)
	}
	if len(parts) == 0 || len(labels) > 1 || !repeated && (!strings.Contains(f.Note(), input.TwoLevelHeader) || !input.IsWord(titles.Labels[0])) {
		return f, nil, "", nil
	}
	matrices := make([]*frame.Frame, len(parts))
	for n, part := range parts {
		if matrices[n], err = frame.New(slices.Concat(labels, part)...); err != nil || len(part) < 2 || !input.SameLabels(matrices[n].Names(), matrices[0].Names()) {
			return f, nil, "", nil
		}
		matrices[n] = matrices[n].WithIndex(f.Index())
	}
	if len(parts) == 1 {
		return matrices[0], nil, "", nil
	}
	named, swapped := input.NamePlayers(titles.Labels[0], titles.Labels[1])
	switch {
	case len(parts) > 2 || !named:
		return nil, nil, "", fmt.Errorf("the table holds the matrices %s side by side; list the columns that are strategies in to_game(…, columns=[…])", input.List(titles.Labels))
	case repeated:
		titles.Labels = nil
	case swapped:
		slices.Reverse(matrices)
	}
	return matrices[0], matrices[1], noteOnTwo(titles.Labels, swapped), nil
}

var keyName = regexp.MustCompile(`(?i)^(label|level_0|column_1|player|matrix|key)$`)

// splitRows parts a table in which every label of a row comes twice.
func splitRows(f *frame.Frame) (a, b *frame.Frame, note string, err error) {
	var titles []string
	rest, second := f, make([]bool, f.Len())
	if key := f.Columns()[0]; keyName.MatchString(key.Name) && len(f.Columns()) > 3 && isWords(f.Columns()[1]) {
		if keys := distinct(input.LabelsOf(key)); len(keys) == 2 && f.Len() > 2 && !input.SameLabels(keys, distinct(input.LabelsOf(f.Columns()[1]))) {
			titles, rest = keys, frame.Must(f.Columns()[1:]...)
			second = input.Map(input.LabelsOf(key), func(title string) bool { return title == keys[1] })
		}
	}
	at, _ := new(matrix).findLabels(rest)
	if at < 0 || titles == nil && slices.ContainsFunc(slices.Delete(slices.Clone(rest.Columns()), at, at+1), isWords) {
		return f, nil, "", nil
	}
	labels, times := input.LabelsOf(rest.Columns()[at]), map[string]int{}
	for row, label := range labels {
		if times[label]++; titles == nil {
			second[row] = times[label] > 1
		}
	}
	copies := len(labels) / len(times)
	named, swapped := titles == nil, false
	if titles != nil {
		named, swapped = input.NamePlayers(titles[0], titles[1])
	}
	switch {
	case copies < 2 || len(times) < 2 || slices.ContainsFunc(labels, func(label string) bool { return times[label] != copies }):
		return f, nil, "", nil
	case copies > 2 || !named:
		return nil, nil, "", fmt.Errorf("every label in column %s comes %d times, so the table holds several matrices; "+
			"filter out all but one, or give two players' to bimatrix(A, B)", input.Quote(rest.Names()[at]), copies)
	}
	a, b = rest.Filter(func(row int) bool { return second[row] == swapped }), rest.Filter(func(row int) bool { return second[row] != swapped })
	return a, b, noteOnTwo(titles, swapped), nil
}

func noteOnTwo(titles []string, swapped bool) string {
	if titles == nil {
		return "Every label comes twice, so this was read as two matrices: the row player's payoffs, and then the column player's."
	}
	if swapped {
		slices.Reverse(titles)
	}
	return fmt.Sprintf("Read as two matrices: %s is the row player's payoffs, and %s the column player's.", input.Quote(titles[0]), input.Quote(titles[1]))
}
