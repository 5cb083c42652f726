package game

import (
	"fmt"
	"maps"
	"math"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	mostBimatrixRows    = 20
	mostBimatrixColumns = 10
)

// rowAndColumn returns the roles of the two players, which may be one group of two.
func (s *Shape) rowAndColumn() (row, column Role) { return s.roles[0], s.roles[len(s.roles)-1] }

func (s *Shape) fitsBimatrix() bool {
	row, column := s.rowAndColumn()
	return s.players == 2 && len(row.Strategies) <= mostBimatrixRows && len(column.Strategies) <= mostBimatrixColumns
}

// pair returns the cells of the two players' payoffs when they play i and j.
func (s *Shape) pair(i, j int) (rowCell, columnCell int) {
	p, columnPlay := Profile{{0, i, 1}}.Add(len(s.roles)-1, j)
	rowPlay, _ := p.Find(0, i)
	first := s.Index(p) * s.width
	return first + rowPlay, first + columnPlay
}

func (t *Table) bimatrix() markup.Table {
	row, column := t.shape.rowAndColumn()
	table := markup.Table{Columns: []markup.Column{{}}}
	headings := column.described()
	if maps.Equal(row.Descriptions, column.Descriptions) { // the rows say it already
		headings = clipped(column.Strategies)
	}
	for _, name := range headings {
		table.Columns = append(table.Columns, markup.Column{Name: name})
	}
	best := t.bestResponses()
	marked := func(cell int) string {
		if best[cell] {
			return wording.Number(t.payoffs[cell]) + "*"
		}
		return wording.Number(t.payoffs[cell])
	}
	for i, name := range row.described() {
		cells := []markup.Cell{{Text: name, Bold: true}}
		for j := range column.Strategies {
			a, b := t.shape.pair(i, j)
			cells = append(cells, markup.Cell{Text: marked(a) + ", " + marked(b), Bold: best[a] && best[b]})
		}
		table.Rows = append(table.Rows, cells)
	}
	return table
}

// bestResponses marks cells. Where a rival payoff is unknown, it marks none.
func (t *Table) bestResponses() []bool {
	best := make([]bool, len(t.payoffs))
	t.shape.EachChoice(func(_ int, cells []int) bool {
		highest := math.Inf(-1)
		for _, cell := range cells {
			highest = max(highest, t.payoffs[cell])
		}
		for _, cell := range cells {
			best[cell] = t.payoffs[cell] == highest
		}
		return true
	})
	return best
}

func (s *Shape) bimatrixKey(expected bool) string {
	subject := "Payoffs"
	if expected {
		subject = "Expected payoffs"
	}
	row, column := s.rowAndColumn()
	return fmt.Sprintf("%s of %s (rows), then %s (columns); * marks a best response.",
		subject, markup.Clip(row.Name, mostLabelLength), markup.Clip(column.Name, mostLabelLength))
}
