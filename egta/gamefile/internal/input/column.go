package input

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/egta/frame"
)

// LabelsOf gives any column as text. A missing number is "".
func LabelsOf(c frame.Column) []string {
	switch values := c.Values.(type) {
	case []string:
		return values
	case []int:
		return Map(values, strconv.Itoa)
	case []bool:
		return Map(values, strconv.FormatBool)
	}
	return Map(c.Values.([]float64), func(x float64) string {
		if math.IsNaN(x) {
			return ""
		}
		return FloatField(x)
	})
}

// PayoffsOf gives a column as finite numbers, even if they were stored as text.
// A missing one is NaN.
func PayoffsOf(c frame.Column) (payoffs []float64, err error) {
	switch values := c.Values.(type) {
	case []float64:
		payoffs = values
	case []int:
		payoffs = Map(values, func(n int) float64 { return float64(n) })
	case []bool:
		payoffs = Map(values, func(won bool) float64 { return map[bool]float64{true: 1}[won] })
	case []string:
		payoffs, err = textPayoffs(c.Name, values)
	}
	if i := slices.IndexFunc(payoffs, func(x float64) bool { return math.IsInf(x, 0) }); i >= 0 {
		return nil, errNoPayoff(i, c.Name, LabelsOf(c)[i])
	}
	return payoffs, err
}

func textPayoffs(column string, texts []string) ([]float64, error) {
	payoffs, readings := make([]float64, len(texts)), Map(texts, ReadNumber)
	var marks DecimalMarks
	marks.Observe(readings...)
	for i, text := range texts {
		var err error
		if payoffs[i], err = marks.Choose(text, true, readings[i]); err != nil {
			return nil, fmt.Errorf("row %d: column %s has the text %s, which could be two numbers; store it as a number", i+1, Quote(column), Quote(text))
		}
		if !readings[i].Valid() && !IsMissing(text) {
			return nil, errNoPayoff(i, column, text)
		}
	}
	return payoffs, nil
}

func errNoPayoff(row int, column, text string) error {
	return fmt.Errorf("row %d: column %s has %s, which is not a finite number", row+1, Quote(column), Quote(text))
}

func IsText(c frame.Column) bool {
	_, ok := c.Values.([]string)
	return ok
}

func IsNumeric(c frame.Column) bool {
	_, isBool := c.Values.([]bool)
	return !isBool && !IsText(c)
}

// MixesNumbers reports a column of text in which some values are numbers and some
// are not, as one slip among whole numbers leaves it.
func MixesNumbers(c frame.Column) bool {
	texts, _ := c.Values.([]string)
	return slices.ContainsFunc(texts, func(text string) bool { return IsDecimal(text) && !HasLeadingZero(text) }) &&
		slices.ContainsFunc(texts, func(text string) bool { return IsWord(text) })
}

func IsPair(c frame.Column) bool {
	texts, _ := c.Values.([]string)
	return slices.ContainsFunc(texts, func(text string) bool {
		_, _, ok := SplitPair(text)
		return ok && !ReadNumber(text).Valid()
	})
}

// Wholes gives the values of a column that holds only whole numbers, even as text.
func Wholes(c frame.Column) ([]int, bool) {
	if wholes, ok := c.Values.([]int); ok {
		return wholes, true
	}
	wholes := make([]int, c.Len())
	for i, label := range LabelsOf(c) {
		var err error
		if wholes[i], err = strconv.Atoi(label); err != nil {
			return nil, false
		}
	}
	return wholes, true
}
