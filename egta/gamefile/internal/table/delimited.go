package table

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// ReadDelimited reads cells between commas, semicolons, tabs, bars or spaces. It
// gives a *frame.Frame or a *Pair.
func ReadDelimited(ctx context.Context, text, ext string, options Options) (any, error) {
	s := splitter{rest: text, line: 1, quotes: `"`}
	for s.line <= options.Skip && s.rest != "" {
		s.skipLine()
	}
	if hint := separatorHint.FindStringSubmatch(s.rest); hint != nil {
		s.separator = hint[1][0]
		s.skipLine()
	}
	s.rest = arrayRows(s.rest)
	if last := strings.TrimSpace(s.rest); tuple.MatchString(last[strings.LastIndexByte(last, '\n')+1:]) {
		s.rest, s.quotes = withoutBrackets(s.rest), `"'`
	}
	if options.Separator != "" {
		s.separator = options.Separator[0]
	}
	if s.separator == 0 {
		s.separator = detectSeparator(ctx, s, ext)
	}
	if s.separator != ' ' && !strings.ContainsAny(s.rest, s.quotes+"#(") && strings.Count(s.rest, string(rune(s.separator))) > input.MaxValues {
		return nil, errTooManyCells // before any memory is spent on them
	}
	g, err := s.split(ctx, input.MaxValues)
	if err != nil {
		return nil, err
	}
	g.trustQuotes()
	if options.Header == nil {
		g.uncommentHeader()
	}
	return g.contents(ctx, options)
}

var (
	// separatorHint is the first line by which Excel is told a separator.
	separatorHint = regexp.MustCompile(`^"?sep=([[:punct:]\t ])"?\n`)
	// tuple is a row as Python or NumPy prints it.
	tuple = regexp.MustCompile(`^\s*[(\[]+([^()\[\]]*[^()\[\]\s][,\s]+[^()\[\]]+)[)\]]+,?\s*$`)
)

var (
	printedArray = regexp.MustCompile(`^\s*(?:(?:np\.)?(?:array|matrix|tensor)\()?(\[\s*\[[-+.,\s\d\[\]enaif]*\])(?:,\s*(?:dtype|shape)=.*)?\)?\s*$`)
	printedRow   = regexp.MustCompile(`\[[^\[\]]*\](?:,?\s*\])?`)
)

// arrayRows gives each row of an array a line of its own. NumPy wraps long rows
// when it prints them, and Python prints all on one line.
func arrayRows(text string) string {
	array := printedArray.FindStringSubmatch(text)
	if array == nil {
		return text
	}
	var rows strings.Builder
	for _, row := range printedRow.FindAllString(array[1], -1) {
		rows.WriteString(strings.Join(strings.Fields(strings.Trim(row, "[], \t\n")), " ") + "\n")
		if strings.Count(row, "]") > 1 { // the end of a matrix
			rows.WriteString("\n")
		}
	}
	return rows.String()
}

func withoutBrackets(text string) string {
	var bare strings.Builder
	for line := range strings.Lines(text) {
		if inside := strings.TrimSpace(line); inside != "" && (inside[0] == '(' || inside[0] == '[') {
			line = strings.TrimRight(strings.TrimLeft(inside, "(["), ")],") + "\n"
		}
		bare.WriteString(line)
	}
	return bare.String()
}

// detectSeparator picks the separator that splits the most rows evenly. The
// comma comes last, since it also occurs in labels and numbers.
func detectSeparator(ctx context.Context, s splitter, ext string) byte {
	const enough = 4 << 20
	if end := strings.IndexByte(s.rest[min(len(s.rest), enough):], '\n'); end >= 0 && len(s.rest) > enough {
		s.rest = s.rest[:enough+end]
	}
	best, bestScore := byte(','), 0
	if ext == ".tsv" {
		best = '\t'
	}
	for _, s.separator = range []byte("\t; ,|") {
		g, err := s.split(ctx, glance) // the rows above a fault still count
		if errors.Is(err, errTooManyColumns) && bestScore == 0 {
			best = s.separator
		}
		rows := slices.DeleteFunc(g.rows, func(r row) bool { return r.length() == 1 })
		if len(rows) == 0 || s.separator == ' ' && !spacesSeparate(rows[len(rows)-1], ext) {
			continue
		}
		if _, score := usual(rows, row.length); score > bestScore {
			best, bestScore = s.separator, score
		}
	}
	return best
}

// spacesSeparate tells spaces between cells from spaces within them.
func spacesSeparate(r row, ext string) bool {
	if r.count(cell.isPair) == 1 && r.count(func(c cell) bool { return c.isPair() && c.isWord() }) == 1 { // as in "bot 1, 2"
		return false
	}
	if ext == ".csv" || ext == ".tsv" {
		return r.count(func(c cell) bool { return c.isNumber() || c.isPair() }) == r.length()
	}
	return r.count(func(c cell) bool { return c.isWord() && !c.quoted && !c.isPair() && strings.ContainsAny(c.text, ",;|") }) == 0
}

// trustQuotes keeps quotes as a mark of text only where the writer chose them:
// not in a table in which every cell has them.
func (g *grid) trustQuotes() {
	filled, _ := usual(g.rows, row.filled)
	for _, r := range g.rows {
		if r.count(func(c cell) bool { return c.text != "" && !c.quoted }) > 0 && r.filled() >= filled {
			return
		}
	}
	for _, r := range g.rows {
		for i := range r.cells {
			r.cells[i].label = false
		}
	}
}

// A splitter cuts text into cells. Unlike encoding/csv, it tells which cells were
// quoted, allows spaces around quotes, and splits at runs of spaces.
type splitter struct {
	rest      string
	line      int
	separator byte
	quotes    string
}

func (s *splitter) skipLine() {
	_, s.rest, _ = strings.Cut(s.rest, "\n")
	s.line++
}

// split reads up to a number of rows. It skips comments.
func (s splitter) split(ctx context.Context, rows int) (*grid, error) {
	const mostComments = 1000
	g := &grid{separator: s.separator, comments: map[int]string{}}
	for width := 0; s.rest != "" && len(g.rows) < rows; s.skipLine() {
		if err := ctx.Err(); err != nil {
			return g, err
		}
		indented := s.rest[0] == ' '
		if s.skipSpaces(); s.atComment() {
			if line, _, _ := strings.Cut(s.rest, "\n"); len(g.comments) < mostComments {
				g.comments[s.line+1] = cleanText(strings.TrimLeft(line, "#/"))
			}
			g.interrupted = true
			continue
		}
		r, err := s.row(width)
		if r.indented = indented; err == nil {
			err = g.add(r)
		}
		if err != nil {
			return g, err
		}
		width = r.length()
	}
	return g, nil
}

func (s *splitter) row(width int) (row, error) {
	r := row{line: s.line, cells: make([]cell, 0, width)}
	for !s.atLineEnd() || len(r.cells) > 0 && s.separator != ' ' {
		c, err := s.cell()
		if err != nil {
			return r, err
		}
		if r.cells = append(r.cells, c); len(r.cells) > maxColumns {
			return r, fmt.Errorf("line %d: %w", r.line, errTooManyColumns)
		}
		if s.atLineEnd() {
			break
		}
		s.rest = s.rest[1:]
		s.skipSpaces()
	}
	return r, nil
}

func (s *splitter) atComment() bool {
	rest, marked := strings.CutPrefix(s.rest, "#")
	if !marked {
		rest, marked = strings.CutPrefix(s.rest, "//")
	}
	return marked && (strings.HasPrefix(rest, " ") || strings.HasPrefix(rest, "\u00a0") || strings.HasPrefix(rest, "\n"))
}

func (s *splitter) atLineEnd() bool { return s.rest == "" || s.rest[0] == '\n' }

func (s *splitter) skipSpaces() {
	s.rest = strings.TrimLeftFunc(s.rest, func(r rune) bool {
		return r == ' ' || r == '\u00a0' || r == '\ufeff' || r == '\t' && s.separator != '\t'
	})
}

// bracketedPair is one cell, though it may hold the separator.
var bracketedPair = regexp.MustCompile(`^\( *[-+−]?[\d./]+(?:[eE][-+]?\d+)? *[,;] *[-+−]?[\d./]+(?:[eE][-+]?\d+)? *\)`)

// spacedPair is one cell among spaces, as in "3, 3   0, 5".
var spacedPair = regexp.MustCompile(`^([-+−]?[\d./]+, [-+−]?[\d./]+)(?:\s|$)`)

// bare reads up to the end of a cell.
func (s *splitter) bare() string {
	end := 0
	if strings.HasPrefix(s.rest, "(") {
		end = len(bracketedPair.FindString(s.rest))
	}
	for end < len(s.rest) && s.rest[end] != '\n' && s.rest[end] != s.separator && (s.separator != ' ' || s.rest[end] != '\t') {
		end++
	}
	if s.separator == ' ' && end > 0 && s.rest[end-1] == ',' {
		if pair := spacedPair.FindStringSubmatch(s.rest); pair != nil {
			end = len(pair[1])
		}
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return text
}

func (s *splitter) cell() (cell, error) {
	if s.rest == "" || strings.IndexByte(s.quotes, s.rest[0]) < 0 {
		return cell{text: unguard(cleanText(s.bare()))}, nil
	}
	mark, end := s.rest[:1], 1
	for {
		next := strings.Index(s.rest[end:], mark)
		if next < 0 {
			return cell{}, fmt.Errorf("line %d: the quote that opens %s is never closed", s.line, input.Quote(s.bare()))
		}
		if end += next + 1; !strings.HasPrefix(s.rest[end:], mark) {
			break
		}
		end++
	}
	whole, opened := s.rest[:end], s.line
	s.rest, s.line = s.rest[end:], s.line+strings.Count(whole, "\n")
	if after := s.bare(); cleanText(after) != "" {
		if s.line > opened {
			return cell{}, fmt.Errorf("line %d: the quote that opens %s is not closed at the end of a cell", opened, input.Quote(whole))
		}
		return cell{text: cleanText(whole + after)}, nil
	}
	inside := cleanText(strings.ReplaceAll(whole[1:end-1], mark+mark, mark))
	text := unguard(inside)
	return cell{text: text, label: text != inside || strings.IndexByte(text, s.separator) < 0, quoted: true}, nil
}
