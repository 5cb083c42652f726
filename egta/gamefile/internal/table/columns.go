package table

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// frame finds the table in a grid, and the type of each column.
func (g *grid) frame(ctx context.Context, options Options) (*frame.Frame, error) {
	if err := g.trim(); err != nil {
		return nil, err
	}
	names, err := g.takeHeader(options.Header)
	if err != nil {
		return nil, err
	}
	if len(options.Text) == 0 {
		if err := g.spaceOutPairs(options.Decimal); err != nil {
			return nil, err
		}
	}
	return g.typed(ctx, names, options)
}

func (g *grid) typed(ctx context.Context, names []string, options Options) (*frame.Frame, error) {
	for _, name := range options.Text {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("there is no column %s%s", input.Quote(name), wording.SuggestOrList(name, names))
		}
	}
	columns, marks := make([]frame.Column, len(names)), input.DecimalMarks{Given: options.Decimal, Separator: g.separator}
	numeric, percents := make([]bool, len(names)), make([]bool, len(names))
	for c, name := range names {
		columns[c].Name = name
		if slices.Contains(options.Text, name) || c == 0 && name == input.CornerName && g.separator != 0 {
			continue
		}
		readings, err := g.readings(ctx, c, name)
		if err != nil {
			return nil, err
		}
		// Only one column's readings are kept at a time, since they are larger than its numbers.
		numeric[c], percents[c] = readings != nil, slices.ContainsFunc(readings, func(r input.Reading) bool { return r.Percent })
		marks.Observe(readings...)
	}
	for c, name := range names {
		if !numeric[c] {
			columns[c].Values = g.words(c, slices.Contains(options.Text, name))
			continue
		}
		var err error
		if columns[c].Values, err = g.numbers(c, percents[c], marks); err != nil {
			return nil, err
		}
	}
	f, err := frame.New(columns...)
	if err != nil {
		return nil, err
	}
	return f.WithNote(g.note), nil
}

// readings gives nil for a column of labels. Whole numbers among words are labels
// too, but a word among fractions is more likely a slip.
func (g *grid) readings(ctx context.Context, c int, name string) ([]input.Reading, error) {
	if g.markedAsText(c) {
		return nil, nil
	}
	readings := make([]input.Reading, len(g.rows))
	var numbers, fractions, words, filled, firstWord int
	for i, r := range g.rows {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		text := r.cells[c].text
		if input.HasLeadingZero(text) || len(text) > 18 && input.IsDigits(text) { // a code
			return nil, nil
		}
		if text != "" {
			filled++
		}
		if readings[i] = input.ReadNumber(text); readings[i].Valid() {
			if numbers++; !input.IsDigits(input.Unsigned(text)) {
				fractions++
			}
		} else if !input.IsMissing(text) {
			if words++; words == 1 {
				firstWord = i
			}
		}
	}
	switch {
	case filled > 0 && numbers == 0 || len(g.rows) == 0:
		return nil, nil
	case words == 0:
		return readings, nil
	case fractions == 0 || words > numbers:
		return nil, nil
	}
	r := g.rows[firstWord]
	return nil, fmt.Errorf("line %d: %s is not a number, unlike the rest of column %s; correct it, or read the column as labels with text=[%s]",
		r.line, input.Quote(r.cells[c].text), input.Quote(name), input.Quote(name))
}

// markedAsText reports a column in which the file marks every value as text.
func (g *grid) markedAsText(c int) bool {
	marked := false
	for _, r := range g.rows {
		if value := r.cells[c]; value.text != "" && !value.label && !value.quoted {
			return false
		}
		marked = marked || r.cells[c].label && r.cells[c].text != ""
	}
	return marked
}

// words gives a column's text, or its booleans.
func (g *grid) words(c int, keepText bool) any {
	texts, truths := make([]string, len(g.rows)), make([]bool, len(g.rows))
	for i, r := range g.rows {
		texts[i], truths[i] = r.cells[c].text, strings.EqualFold(r.cells[c].text, "true")
		keepText = keepText || r.cells[c].label || !truths[i] && !strings.EqualFold(texts[i], "false")
	}
	if keepText || len(texts) == 0 {
		return texts
	}
	return truths
}

// numbers gives a column's whole numbers, or else its floats.
func (g *grid) numbers(c int, percents bool, marks input.DecimalMarks) (any, error) {
	floats, wholes := make([]float64, len(g.rows)), make([]int, 0, len(g.rows))
	for i, r := range g.rows {
		text := r.cells[c].text
		reading := input.ReadNumber(text)
		value, err := marks.Choose(text, r.cells[c].quoted, reading)
		if err == nil && percents && !reading.Percent && math.Abs(value) > 1 {
			err = fmt.Errorf("%s has no %% sign, unlike others in its column; write it as a percentage", input.Quote(text))
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		}
		if floats[i] = value + 0; len(wholes) == i {
			if whole, err := strconv.Atoi(text); err == nil {
				wholes = append(wholes, whole)
			}
		}
	}
	if len(wholes) == len(floats) {
		return wholes, nil
	}
	return floats, nil
}

// spaceOutPairs finds a matrix whose cells are all like 3,0 and rewrites them as
// 3, 0, so that they stay text. Where they could all have a decimal comma, it asks.
func (g *grid) spaceOutPairs(decimal string) error {
	cells := g.pairCells()
	some := func(test func(text string) bool) bool {
		return slices.ContainsFunc(cells, func(c *cell) bool { return test(c.text) })
	}
	switch {
	case decimal == "," || !some(func(text string) bool { return math.IsNaN(input.ReadNumber(text).Point) }):
		return nil
	case decimal == "." || some(func(text string) bool { return !input.ReadNumber(text).Valid() }):
		for _, c := range cells {
			if first, second, _ := strings.Cut(c.text, ","); input.ReadNumber(c.text).Valid() {
				c.text = first + ", " + second
			}
		}
		return nil
	case g.separator == ';' || some(onlyDecimal) || !some(func(text string) bool { return !strings.HasPrefix(input.Unsigned(text), "0,") }):
		return nil
	}
	return fmt.Errorf(`line %d: %s could be two players' payoffs or one number; say decimal="." for pairs, or decimal="," for numbers`,
		g.rows[0].line, input.Quote(cells[0].text))
}

// onlyDecimal reports a number such as 3,05 or 3,1416, which would make an odd pair.
func onlyDecimal(text string) bool {
	first, second, _ := strings.Cut(input.Unsigned(text), ",")
	return input.HasLeadingZero(second) || len(second) > len(first)+2
}

// pairCells lists a matrix's cells, if all but its labels could be pairs.
func (g *grid) pairCells() (cells []*cell) {
	if len(g.rows) < 2 || g.rows[0].length() < 2 {
		return nil
	}
	from := 0
	if !g.rows[0].cells[0].isPair() {
		from = 1
	}
	for _, r := range g.rows {
		for i := from; i < r.length(); i++ {
			if c := &r.cells[i]; c.isPair() {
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
