// Package table reads and writes frames. A reader cuts its format into a grid of
// cells; trim, header and columns then find the table in it, its names and its types.
package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// Options settle what a file leaves ambiguous, as gamefile.Options do.
type Options struct {
	Encoding, Separator, Decimal string
	Skip                         int
	Header                       *bool
	Text                         []string
	Sheet                        string
	Matrices                     int
	Orient, Players              string
}

const maxColumns = 10_000

var (
	errTooManyCells    = fmt.Errorf("the table has more than the limit of %s cells", wording.Thousands(input.MaxValues))
	errUnpacksTooLarge = fmt.Errorf("the file unpacks to more than the limit of %d MiB", input.MaxFileBytes>>20)
	errTooManyColumns  = fmt.Errorf("the table has more than the limit of %s columns", wording.Thousands(maxColumns))
)

// asDamage, when deferred, turns a library's panic on a bad file into an error.
func asDamage(err *error, format string) {
	if recover() != nil {
		*err = fmt.Errorf("the %s is damaged", format)
	}
}

// A grid is the cells of a table file, before its header and types are known.
type grid struct {
	rows []row
	// separator is 0 for a format that stores numbers as numbers.
	separator byte
	size      int
	// comments holds the comment just above a row, by that row's line.
	comments map[int]string
	// interrupted is set from an empty row or a comment until the next row.
	interrupted bool
	// note says what was guessed.
	note string
}

type row struct {
	line  int
	cells []cell
	// gap is set under an empty row or a comment.
	gap      bool
	indented bool
}

type cell struct {
	text string
	// label is set where the file marks the cell as text, however it looks.
	label bool
	// quoted is set where the cell is stored as text. That need not mark a label:
	// a number that holds the separator has to be quoted.
	quoted bool
	// boolean is set where a workbook stores true or false as 1 or 0.
	boolean bool
}

// add keeps a row unless it is empty or only draws a line.
func (g *grid) add(r row) error {
	if g.size += len(r.cells); g.size > input.MaxValues {
		return errTooManyCells
	}
	if r.count(cell.isRule) < r.filled() {
		r.gap = g.interrupted
		g.rows = append(g.rows, r)
	}
	g.interrupted = r.filled() == 0
	return nil
}

var hardSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ")

// cleanText removes what nobody can see: stray spaces, zero-width marks, and
// the difference between é and e with an accent.
func cleanText(text string) string {
	if strings.ContainsAny(text, "\u00a0\u202f") {
		text = hardSpaces.Replace(text)
	}
	return norm.NFC.String(strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f'
	}))
}

func (c cell) isNumber() bool { return !c.label && input.ReadNumber(c.text).Valid() }

func (c cell) isMissing() bool { return c.text == "" || !c.label && input.IsMissing(c.text) }

func (c cell) isPair() bool {
	_, _, ok := input.SplitPair(c.text)
	return ok
}

// isRule reports the dashes under a header, or the fence around a pasted table.
func (c cell) isRule() bool {
	return !c.quoted && len(c.text) >= 3 && (strings.Trim(c.text, "-=:+") == "" || strings.HasPrefix(c.text, "```"))
}

func (c cell) isWord() bool { return !c.isMissing() && !c.isNumber() }

// extent is the length of the row without its empty tail.
func (r row) extent() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1].text == "" {
		n--
	}
	return n
}

func (r row) count(test func(cell) bool) int {
	n := 0
	for _, c := range r.cells {
		if test(c) {
			n++
		}
	}
	return n
}

func (r row) filled() int { return r.count(func(c cell) bool { return c.text != "" }) }

// first is the first cell that is not empty.
func (r row) first() cell {
	return r.cells[slices.IndexFunc(r.cells, func(c cell) bool { return c.text != "" })]
}

func (r row) texts() []string {
	texts := make([]string, len(r.cells))
	for i, c := range r.cells {
		texts[i] = c.text
	}
	return texts
}

// usual gives the commonest measure among rows, the larger of a tie, and how
// many rows have it.
func usual(rows []row, measure func(row) int) (value, times int) {
	seen := map[int]int{}
	for _, r := range rows {
		m := measure(r)
		if seen[m]++; seen[m] > times || seen[m] == times && m > value {
			value, times = m, seen[m]
		}
	}
	return value, times
}

func (r row) length() int { return len(r.cells) }

// glance is how many rows decide a table's separator and header.
const glance = 200

func head(rows []row) []row { return rows[:min(len(rows), glance)] }
