package input

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Reading is what a cell means if its decimal mark is a point, and if it is a
// comma. NaN stands for "not a number".
type Reading struct {
	Point, Comma float64
	Percent      bool
}

func (r Reading) Valid() bool { return !math.IsNaN(r.Point) || !math.IsNaN(r.Comma) }

// TwoWay reports a number such as 1,234.
func (r Reading) TwoWay() bool { return r.Point < r.Comma || r.Point > r.Comma }

var notANumber = Reading{Point: math.NaN(), Comma: math.NaN()}

// IsMissing reports the ways of writing that a number is unknown.
func IsMissing(text string) bool {
	if len(text) > len("unknown") {
		return false
	}
	switch strings.ToLower(text) {
	case "", "na", "n/a", "nan", "null", "none", "unknown", "#n/a", "<na>", "-", "–", "—", "?":
		return true
	}
	return false
}

// ReadNumber understands numbers as spreadsheets show them: 1,234.5, 1 234,5,
// 45%, −3, (3), $3 and 1/3.
func ReadNumber(text string) Reading {
	switch {
	case text == "inf" || text == "Inf":
		return Reading{Point: math.Inf(1), Comma: math.Inf(1)}
	case text == "-inf" || text == "-Inf":
		return Reading{Point: math.Inf(-1), Comma: math.Inf(-1)}
	case text == "" || len(text) > maxDigits || 'A' <= text[0] && text[0] <= 'z':
		return notANumber
	}
	if top, bottom, ok := strings.Cut(text, "/"); ok && IsDigits(Unsigned(top)) && IsDigits(bottom) {
		if n, err := ParseExact(text); err == nil && !HasLeadingZero(top) {
			return Reading{Point: n.float, Comma: n.float}
		}
	}
	digits, sign, percent := undress(text)
	return Reading{float64(sign * valueOf(digits, '.', percent)), float64(sign * valueOf(digits, ',', percent)), percent}
}

// undress takes the sign, the currency and the percent sign off a number.
func undress(text string) (digits string, sign float64, percent bool) {
	sign = 1
	if IsDecimal(Unsigned(text)) && text[0] != '-' {
		return Unsigned(text), sign, false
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
	if whole != "" && !IsDigits(whole) {
		if whole = ungrouped(whole); whole == "" || strings.ContainsAny(tail, "eE") {
			return math.NaN()
		}
	}
	if mark != '.' || len(whole)+len(tail) != len(digits) {
		digits = whole + tail
	}
	if !IsDecimal(digits) {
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
		if !found || !IsDigits(first) || len(first) > 3 || first[0] == '0' {
			continue
		}
		for group := range strings.SplitSeq(rest, gap) {
			if len(group) != 3 || !IsDigits(group) {
				return ""
			}
		}
		return strings.ReplaceAll(whole, gap, "")
	}
	return ""
}

// HasLeadingZero marks a code such as 01, which a number would spoil.
func HasLeadingZero(text string) bool { return len(text) > 1 && text[0] == '0' && IsDigits(text) }

// IsWord reports text that is neither a number nor a missing one.
func IsWord(text string) bool { return !IsMissing(text) && !ReadNumber(text).Valid() }

var pair = regexp.MustCompile(`^(?:[(\[]\s*([^\s,;]+)\s*[,;]\s*([^\s,;]+)\s*[)\]]|([^\s,;]+)\s*[,;]\s*([^\s,;]+))$`)

// SplitPair reads two players' payoffs, as in "3, 0", "(3,0)" or "[3, 0]".
func SplitPair(text string) (first, second float64, ok bool) {
	if len(text) > maxDigits || !strings.ContainsAny(text, ",;") {
		return math.NaN(), math.NaN(), false
	}
	parts := pair.FindStringSubmatch(text)
	if parts == nil {
		return math.NaN(), math.NaN(), false
	}
	first, second = ReadNumber(parts[1]+parts[3]).Point, ReadNumber(parts[2]+parts[4]).Point
	return first, second, game.Unbounded().Contains(first) && game.Unbounded().Contains(second)
}

// FloatField writes NaN rather than nothing, so that no row is ever empty.
func FloatField(x float64) string {
	switch size := math.Abs(x); {
	case math.IsInf(x, 0):
		return wording.Number(x)
	case size >= 1e-6 && size < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// DecimalMarks decides what 1,234 and 1.234 mean, from a file's other numbers.
type DecimalMarks struct {
	Given          string
	Separator      byte
	points, commas bool
}

// Observe learns from numbers that can be read in one way only.
func (m *DecimalMarks) Observe(readings ...Reading) {
	for _, r := range readings {
		m.points = m.points || r.Valid() && math.IsNaN(r.Comma)
		m.commas = m.commas || r.Valid() && math.IsNaN(r.Point)
	}
}

// Choose gives the number that text stands for. quoted says that it was stored as text.
func (m DecimalMarks) Choose(text string, quoted bool, r Reading) (float64, error) {
	hasPoint, unmarked := strings.Contains(text, "."), !m.points && !m.commas
	switch {
	case m.Separator == 0 && !quoted && IsDecimal(text): // stored as a number
		return r.Point, nil
	case m.Given == "." && math.IsNaN(r.Point) && r.Valid(), m.Given == "," && math.IsNaN(r.Comma) && r.Valid():
		return 0, fmt.Errorf("%s is not a number with decimal=%q", Quote(text), m.Given)
	case m.Given == "," || math.IsNaN(r.Point):
		return r.Comma, nil
	case m.Given == "." || !r.TwoWay() || m.points && !m.commas:
		return r.Point, nil
	case m.commas && !m.points:
		return r.Comma, nil
	case unmarked && hasPoint && m.Separator != ';':
		return r.Point, nil
	case unmarked && !hasPoint && m.Separator == ';': // semicolons go with decimal commas
		return r.Comma, nil
	}
	return 0, fmt.Errorf(`%s could be %v or %v; say which with decimal="." or decimal=","`, Quote(text), r.Point, r.Comma)
}
