package gamefile

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/egta/frame"
)

// labelsOf gives any column as text. A missing number is "".
func labelsOf(c frame.Column) []string {
	switch values := c.Values.(type) {
	case []string:
		return values
	case []int:
		return mapped(values, strconv.Itoa)
	case []bool:
		return mapped(values, strconv.FormatBool)
	}
	return mapped(c.Values.([]float64), func(x float64) string {
		if math.IsNaN(x) {
			return ""
		}
		return floatField(x)
	})
}

// payoffsOf gives a column as finite numbers, even if they were stored as text.
// A missing one is NaN.
func payoffsOf(c frame.Column) (payoffs []float64, err error) {
	switch values := c.Values.(type) {
	case []float64:
		payoffs = values
	case []int:
		payoffs = mapped(values, func(n int) float64 { return float64(n) })
	case []bool:
		payoffs = mapped(values, func(won bool) float64 { return map[bool]float64{true: win, false: loss}[won] })
	case []string:
		payoffs, err = textPayoffs(c.Name, values)
	}
	if i := slices.IndexFunc(payoffs, func(x float64) bool { return math.IsInf(x, 0) }); i >= 0 {
		return nil, errNoPayoff(i, c.Name, labelsOf(c)[i])
	}
	return payoffs, err
}

func textPayoffs(column string, texts []string) ([]float64, error) {
	payoffs, readings := make([]float64, len(texts)), mapped(texts, readNumber)
	var marks decimalMarks
	marks.observe(readings)
	for i, text := range texts {
		var err error
		if payoffs[i], err = marks.choose(cell{text: text, quoted: true}, readings[i]); err != nil {
			return nil, fmt.Errorf("row %d: column %s has the text %s, which could be two numbers; store it as a number", i+1, quote(column), quote(text))
		}
		if !readings[i].valid() && !isMissing(text) {
			return nil, errNoPayoff(i, column, text)
		}
	}
	return payoffs, nil
}

func errNoPayoff(row int, column, text string) error {
	return fmt.Errorf("row %d: column %s has %s, which is not a finite number", row+1, quote(column), quote(text))
}

func isText(c frame.Column) bool {
	_, ok := c.Values.([]string)
	return ok
}

func isNumeric(c frame.Column) bool {
	_, isBool := c.Values.([]bool)
	return !isBool && !isText(c)
}

// mixesNumbers reports a column of text in which some values are numbers and some
// are not, as one slip among whole numbers leaves it.
func mixesNumbers(c frame.Column) bool {
	texts, _ := c.Values.([]string)
	return slices.ContainsFunc(texts, func(text string) bool { return isDecimal(text) && !hasLeadingZero(text) }) &&
		slices.ContainsFunc(texts, func(text string) bool { return cell{text: text}.isWord() })
}

func mapped[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}

// An index numbers labels in the order in which they are first seen.
type index struct {
	labels  []string
	numbers map[string]int
}

func (x *index) number(label string) int {
	n, seen := x.numbers[label]
	if !seen {
		if x.numbers == nil {
			x.numbers = map[string]int{}
		}
		n = len(x.labels)
		x.numbers[label], x.labels = n, append(x.labels, label)
	}
	return n
}
