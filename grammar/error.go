package grammar

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Pos is a place in a source text. It keeps the text, so that an error in a
// game can show its line long after the cell that declared it.
type Pos struct {
	source *source
	offset int
}

type source struct{ name, text string }

// Position returns p, which makes every node that embeds a Pos a Node.
func (p Pos) Position() Pos { return p }

// split returns the text of p's line before and after p, and the line's number.
func (p Pos) split() (before, after string, line int) {
	before, after = p.source.text[:p.offset], p.source.text[p.offset:]
	line = strings.Count(before, "\n") + 1
	after, _, _ = strings.Cut(after, "\n")
	return before[strings.LastIndexByte(before, '\n')+1:], strings.TrimRight(after, "\r"), line
}

// Location is FILE:LINE:COLUMN. Columns count characters from 1.
func (p Pos) Location() string {
	if p.source == nil {
		return "input"
	}
	before, _, line := p.split()
	return fmt.Sprintf("%s:%d:%d", p.source.name, line, utf8.RuneCountInString(before)+1)
}

// An Error is a cause at a place in the source.
type Error struct {
	Pos   Pos
	Cause error
}

// Errorf returns an *Error at a node. It formats as fmt.Errorf does.
func Errorf(at Node, format string, args ...any) error {
	return &Error{at.Position(), fmt.Errorf(format, args...)}
}

// Error reads FILE:LINE:COLUMN: cause.
func (e *Error) Error() string { return e.Pos.Location() + ": " + e.Cause.Error() }

func (e *Error) Unwrap() error { return e.Cause }

// Excerpt is two lines: the line of the error, and a caret under its place.
func (e *Error) Excerpt() string {
	if e.Pos.source == nil {
		return ""
	}
	const reach = 100
	before, after, _ := e.Pos.split()
	if runes := []rune(before); len(runes) > reach {
		before = "…" + string(runes[len(runes)-reach:])
	}
	if runes := []rune(after); len(runes) > reach {
		after = string(runes[:reach]) + "…"
	}
	var padding strings.Builder
	for _, r := range before {
		padding.WriteString(blankFor(r))
	}
	return "  " + strings.Map(printable, before+after) + "\n  " + padding.String() + "^"
}

// printable keeps control characters away from the terminal.
func printable(r rune) rune {
	if r != '\t' && unicode.IsControl(r) {
		return unicode.ReplacementChar
	}
	return r
}

// blankFor is white space as wide as r on a terminal.
func blankFor(r rune) string {
	switch {
	case r == '\t':
		return "\t"
	case unicode.Is(unicode.Mn, r):
		return ""
	case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul):
		return "  "
	}
	return " "
}

// Start is the first place in a text, for errors about the text as a whole.
func Start(name, text string) Pos { return Pos{&source{name, text}, 0} }
