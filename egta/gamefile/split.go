package gamefile

import (
	"context"
	"fmt"
	"strings"
)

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
	g := &grid{separator: s.separator}
	for width := 0; s.rest != "" && len(g.rows) < rows; s.skipLine() {
		if err := ctx.Err(); err != nil {
			return g, err
		}
		if s.skipSpaces(); strings.HasPrefix(s.rest, "# ") || strings.HasPrefix(s.rest, "#\n") {
			continue
		}
		r, err := s.row(width)
		if err == nil {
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
	r := row{s.line, make([]cell, 0, width)}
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

func (s *splitter) atLineEnd() bool { return s.rest == "" || s.rest[0] == '\n' }

func (s *splitter) skipSpaces() {
	s.rest = strings.TrimLeftFunc(s.rest, func(r rune) bool {
		return r == ' ' || r == '\u00a0' || r == '\ufeff' || r == '\t' && s.separator != '\t'
	})
}

// bare reads up to the end of a cell.
func (s *splitter) bare() string {
	end := 0
	for end < len(s.rest) && s.rest[end] != '\n' && s.rest[end] != s.separator && (s.separator != ' ' || s.rest[end] != '\t') {
		end++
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
			return cell{}, fmt.Errorf("line %d: the quote that opens %s is never closed", s.line, quote(s.bare()))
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
			return cell{}, fmt.Errorf("line %d: the quote that opens %s is not closed at the end of a cell", opened, quote(whole))
		}
		return cell{text: cleanText(whole + after)}, nil
	}
	inside := cleanText(strings.ReplaceAll(whole[1:end-1], mark+mark, mark))
	text := unguard(inside)
	return cell{text: text, label: text != inside || strings.IndexByte(text, s.separator) < 0, quoted: true}, nil
}
