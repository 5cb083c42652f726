package gamefile

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// spaceOutPairs finds a matrix whose cells are all like 3,0 and rewrites them as
// 3, 0, so that they stay text. Where they could all have a decimal comma, it asks.
func (g *grid) spaceOutPairs(decimal string) error {
	cells := g.pairCells()
	some := func(test func(text string) bool) bool {
		return slices.ContainsFunc(cells, func(c *cell) bool { return test(c.text) })
	}
	switch {
	case decimal == "," || !some(func(text string) bool { return math.IsNaN(readNumber(text).point) }):
		return nil
	case decimal == "." || some(func(text string) bool { return !readNumber(text).valid() }):
		for _, c := range cells {
			if first, second, _ := strings.Cut(c.text, ","); readNumber(c.text).valid() {
				c.text = first + ", " + second
			}
		}
		return nil
	case g.separator == ';' || some(onlyDecimal) || !some(func(text string) bool { return !strings.HasPrefix(unsigned(text), "0,") }):
		return nil
	}
	return fmt.Errorf(`line %d: %s could be two players' payoffs or one number; say decimal="." for pairs, or decimal="," for numbers`,
		g.rows[0].line, quote(cells[0].text))
}

// onlyDecimal reports a number such as 3,05 or 3,1416, which would make an odd pair.
func onlyDecimal(text string) bool {
	first, second, _ := strings.Cut(unsigned(text), ",")
	return hasLeadingZero(second) || len(second) > len(first)+2
}

// pairCells lists a matrix's cells, if all but its labels could be pairs.
func (g *grid) pairCells() (cells []*cell) {
	if len(g.rows) < 2 || g.rows[0].length() < 2 {
		return nil
	}
	isPair := func(c cell) bool { _, _, ok := splitPair(c.text); return ok }
	from := 0
	if !isPair(g.rows[0].cells[0]) {
		from = 1
	}
	for _, r := range g.rows {
		for i := from; i < r.length(); i++ {
			if c := &r.cells[i]; isPair(*c) {
				cells = append(cells, c)
			} else if !c.isMissing() {
				return nil
			}
		}
	}
	if g.rows[0].length()-from < 2 {
		return nil
	}
	return cells
}
