// Package wording phrases numbers, lists and spelling suggestions the same way
// in every message and display.
package wording

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// EstimatesOpening begins every game.Table.Caveat, which is recognised by it in notes and files.
const EstimatesOpening = "These payoffs are estimates"

// Number shows x to six significant digits, and a whole number in full.
func Number(x float64) string {
	switch {
	case math.IsNaN(x):
		return "unknown"
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// Numeral reads text that is a finite number, as the name of a strategy may be:
// 2, -0.25 or 1/3.
func Numeral(text string) (x float64, ok bool) {
	if strings.Trim(text, "0123456789+-./eE") != "" {
		return 0, false
	}
	above, below, isFraction := strings.Cut(text, "/")
	x, err := strconv.ParseFloat(above, 64)
	if err != nil || !isFraction {
		return x, err == nil
	}
	y, err := strconv.ParseUint(below, 10, 64)
	return x / float64(y), err == nil && y > 0
}

// Numerals gives nil unless every text is a Numeral.
func Numerals(texts []string) []float64 {
	numbers := make([]float64, len(texts))
	for i, text := range texts {
		var ok bool
		if numbers[i], ok = Numeral(text); !ok {
			return nil
		}
	}
	return numbers
}

// Thousands shows n with commas between groups of three digits.
func Thousands(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Numbered gives the names 1 to n, for players and strategies that have no other.
func Numbered(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}

// Count gives "1 query" or "1,200 queries".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return Thousands(n) + " " + many
}

// List joins items as "a, b and c" with the given conjunction, and cuts a long
// list short.
func List(items []string, conjunction string) string {
	const most = 12
	switch n := len(items); {
	case n < 2:
		return strings.Join(items, "")
	case n > most:
		return fmt.Sprintf("%s %s %s more", strings.Join(items[:most-1], ", "), conjunction, Thousands(n-most+1))
	default:
		return strings.Join(items[:n-1], ", ") + " " + conjunction + " " + items[n-1]
	}
}

// Suggest gives `; did you mean "x"?` for the candidate nearest to a mistyped
// name, or nothing where none is near.
func Suggest(name string, candidates []string) string {
	typed := []rune(strings.ToLower(name))
	best, bestDistance := "", min((len(typed)+1)/3, 3)+1
	for _, candidate := range candidates {
		other := []rune(strings.ToLower(candidate))
		if candidate == name || len(typed) > 100 || len(other) > len(typed)+3 {
			continue
		}
		if d := distance(typed, other); d < bestDistance || d == bestDistance && candidate < best {
			best, bestDistance = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// SuggestOrList is Suggest, but lists the candidates where none is near.
func SuggestOrList(name string, candidates []string) string {
	if hint := Suggest(name, candidates); hint != "" || len(candidates) == 0 {
		return hint
	}
	return "; use " + List(candidates, "or")
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func distance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			replace := d[i-1][j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			d[i][j] = min(replace, d[i-1][j]+1, d[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
