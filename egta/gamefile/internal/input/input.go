// Package input holds what the readers of tables, games and match logs share:
// limits, labels, and numbers as people write them.
package input

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/decode"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	MaxFileBytes = 256 << 20
	// MaxValues caps the payoffs of a game and the cells of a table. A short
	// file can declare a game in which nearly every payoff is unknown.
	MaxValues = 10_000_000
	// maxDigits caps one number, since exact arithmetic on it is not linear.
	maxDigits = 1000
)

// NewShape is game.NewShape within the limit for files.
func NewShape(roles []game.Role) (*game.Shape, error) {
	shape, err := game.NewShape(roles...)
	if err != nil {
		return nil, err
	}
	return shape, CheckSize(shape.Size(), shape.Width())
}

func CheckSize(profiles float64, payoffsEach int) error {
	if profiles*float64(payoffsEach) <= MaxValues {
		return nil
	}
	return fmt.Errorf("the game is too large: it has %s profiles, and the limit for a file is %s payoffs",
		strings.Replace(wording.Number(profiles), "inf", "more than 1e308", 1), wording.Thousands(MaxValues))
}

// ErrorAt names the line that holds an offset of text.
func ErrorAt(text string, offset int, format string, args ...any) error {
	line := 1 + strings.Count(text[:min(offset, len(text))], "\n")
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}

// Quote shows a value from a file, cut short if it is long.
func Quote(value string) string {
	const most = 60
	if len(value) > most {
		value = strings.ToValidUTF8(value[:most], "") + "…"
	}
	return strconv.Quote(value)
}

// DistinctLabels squeezes the spaces in labels, and numbers those that are empty
// or repeated as Gambit does: a_1, a_2.
func DistinctLabels(labels []string) []string {
	distinct, uses := make([]string, len(labels)), map[string]int{}
	for i, label := range labels {
		distinct[i] = strings.Join(strings.Fields(label), " ")
		uses[distinct[i]]++
	}
	last := map[string]int{}
	for i, label := range distinct {
		if uses[label] == 1 && label != "" {
			continue
		}
		for uses[distinct[i]] > 0 {
			last[label]++
			distinct[i] = label + "_" + strconv.Itoa(last[label])
		}
	}
	return distinct
}

// CornerName names a first column whose header is empty: the labels of the rows.
const CornerName = "label"

const UnnamedPrefix = "column_"

// Unnamed is the name of a column in a table without a header.
func Unnamed(c int) string { return UnnamedPrefix + strconv.Itoa(c+1) }

func Map[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}

// An Index numbers labels in the order in which they are first seen.
type Index struct {
	Labels  []string
	Numbers map[string]int
}

func (x *Index) Number(label string) int {
	n, seen := x.Numbers[label]
	if !seen {
		if x.Numbers == nil {
			x.Numbers = map[string]int{}
		}
		n = len(x.Labels)
		x.Numbers[label], x.Labels = n, append(x.Labels, label)
	}
	return n
}

// RepairJSON turns the bare NaN that Python writes for an unknown number into null.
// It refuses an infinity, which null would pass off as unknown.
func RepairJSON(text string) (string, error) {
	repaired, infinity := decode.NullForNonFinite([]byte(text))
	if infinity >= 0 && json.Valid(repaired) {
		return "", ErrorAt(text, infinity, "JSON has no infinite numbers; write a finite one, or null if it is unknown")
	}
	if infinity >= 0 {
		return text, nil // for the JSON reader to refuse
	}
	return string(repaired), nil
}
