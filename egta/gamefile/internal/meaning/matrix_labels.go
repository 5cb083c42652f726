package meaning

import (
	"errors"
	"regexp"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// ErrSeveralLabels reports a table with more columns of labels than a matrix has.
var ErrSeveralLabels = errors.New("the matrix has several columns of labels; drop all but one")

// indexName is what pandas, R and people call a column of row numbers.
var indexName = regexp.MustCompile(`(?i)^(label|index|idx|id|no\.?|#|level_\d|unnamed: \d+(\.\d+)?|__index_level_\d__|\.\.\.1)$`)

// isIndex reports a column of distinct whole numbers whose name says that they
// number the rows.
func isIndex(f *frame.Frame, c frame.Column) bool {
	if !indexName.MatchString(c.Name) && c.Name != f.Index() {
		return false
	}
	_, whole := input.Wholes(c)
	return whole && isDistinct(input.LabelsOf(c))
}

func distinct(labels []string) []string {
	var seen input.Index
	for _, label := range labels {
		seen.Number(label)
	}
	return seen.Labels
}

func isDistinct(labels []string) bool { return len(distinct(labels)) == len(labels) }

// isWords reports a column of text that holds no payoffs.
func isWords(c frame.Column) bool {
	if !input.IsText(c) || input.IsPair(c) || input.MixesNumbers(c) {
		return false
	}
	return slices.ContainsFunc(input.LabelsOf(c), input.IsWord)
}

// repeatsHeader finds the column of text whose values name other columns, or -1.
func repeatsHeader(f *frame.Frame) int {
	if f.Len() > 2*len(f.Columns())+2 {
		return -1
	}
	names := input.Map(f.Columns(), func(c frame.Column) string {
		if isWords(c) {
			return ""
		}
		return c.Name
	})
	return slices.IndexFunc(f.Columns(), func(c frame.Column) bool {
		if !input.IsText(c) || !slices.ContainsFunc(input.LabelsOf(c), input.IsWord) {
			return false
		}
		labels := distinct(input.LabelsOf(c))
		found := len(slices.DeleteFunc(wording.PairLabels(labels, names), func(j int) bool { return j < 0 }))
		return 2*found > len(labels) && (found > 1 || f.Len() == 1)
	})
}

// IsLeague reports a table whose rows and columns are the same agents, whatever its
// other columns are called.
func IsLeague(f *frame.Frame) bool {
	at := repeatsHeader(f)
	return at >= 0 && f.Len() > 1 && isDistinct(input.LabelsOf(f.Columns()[at]))
}

// sortColumns gives the labels of the rows, or nil, and the columns that may be
// strategies: those that are named, or else all but row numbers and other text.
func (m *matrix) sortColumns(f *frame.Frame, named []string) (labels *frame.Column, strategies []frame.Column, err error) {
	for _, name := range named {
		c, err := f.Column(name)
		if err != nil {
			return nil, nil, err
		}
		strategies = append(strategies, c)
	}
	at, league := m.findLabels(f)
	if at >= 0 && !slices.Contains(named, f.Names()[at]) {
		labels = &f.Columns()[at]
	}
	if len(named) > 0 {
		if first := f.Columns()[0]; at < 0 && !slices.Contains(named, first.Name) && isDistinct(input.LabelsOf(first)) {
			labels = &first
		}
		m.note = ""
		return labels, strategies, nil
	}
	var aside []string
	for i, c := range f.Columns() {
		switch {
		case i == at:
		case labels == nil || league && slices.Contains(input.LabelsOf(*labels), c.Name) || !isWords(c) && !isIndex(f, c):
			strategies = append(strategies, c)
		case isWords(c) && !league && (f.Len() < 2 || !isDistinct(input.LabelsOf(*labels)) || MentionsSeat(c.Name)):
			return nil, nil, ErrSeveralLabels
		default:
			aside = append(aside, c.Name)
		}
	}
	if len(strategies) == 0 || !league && len(strategies) == 1 && slices.ContainsFunc(aside, func(name string) bool { return !indexName.MatchString(name) }) {
		return nil, nil, ErrSeveralLabels
	}
	if aside != nil {
		m.remark("Read as a matrix whose rows are labelled by %s, leaving out %s.", input.Quote(labels.Name), input.List(aside))
	}
	return labels, strategies, nil
}

// findLabels gives the place of the column that labels the rows, or -1, and whether
// its labels are also those of the columns.
func (m *matrix) findLabels(f *frame.Frame) (at int, league bool) {
	columns := f.Columns()
	if len(columns) == 1 {
		return -1, false
	}
	if at := repeatsHeader(f); at >= 0 {
		return at, true
	}
	words, index := slices.IndexFunc(columns, isWords), slices.Index(f.Names(), f.Index())
	switch {
	case index >= 0 && (words < 0 || isWords(columns[index])):
		return index, false
	case firstHasLabels(f) && (words < 0 || !isIndex(f, columns[0])):
		return 0, false
	case words >= 0 && isDistinct(input.LabelsOf(columns[words])) && (f.Len() > 1 || isIndex(f, columns[0])):
		return words, false
	case firstHasLabels(f):
		return 0, false
	}
	// Parquet keeps an index last, and so may a frame that was written without one.
	if at := slices.IndexFunc(columns, func(c frame.Column) bool { return isIndex(f, c) }); at >= 0 && (at == 0 || len(columns) == f.Len()+1) || numbersRows(f) {
		at = max(at, 0)
		m.remark("Column %s was read as the labels of the rows; to_game(…, columns=[…]) says which columns are strategies.", input.Quote(columns[at].Name))
		return at, false
	}
	return -1, false
}

// firstHasLabels also recognises labels that are numbers, by what heads them.
func firstHasLabels(f *frame.Frame) bool {
	first, names := f.Columns()[0], f.Names()
	switch {
	case len(names) == 1:
		return false
	case first.Name == input.CornerName || slices.Equal(input.LabelsOf(first), names[1:]):
		return true
	case first.Name == input.Unnamed(0):
		_, err := input.PayoffsOf(first)
		return input.IsText(first) && !input.MixesNumbers(first) && !input.IsPair(first) && (err != nil || !input.IsText(f.Columns()[1]))
	case input.IsText(first):
		return !input.IsPair(first) && (!input.MixesNumbers(first) || len(names) != f.Len())
	}
	return !input.IsDecimal(names[0]) && input.IsDecimal(names[1]) ||
		NamesSeat(first.Name) && !NamesSeat(names[1]) && len(first.Name) > 2
}

// numbersRows reports a first column of whole numbers that the rest of the table
// shows to be labels: it counts the rows beside fractions, or stands beside a league.
func numbersRows(f *frame.Frame) bool {
	first, rest := f.Columns()[0], f.Columns()[1:]
	labels := input.LabelsOf(first)
	if _, whole := input.Wholes(first); !whole || f.Len() < 2 || !isDistinct(labels) {
		return false
	}
	beside, fractional := &matrix{}, true
	for _, c := range rest {
		_, whole := input.Wholes(c)
		if fractional = fractional && !whole; beside.addColumn(c) != nil {
			return false
		}
	}
	square, counts := len(rest) == f.Len(), input.CountsFrom(0, labels) || input.CountsFrom(1, labels)
	switch {
	case counts && fractional && (square || f.Len() > 3 && labels[0] == "0"):
		return true
	case !square || f.Len() < 3:
		return false
	}
	sums := sumsOf(f.Len(), func(i, j int) float64 { return beside.first[j][i] })
	return sums.hold() && sums.varied || counts && first.Name != input.Unnamed(0) && labels[0] == "0"
}
