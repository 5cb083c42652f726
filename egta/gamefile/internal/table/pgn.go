package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

var (
	pgnTag   = regexp.MustCompile(`^\[\s*(\w+)\s+"((?:[^"\\]|\\.)*)"\s*\]`)
	pgnStart = regexp.MustCompile(`^(?:[%;].*\n|\s)*\[\w+ +".*"\]\s*[\[\n]`)

	pgnEscapes = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
	pgnResults = []string{"1-0", "0-1", "1/2-1/2", "*"}
)

// IsPGN recognises games of chess by the tag that they begin with.
func IsPGN(text string) bool { return pgnStart.MatchString(text) }

// A pgnReader gathers the tags of each game as a row.
type pgnReader struct {
	grid
	tags input.Index
	// inMoves is set once the moves of the latest game have begun.
	inMoves bool
}

// pgnResult is the column of results, after White and Black.
const pgnResult = 2

// ReadPGN reads Portable Game Notation: a row for each game, with the columns White,
// Black and Result, and then the file's other tags.
func ReadPGN(ctx context.Context, text string, options Options) (*frame.Frame, error) {
	r := &pgnReader{inMoves: true}
	for _, name := range []string{"White", "Black", "Result"} {
		r.tags.Number(name)
	}
	for at, line := 0, 1; at < len(text); {
		size, err := r.token(text[at:], line)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		at, line = at+size, line+strings.Count(text[at:at+size], "\n")
	}
	if len(r.rows) == 0 {
		return nil, errors.New(`the file has no games; each begins with tags, such as [White "…"]`)
	}
	for i, game := range r.rows {
		r.rows[i].cells = append(game.cells, make([]cell, len(r.tags.Labels)-game.length())...)
	}
	return r.typed(ctx, r.tags.Labels, options)
}

// token reads a tag, a comment or a move, and gives its length.
func (r *pgnReader) token(text string, line int) (int, error) {
	switch text[0] {
	case ' ', '\t', '\n':
		return 1, nil
	case ';', '%':
		comment, _, _ := strings.Cut(text, "\n")
		return len(comment), nil
	case '{':
		if end := strings.IndexByte(text, '}'); end >= 0 {
			return end + 1, nil
		}
		return 0, errors.New("this comment is never closed")
	case '[':
		tag := pgnTag.FindStringSubmatch(text)
		if tag == nil {
			start, _, _ := strings.Cut(text, "\n")
			return 0, fmt.Errorf(`%s is not a tag such as [White "…"]`, input.Quote(start))
		}
		return len(tag[0]), r.addTag(tag[1], cleanText(pgnEscapes.Replace(tag[2])), line)
	}
	move := text
	if end := strings.IndexAny(text, " \t\n{;["); end >= 0 {
		move = text[:end]
	}
	if r.inMoves = true; len(r.rows) > 0 && slices.Contains(pgnResults, move) {
		switch result := &r.rows[len(r.rows)-1].cells[pgnResult]; {
		case result.text == "" || result.text == "*":
			*result = cell{text: move, label: true, quoted: true}
		case result.text != move && move != "*" && slices.Contains(pgnResults, result.text):
			return 0, fmt.Errorf("the moves end in %s, but the game's Result is %s; correct one of them", move, result.text)
		}
	}
	return len(move), nil
}

// addTag starts a new game after moves, or at a tag that the latest game has already.
func (r *pgnReader) addTag(name, value string, line int) error {
	c := r.tags.Number(name)
	if c >= maxColumns {
		return errTooManyColumns
	}
	if n := len(r.rows) - 1; r.inMoves || c < r.rows[n].length() && r.rows[n].cells[c].quoted {
		r.rows, r.inMoves = append(r.rows, row{line: line}), false
	}
	if len(r.rows)*len(r.tags.Labels) > input.MaxValues {
		return errTooManyCells
	}
	game := &r.rows[len(r.rows)-1]
	game.cells = append(game.cells, make([]cell, len(r.tags.Labels)-game.length())...)
	game.cells[c] = cell{text: value, label: !strings.HasSuffix(name, "Elo"), quoted: true}
	return nil
}
