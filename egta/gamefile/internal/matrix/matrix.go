// Package matrix reads a table whose rows and columns are strategies as a game.
package matrix

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/egta/gamefile/internal/matchlog"
	"github.com/nashbook/nashbook/internal/wording"
)

// A matrix has labels only where its table had them.
type matrix struct {
	rows, columns []string
	// first holds a column of payoffs for each strategy of the column player.
	// second is set where the cells were pairs.
	first, second [][]float64
}

// Bimatrix is the game of one matrix, or of two.
func Bimatrix(a, b *frame.Frame) (*game.Table, error) {
	m, err := matrixOf(a)
	if err != nil {
		return nil, err
	}
	if b != nil {
		if err := m.addSecond(b); err != nil {
			return nil, fmt.Errorf("matrix B: %w", err)
		}
	}
	m.label()
	m.fillMirrors()
	shape, err := input.NewShape([]game.Role{{Name: "row", Strategies: m.rows}, {Name: "column", Strategies: m.columns}})
	if err != nil {
		return nil, err
	}
	t, err := game.NewTable(shape)
	if err != nil {
		return nil, err
	}
	for j, column := range m.first {
		for i, payoff := range column {
			other := 0 - payoff
			if m.second != nil {
				other = m.second[j][i]
			}
			t.Set(2*(i*len(m.first)+j), payoff)
			t.Set(2*(i*len(m.first)+j)+1, other)
		}
	}
	return t, nil
}

// label lets one side of a square matrix lend its labels to the other.
func (m *matrix) label() {
	height, width := len(m.first[0]), len(m.first)
	if height == width && m.rows == nil {
		m.rows = m.columns
	} else if height == width && m.columns == nil {
		m.columns = m.rows
	}
	if m.rows == nil {
		m.rows = wording.Numbered(height)
	}
	if m.columns == nil {
		m.columns = wording.Numbered(width)
	}
}

func (m *matrix) addSecond(b *frame.Frame) error {
	other, err := matrixOf(b)
	switch {
	case err != nil:
		return err
	case m.second != nil || other.second != nil:
		return errors.New("a matrix of pairs already has both players' payoffs")
	case len(other.first) != len(m.first) || len(other.first[0]) != len(m.first[0]):
		return fmt.Errorf("it is %d×%d, but A is %d×%d", len(other.first[0]), len(other.first), len(m.first[0]), len(m.first))
	}
	for _, side := range [][2]*[]string{{&m.rows, &other.rows}, {&m.columns, &other.columns}} {
		if *side[0] == nil {
			*side[0] = *side[1]
		}
		for i, label := range *side[1] {
			if label != (*side[0])[i] {
				return fmt.Errorf("it has %s where A has %s; give both the same labels, in the same order", input.Quote(label), input.Quote((*side[0])[i]))
			}
		}
	}
	m.second = other.first
	return nil
}

func matrixOf(f *frame.Frame) (*matrix, error) {
	f = labelsFirst(f)
	m, columns := &matrix{}, f.Columns()
	if f.Len() == 0 {
		return nil, errors.New("the matrix has no rows")
	}
	if hasRowLabels(f) {
		labels := input.LabelsOf(columns[0])
		if i := slices.Index(labels, ""); i >= 0 {
			return nil, fmt.Errorf("row %d of the matrix has no label in column %s", i+1, input.Quote(columns[0].Name))
		}
		m.rows, columns = input.DistinctLabels(labels), inOrderOf(labels, columns[1:])
	}
	for _, c := range columns {
		if err := m.addColumn(c); err != nil {
			return nil, err
		}
	}
	if !strings.HasPrefix(columns[0].Name, input.UnnamedPrefix) {
		m.columns = input.Map(columns, func(c frame.Column) string { return c.Name })
	}
	return m, m.checkMargins()
}

// labelsFirst moves a last column that repeats the header to the front.
func labelsFirst(f *frame.Frame) *frame.Frame {
	columns := f.Columns()
	n := len(columns) - 1
	if n < 1 || !input.IsText(columns[n]) || n != f.Len() || !slices.Contains(f.Names()[:n], input.LabelsOf(columns[n])[0]) {
		return f
	}
	return frame.Must(slices.Concat(columns[n:], columns[:n])...)
}

// inOrderOf puts columns in the order of the rows if they have the same labels, so
// that sorting the rows of a table of agents keeps it symmetric.
func inOrderOf(labels []string, columns []frame.Column) []frame.Column {
	byName := map[string]frame.Column{}
	for _, c := range columns {
		byName[c.Name] = c
	}
	var ordered []frame.Column
	for _, label := range labels {
		if c, ok := byName[label]; ok {
			ordered = append(ordered, c)
			delete(byName, label)
		}
	}
	if len(ordered) != len(columns) || len(ordered) != len(labels) {
		return columns
	}
	return ordered
}

// hasRowLabels also recognises labels that are numbers, by what heads them.
func hasRowLabels(f *frame.Frame) bool {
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
		matchlog.NamesSeat(first.Name) && !matchlog.NamesSeat(names[1]) && len(first.Name) > 2
}

func (m *matrix) addColumn(c frame.Column) error {
	if m.second == nil && (len(m.first) > 0 || !input.IsPair(c)) {
		payoffs, err := input.PayoffsOf(c)
		if m.first = append(m.first, payoffs); err != nil {
			return fmt.Errorf("%w; correct it, or drop the column if it holds no payoffs", err)
		}
		return nil
	}
	first, second := make([]float64, c.Len()), make([]float64, c.Len())
	for i, text := range input.LabelsOf(c) {
		var ok bool
		if first[i], second[i], ok = input.SplitPair(text); !ok && !input.IsMissing(text) {
			return fmt.Errorf(`row %d: column %s has %s, but other cells are pairs such as "3, 0"`, i+1, input.Quote(c.Name), input.Quote(text))
		}
	}
	m.first, m.second = append(m.first, first), append(m.second, second)
	return nil
}

// checkMargins refuses a row or a column of totals, which would pass for a strategy.
func (m *matrix) checkMargins() error {
	for _, sides := range [][2][]string{{m.rows, m.columns}, {m.columns, m.rows}} {
		if len(sides[0]) == 0 {
			continue
		}
		last := sides[0][len(sides[0])-1]
		switch lower := strings.ToLower(last); {
		case lower == "total", lower == "grand total", (lower == "sum" || lower == "average" || lower == "mean") && !slices.Contains(sides[1], last):
			return fmt.Errorf("the matrix ends with %s, which looks like a summary and not a strategy; remove it, or rename it", input.Quote(last))
		}
	}
	return nil
}

// fillMirrors completes a league table, whose diagonal is left empty. There each
// result and its reverse add up to 0, 1 or 100, so an agent gets half against itself.
func (m *matrix) fillMirrors() {
	if m.second != nil || len(m.rows) < 2 || !slices.Equal(m.rows, m.columns) {
		return
	}
	for _, total := range []float64{0, 1, 100} {
		if m.isLeague(total) {
			for i := range m.first {
				m.first[i] = slices.Clone(m.first[i]) // the frame owns the column
				m.first[i][i] = total / 2
			}
			return
		}
	}
}

func (m *matrix) isLeague(total float64) bool {
	const rounding = 0.0101 // of two whole percentages
	for i, column := range m.first {
		if !math.IsNaN(column[i]) {
			return false
		}
		for j, result := range column[:i] {
			if !(math.Abs(result+m.first[j][i]-total) <= rounding*total) {
				return false
			}
		}
	}
	return true
}
