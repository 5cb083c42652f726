package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// takeHeader removes the header, if there is one, and gives the columns' names.
func (g *grid) takeHeader(given *bool) ([]string, error) {
	top := g.rows[0]
	has, doubt := g.hasHeader()
	if given != nil {
		has = *given
	} else if has, doubt = g.weighNumberedRow(has, doubt); doubt != nil {
		return nil, fmt.Errorf("line %d could be a header or data, because of %s; say which with header=true or header=false", top.line, input.Quote(doubt.text))
	}
	names := top.texts()
	for c, name := range names {
		switch {
		case has && c == 0 && name == "":
			names[c] = input.CornerName
		case !has || name == "":
			names[c] = input.Unnamed(c)
		}
	}
	if input.Period(names[len(names)%2:]) > 0 {
		g.note = input.Sentences(g.note, input.RepeatedNames)
	}
	if has {
		// Logs that were joined end to end repeat their header.
		g.rows = slices.DeleteFunc(g.rows[1:], func(r row) bool {
			return top.count(cell.isNumber) == 0 && len(names) > 1 && slices.Equal(r.cells, top.cells)
		})
	}
	return input.DistinctLabels(names), nil
}

// hasHeader compares the first row with those below it. Where that row could be
// either, it returns the cell that raises the doubt.
func (g *grid) hasHeader() (has bool, doubt *cell) {
	top, body := g.rows[0], head(g.rows[1:])
	if last := top.length() - 1; top.cells[0].text != "" && top.count(cell.isPair) >= max(last, 2) && (len(body) == 0 || body[0].cells[last].isPair()) && top.cells[last].isWord() {
		return false, nil // a matrix of pairs
	}
	if len(body) == 0 {
		return top.count(cell.isNumber) == 0, nil
	}
	var words, numbers []int // the columns of numbers, by what stands above them
	for c, above := range top.cells {
		switch {
		case !mostlyNumbers(body, c):
		case above.isWord():
			words = append(words, c)
		case above.isNumber():
			numbers = append(numbers, c)
		}
	}
	switch {
	case len(numbers) == 0:
		return len(words) > 0 || top.cells[0].text == "" || !recurs(top, body), nil
	case len(words) == 0 && top.cells[0].text != "":
		return top.cells[0].isWord() && countsUp(top.cells[1:]) && top.length() == len(g.rows) && top.length() > 2, nil
	case len(words) > 0 && words[len(words)-1] > 0:
		return true, &top.cells[words[len(words)-1]]
	case !mostlyNumbers(body, 0):
		return true, nil
	case len(words) == 0 && body[0].cells[1].isMissing() && top.length() == len(g.rows) && top.cells[1].text != body[0].cells[0].text:
		return false, nil // a matrix with an empty diagonal
	case rises(top.cells[1:]) && labelsRise(body) && !body[0].cells[1].isMissing():
		return true, nil
	}
	return true, &top.cells[0]
}

// weighNumberedRow revises the verdict on a first row such as 0, 1, 2, which is how
// pandas heads columns that have no names.
func (g *grid) weighNumberedRow(has bool, doubt *cell) (bool, *cell) {
	top, body := g.rows[0], head(g.rows[1:])
	var numbered []int
	for c, above := range top.cells {
		if above.isNumber() {
			numbered = append(numbered, c)
		}
	}
	names := input.Map(numbered, func(c int) string { return top.cells[c].text })
	fromZero, square := input.CountsFrom(0, names), len(g.rows)-1 == len(names)
	if has && doubt == nil || len(names) < 2 || len(body) == 0 || !fromZero && (!square || !input.CountsFrom(1, names)) {
		return has, doubt
	}
	switch {
	case !has && top.cells[0].text == "": // a matrix with an empty diagonal
		return has, doubt
	case fromZero && (doubt != nil || slices.ContainsFunc(numbered, func(c int) bool { return !mostlyNumbers(body, c) })),
		g.allFractional(body, numbered) && len(body)*len(names) > 2, square && len(names) > 2 && addUpAlike(body, numbered):
		g.note = fmt.Sprintf("Line %d numbers the columns, so it was read as the header; header=false reads it as data.", top.line)
		return true, nil
	case !fromZero:
		return has, doubt
	case len(g.rows) == len(names) || g.separator == ' ' && !square:
		g.note = fmt.Sprintf("Line %d was read as data; if it numbers the columns, say header=true.", top.line)
		return false, nil
	}
	return true, &cell{text: strings.Join(names, ", ")}
}

// allFractional reports columns that were written as floats, unlike a row of whole
// numbers above them. A workbook stores 1.0 as 1, so there most of them will do.
func (g *grid) allFractional(rows []row, columns []int) bool {
	fractions, wholes := 0, 0
	for _, r := range rows {
		for _, c := range columns {
			if input.IsDigits(input.Unsigned(r.cells[c].text)) {
				wholes++
			} else if r.cells[c].isNumber() {
				fractions++
			}
		}
	}
	return fractions > wholes && (wholes == 0 || g.separator == 0)
}

// addUpAlike reports a square in which every entry and its reverse have the same
// sum, as win rates do.
func addUpAlike(rows []row, columns []int) bool {
	sum := func(i, j int) float64 {
		return input.ReadNumber(rows[i].cells[columns[j]].text).Point + input.ReadNumber(rows[j].cells[columns[i]].text).Point
	}
	for i := range rows {
		for j := range i {
			if !(math.Abs(sum(i, j)-sum(1, 0)) < 1e-9) {
				return false
			}
		}
	}
	return true
}

// proseWords do not name columns.
var proseWords = strings.Fields("the of by for with from and in on is are vs matrix table game data results rates payoffs generated created saved")

// uncommentHeader takes the comment above a table that has no header for one, if it
// has a name for each column. NumPy's savetxt writes a header so.
func (g *grid) uncommentHeader() {
	if len(g.rows) == 0 {
		return
	}
	top := g.rows[0]
	s := splitter{rest: g.comments[top.line], line: top.line - 1, separator: g.separator, quotes: `"`}
	header, err := s.row(0)
	if err != nil || header.length() != top.length() || top.length() < 2 || header.count(cell.isWord) < top.length()-1 || header.count(cell.isNumber) > 0 ||
		slices.ContainsFunc(head(g.rows), func(r row) bool { return r.length() != top.length() }) {
		return
	}
	isProse := func(c cell) bool {
		return strings.ContainsAny(c.text, ":=") || strings.HasSuffix(c.text, ".") || g.separator == ' ' && slices.Contains(proseWords, strings.ToLower(c.text))
	}
	if has, doubt := g.hasHeader(); has || doubt != nil || header.count(isProse) > 0 || len(g.comments) > 1 && g.isInterrupted() {
		return
	}
	delete(g.comments, top.line)
	g.rows = slices.Insert(g.rows, 0, header)
	g.note = fmt.Sprintf("The comment on line %d was read as the header; header=false leaves it out.", header.line)
}

// isInterrupted reports a comment between rows, which makes the first one a title.
func (g *grid) isInterrupted() bool {
	return slices.ContainsFunc(g.rows[1:], func(r row) bool { return g.comments[r.line] != "" })
}

func mostlyNumbers(rows []row, c int) bool {
	numbers, words := 0, 0
	for _, r := range rows {
		if r.cells[c].isNumber() {
			numbers++
		} else if r.cells[c].isWord() {
			words++
		}
	}
	return numbers > words || words == 0
}

// recurs reports whether every value of a row of words also occurs below it.
func recurs(top row, body []row) bool {
	below := map[string]bool{}
	for _, r := range body {
		if !slices.Equal(r.cells, top.cells) {
			for _, c := range r.cells {
				below[c.text] = true
			}
		}
	}
	return top.count(func(c cell) bool { return below[c.text] }) == top.length()
}

// countsUp reports the labels 0, 1, 2, … or 1, 2, 3, ….
func countsUp(cells []cell) bool {
	labels := row{cells: cells}.texts()
	return input.CountsFrom(0, labels) || input.CountsFrom(1, labels)
}

// rises reports numbers in order, as labels such as bids and prices are.
func rises(cells []cell) bool {
	for i := 1; i < len(cells); i++ {
		before, after := input.ReadNumber(cells[i-1].text), input.ReadNumber(cells[i].text)
		if !(before.Point < after.Point || before.Comma < after.Comma) {
			return false
		}
	}
	return true
}

func labelsRise(rows []row) bool {
	labels := make([]cell, len(rows))
	for i, r := range rows {
		labels[i] = r.cells[0]
	}
	return rises(labels)
}
