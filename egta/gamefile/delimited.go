package gamefile

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
)

func parseDelimited(ctx context.Context, text, ext string, options Options) (*frame.Frame, error) {
	s := splitter{rest: text, line: 1, quotes: `"`}
	for s.line <= options.Skip && s.rest != "" {
		s.skipLine()
	}
	if hint := separatorHint.FindStringSubmatch(s.rest); hint != nil {
		s.separator = hint[1][0]
		s.skipLine()
	}
	if last := strings.TrimSpace(s.rest); tuple.MatchString(last[strings.LastIndexByte(last, '\n')+1:]) {
		s.rest, s.quotes = withoutBrackets(s.rest), `"'`
	}
	if options.Separator != "" {
		s.separator = options.Separator[0]
	}
	if s.separator == 0 {
		s.separator = detectSeparator(ctx, s, ext)
	}
	g, err := s.split(ctx, maxValues)
	if err != nil {
		return nil, err
	}
	g.trustQuotes()
	return g.frame(ctx, options)
}

var (
	// separatorHint is the first line by which Excel is told a separator.
	separatorHint = regexp.MustCompile(`^"?sep=([[:punct:]\t ])"?\n`)
	// tuple is a row as Python or NumPy prints it.
	tuple = regexp.MustCompile(`^\s*[(\[]+([^()\[\]]*[^()\[\]\s][,\s]+[^()\[\]]+)[)\]]+,?\s*$`)
)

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
	if ext == ".csv" || ext == ".tsv" {
		return r.count(cell.isNumber) == r.length()
	}
	return r.count(func(c cell) bool { return c.isWord() && !c.quoted && strings.ContainsAny(c.text, ",;|") }) == 0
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
