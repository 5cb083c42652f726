package gamefile

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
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
			return nil, fmt.Errorf("there is no column %s%s", quote(name), wording.SuggestOrList(name, names))
		}
	}
	columns, marks := make([]frame.Column, len(names)), decimalMarks{given: options.Decimal, separator: g.separator}
	numeric := map[int][]reading{}
	for c, name := range names {
		columns[c].Name = name
		if slices.Contains(options.Text, name) || c == 0 && name == cornerName && g.separator != 0 {
			continue
		}
		readings, err := g.readings(ctx, c, name)
		if err != nil {
			return nil, err
		}
		if readings != nil {
			numeric[c] = readings
			marks.observe(readings)
		}
	}
	for c, name := range names {
		readings, ok := numeric[c]
		if !ok {
			columns[c].Values = g.words(c, slices.Contains(options.Text, name))
			continue
		}
		var err error
		if columns[c].Values, err = g.numbers(c, readings, marks); err != nil {
			return nil, err
		}
	}
	return frame.New(columns...)
}

// readings gives nil for a column of labels. Whole numbers among words are labels
// too, but a word among fractions is more likely a slip.
func (g *grid) readings(ctx context.Context, c int, name string) ([]reading, error) {
	if g.markedAsText(c) {
		return nil, nil
	}
	readings := make([]reading, len(g.rows))
	var numbers, fractions, words, filled, firstWord int
	for i, r := range g.rows {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		text := r.cells[c].text
		if hasLeadingZero(text) || len(text) > 18 && isDigits(text) { // a code
			return nil, nil
		}
		if text != "" {
			filled++
		}
		if readings[i] = readNumber(text); readings[i].valid() {
			if numbers++; !isDigits(unsigned(text)) {
				fractions++
			}
		} else if !isMissing(text) {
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
		r.line, quote(r.cells[c].text), quote(name), quote(name))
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
func (g *grid) numbers(c int, readings []reading, marks decimalMarks) (any, error) {
	floats, wholes := make([]float64, len(readings)), make([]int, 0, len(readings))
	percents := slices.ContainsFunc(readings, func(r reading) bool { return r.percent })
	for i, r := range g.rows {
		text := r.cells[c].text
		value, err := marks.choose(r.cells[c], readings[i])
		if err == nil && percents && !readings[i].percent && math.Abs(value) > 1 {
			err = fmt.Errorf("%s has no %% sign, unlike others in its column; write it as a percentage", quote(text))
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
