package table

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// takeHeader removes the header, if there is one, and gives the columns' names.
func (g *grid) takeHeader(given *bool) ([]string, error) {
	top := g.rows[0]
	has, doubt := g.hasHeader()
	if given != nil {
		has = *given
	} else if doubt != nil {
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
	for i, c := range cells {
		if n, err := strconv.Atoi(cells[0].text); err != nil || n > 1 || c.text != strconv.Itoa(n+i) {
			return false
		}
	}
	return true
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
