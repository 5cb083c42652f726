package gamefile

import (
	"math"
	"strconv"
	"strings"
)

// A reading is what a cell means if its decimal mark is a point, and if it is a
// comma. NaN stands for "not a number".
type reading struct {
	point, comma float64
	percent      bool
}

func (r reading) valid() bool { return !math.IsNaN(r.point) || !math.IsNaN(r.comma) }

// twoWay reports a number such as 1,234.
func (r reading) twoWay() bool { return r.point < r.comma || r.point > r.comma }

var notANumber = reading{point: math.NaN(), comma: math.NaN()}

func isMissing(text string) bool {
	switch strings.ToLower(text) {
	case "", "na", "n/a", "nan", "null", "none", "unknown", "#n/a", "-", "–", "—", "?":
		return true
	}
	return false
}

// readNumber understands numbers as spreadsheets show them: 1,234.5, 1 234,5,
// 45%, −3, (3), $3 and 1/3.
func readNumber(text string) reading {
	switch {
	case text == "inf" || text == "Inf":
		return reading{point: math.Inf(1), comma: math.Inf(1)}
	case text == "-inf" || text == "-Inf":
		return reading{point: math.Inf(-1), comma: math.Inf(-1)}
	case text == "" || len(text) > maxDigits || 'A' <= text[0] && text[0] <= 'z':
		return notANumber
	}
	if top, bottom, ok := strings.Cut(text, "/"); ok && isDigits(unsigned(top)) && isDigits(bottom) {
		if n, err := parseExact(text); err == nil && !hasLeadingZero(top) {
			return reading{point: n.float, comma: n.float}
		}
	}
	digits, sign, percent := undress(text)
	return reading{sign * valueOf(digits, '.', percent), sign * valueOf(digits, ',', percent), percent}
}

// undress takes the sign, the currency and the percent sign off a number.
func undress(text string) (digits string, sign float64, percent bool) {
	sign = 1
	if isDecimal(unsigned(text)) && text[0] != '-' {
		return unsigned(text), sign, false
	}
	const dress = "$€£¥ \u00a0\u202f"
	text = strings.Trim(text, dress)
	for _, around := range [][2]string{{"-", ""}, {"−", ""}, {"–", ""}, {"(", ")"}, {"", "-"}, {"+", ""}} {
		inside, opens := strings.CutPrefix(text, around[0])
		inside, closes := strings.CutSuffix(inside, around[1])
		// (3,0) is a pair of payoffs, and not a debt of 3.
		if opens && closes && (around[0] != "(" || !strings.Contains(inside, ",") || strings.Contains(inside, ".") && isGrouped(inside)) {
			if text = inside; around[0] != "+" {
				sign = -1
			}
			break
		}
	}
	text, percent = strings.CutSuffix(text, "%")
	return strings.Trim(text, dress), sign, percent
}

func isGrouped(text string) bool { return !math.IsNaN(valueOf(text, '.', false)) }

// valueOf reads digits that have a decimal mark and may be grouped in threes.
func valueOf(digits string, mark byte, percent bool) float64 {
	whole, tail := digits, ""
	if at := strings.IndexByte(digits, mark); at >= 0 {
		whole, tail = digits[:at], digits[at:]
		if mark != '.' {
			if whole == "" || len(tail) == 1 { // a comma that ends or begins a cell separates
				return math.NaN()
			}
			tail = "." + tail[1:]
		}
	} else if at := strings.IndexAny(digits, "eE"); at >= 0 {
		whole, tail = digits[:at], digits[at:]
	}
	if whole != "" && !isDigits(whole) {
		if whole = ungrouped(whole); whole == "" || strings.ContainsAny(tail, "eE") {
			return math.NaN()
		}
	}
	if mark != '.' || len(whole)+len(tail) != len(digits) {
		digits = whole + tail
	}
	if !isDecimal(digits) {
		return math.NaN()
	}
	if percent {
		digits += "e-2" // dividing would round twice
	}
	value, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// ungrouped turns 1,234,567 into 1234567, and anything else into "".
func ungrouped(whole string) string {
	for _, gap := range []string{",", ".", " ", "\u00a0", "\u202f", "'", "’"} {
		first, rest, found := strings.Cut(whole, gap)
		if !found || !isDigits(first) || len(first) > 3 || first[0] == '0' {
			continue
		}
		for group := range strings.SplitSeq(rest, gap) {
			if len(group) != 3 || !isDigits(group) {
				return ""
			}
		}
		return strings.ReplaceAll(whole, gap, "")
	}
	return ""
}

// hasLeadingZero marks a code such as 01, which a number would spoil.
func hasLeadingZero(text string) bool { return len(text) > 1 && text[0] == '0' && isDigits(text) }
