// Package input holds what the readers of tables, games and match logs share:
// limits, labels, and numbers as people write them.
package input

import (
	"encoding/json"
	"fmt"
	"slices"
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

func Map[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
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

// Sentences joins the notes that are not empty.
func Sentences(notes ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(notes), func(note string) bool { return note == "" }), " ")
}

// List shows values from a file as "a", "b" and "c".
func List(values []string) string { return wording.List(Map(values, Quote), "and") }

// Transposed swaps the rows and columns of a rectangle.
func Transposed[T any](lines [][]T) [][]T {
	if len(lines) == 0 {
		return nil
	}
	turned := make([][]T, len(lines[0]))
	for j := range turned {
		turned[j] = Map(lines, func(line []T) T { return line[j] })
	}
	return turned
}

// JoinedAtHeader is the note on a table of numbers whose header comes again halfway.
// That is usual in a log, but a matrix so marked may be two.
const JoinedAtHeader = "The header comes again halfway, and the two halves were joined."

// TwoLevelHeader is the note on a table whose columns are named by TwoLevels. Without
// it such a name is a strategy, as in the normal form of a game with two moves.
const TwoLevelHeader = "The header has two levels, which were joined."

// RepeatedNames is the note on a header such as l, r, l, r, which heads matrices side by side.
const RepeatedNames = "The header repeats its names, so they were numbered."
