package meaning

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// MatrixOptions say what a table leaves in doubt.
type MatrixOptions struct {
	// Rows and Columns name the strategies, if not all rows or columns are ones.
	Rows, Columns []string
	// Symmetric gives a column the label of its row, where they are spelled differently.
	Symmetric bool
}

// A matrix has labels only where its table had them.
type matrix struct {
	rows, columns []string
	// first holds a column of payoffs for each strategy of the column player.
	// second is set where the cells were pairs.
	first, second [][]float64
	// note says what was guessed.
	note string
}

func (m *matrix) remark(format string, args ...any) {
	m.note = input.Sentences(m.note, fmt.Sprintf(format, args...))
}

// Matrix is the game of one table: a matrix, or two under one header.
func Matrix(f *frame.Frame, options MatrixOptions) (*game.Table, error) {
	a, b, note, err := split(f, options)
	if err != nil {
		return nil, err
	}
	t, err := Bimatrix(a, b, options)
	if err != nil {
		return nil, err
	}
	t.Note = input.Sentences(note, t.Note)
	return t, nil
}

// Bimatrix is the game of one matrix, or of two.
func Bimatrix(a, b *frame.Frame, options MatrixOptions) (*game.Table, error) {
	m, err := matrixOf(a, options)
	if err != nil {
		return nil, err
	}
	if b != nil {
		if err := m.addSecond(b, options); err != nil {
			return nil, fmt.Errorf("matrix B: %w", err)
		}
	}
	m.label()
	if places := wording.PairLabels(m.columns, m.rows); options.Symmetric && !slices.Contains(places, -1) {
		m.columns = input.Map(places, func(i int) string { return m.rows[i] })
	}
	m.fillDiagonal()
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
	t.Note = m.note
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

// addSecond matches the rows and columns of b with those of m by their labels.
func (m *matrix) addSecond(b *frame.Frame, options MatrixOptions) error {
	other, err := matrixOf(b, options)
	switch {
	case err != nil:
		return err
	case m.second != nil || other.second != nil:
		return errors.New("a matrix of pairs already has both players' payoffs")
	case m.rows != nil && m.columns != nil && !pairsWith(m.rows, other.rows) && pairsWith(m.rows, other.columns) && pairsWith(m.columns, other.rows):
		other.transpose()
		m.remark("The rows of the second matrix are the columns of the first, so it was transposed.")
	}
	if len(other.first) != len(m.first) || len(other.first[0]) != len(m.first[0]) {
		return fmt.Errorf("it is %d×%d, but A is %d×%d", len(other.first[0]), len(other.first), len(m.first[0]), len(m.first))
	}
	for _, own := range []*[]string{&m.columns, &m.rows} {
		if *own == nil {
			*own = other.columns
		} else if other.columns != nil {
			places := wording.PairLabels(*own, other.columns)
			if i := slices.Index(places, -1); i >= 0 {
				return fmt.Errorf("it lacks %s, which A has; give both the same labels", input.Quote((*own)[i]))
			}
			other.keepColumns(places)
		}
		other.transpose()
	}
	if m.second = other.first; other.note != m.note {
		m.note = input.Sentences(m.note, other.note)
	}
	return nil
}

// pairsWith reports two lists of labels that name the same things.
func pairsWith(labels, others []string) bool {
	return len(labels) == len(others) && !slices.Contains(wording.PairLabels(labels, others), -1)
}

func (m *matrix) transpose() {
	m.rows, m.columns, m.first, m.second = m.columns, m.rows, input.Transposed(m.first), input.Transposed(m.second)
}

func (m *matrix) keepColumns(places []int) {
	m.columns = input.Map(places, func(j int) string { return m.columns[j] })
	m.first = input.Map(places, func(j int) []float64 { return m.first[j] })
	if m.second != nil {
		m.second = input.Map(places, func(j int) []float64 { return m.second[j] })
	}
}

func matrixOf(f *frame.Frame, options MatrixOptions) (*matrix, error) {
	if f.Len() == 0 {
		return nil, errors.New("the matrix has no rows")
	}
	m := &matrix{}
	labels, columns, err := m.sortColumns(f, options.Columns)
	if err != nil {
		return nil, err
	}
	if labels != nil {
		names := input.LabelsOf(*labels)
		if i := slices.Index(names, ""); i >= 0 {
			return nil, fmt.Errorf("row %d of the matrix has no label in column %s", i+1, input.Quote(labels.Name))
		}
		m.rows = input.DistinctLabels(names)
	}
	for _, c := range columns {
		if err := m.addColumn(c); err != nil {
			return nil, err
		}
	}
	if !strings.HasPrefix(columns[0].Name, input.UnnamedPrefix) {
		m.columns = input.Map(columns, func(c frame.Column) string { return c.Name })
	}
	if err := m.keepStrategies(options); err != nil {
		return nil, err
	}
	// Sorting the rows of a table of agents then keeps it symmetric.
	if m.rows != nil && input.SameLabels(m.rows, m.columns) {
		m.keepColumns(wording.PairLabels(m.rows, m.columns))
	}
	return m, nil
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
