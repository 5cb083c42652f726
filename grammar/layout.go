package grammar

import (
	"errors"

	"github.com/nashbook/nashbook/internal/wording"
)

// Limits on a source. The parser and every later stage recurse, and Go cannot
// recover from a stack overflow.
const (
	MaxSourceBytes = 4 << 20
	maxBrackets    = 200
	maxOperators   = 2000
)

var errNeverClosed = errors.New("is never closed")

var closers = map[string]string{"(": ")", "[": "]", "{": "}"}

type levelKind int

const (
	inFile levelKind = iota
	inGame
	inPayoffs
	inBrackets
)

// A level is the file, or what one open bracket holds.
type level struct {
	kind   levelKind
	opener token
	// start is where the current statement begins in the layout's output.
	start int
	// The tree of the current item is at most operators+inner deep, and that of
	// any item so far at most deepest.
	operators, inner, deepest int
}

// layout drops comments, turns the newlines that end statements into endTokens,
// matches brackets and bounds the depth of the tree.
type layout struct {
	levels []level
	out    []token
}

func newLayout() *layout { return &layout{levels: []level{{kind: inFile}}} }

func (l *layout) top() *level { return &l.levels[len(l.levels)-1] }

func (l *layout) run(tokens []token) error {
	afterNewline := token{}
	for _, t := range tokens {
		switch {
		case t.kind == commentToken:
		case t.kind == newlineToken && afterNewline.kind == 0:
			afterNewline = t
		case t.kind != newlineToken:
			if afterNewline.kind != 0 && !l.continues(t) {
				l.end(afterNewline.Pos)
			}
			afterNewline = token{}
			if err := l.add(t); err != nil {
				return err
			}
		}
	}
	if open := l.top(); open.kind != inFile {
		return Errorf(open.opener, "this %q %w", open.opener.text, errNeverClosed)
	}
	if n := len(l.out); n > 0 {
		last := l.out[n-1]
		l.end(Pos{last.source, last.offset + len(last.text)})
	}
	return nil
}

// continues reports whether a line that starts with next goes on with the
// statement before it.
func (l *layout) continues(next token) bool {
	return l.top().kind == inBrackets || len(l.out) > 0 && awaitsMore(l.out[len(l.out)-1]) ||
		next.is(".", "then", "else", "and", "or") || next.is("{") && l.braceKind() != inBrackets
}

func awaitsMore(t token) bool {
	return t.kind == symbolToken && !t.is(")", "]", "}") || t.kind == keywordToken && !t.is("true", "false")
}

// braceKind tells a block from a record by the statement that the brace is in.
func (l *layout) braceKind() levelKind {
	top := l.top()
	switch statement := l.out[top.start:]; {
	case top.kind == inFile && len(statement) > 1 && statement[0].is("game") && statement[1].kind == nameToken:
		return inGame
	case top.kind == inGame && len(statement) == 1 && statement[0].is("payoffs"):
		return inPayoffs
	}
	return inBrackets
}

func (l *layout) end(at Pos) {
	top := l.top()
	if len(l.out) > top.start {
		l.out = append(l.out, token{at, endToken, ""})
	}
	top.start, top.operators, top.inner = len(l.out), 0, 0
}

func (l *layout) add(t token) error {
	switch top := l.top(); {
	case t.is(";") && top.kind != inBrackets:
		l.end(t.Pos)
		return nil
	case t.is("(", "[", "{"):
		return l.open(t)
	case t.is(")", "]", "}"):
		if err := l.close(t); err != nil {
			return err
		}
	case t.is(","):
		top.operators, top.inner = 0, 0
	case awaitsMore(t):
		top.operators++
	}
	l.out = append(l.out, t)
	top := l.top()
	if top.deepest = max(top.deepest, top.operators+top.inner); top.deepest > maxOperators {
		return Errorf(t, "this expression chains more than %s operators; name some of its parts, or use sum on a list", wording.Thousands(maxOperators))
	}
	return nil
}

func (l *layout) open(t token) error {
	if len(l.levels) > maxBrackets {
		return Errorf(t, "brackets can nest at most %d deep", maxBrackets)
	}
	kind := inBrackets
	if t.is("{") {
		kind = l.braceKind()
	}
	l.top().operators++
	l.out = append(l.out, t)
	l.levels = append(l.levels, level{kind: kind, opener: t, start: len(l.out)})
	return nil
}

func (l *layout) close(t token) error {
	closed := *l.top()
	switch {
	case closed.kind == inFile:
		return Errorf(t, "this %q has nothing to close", t.text)
	case closers[closed.opener.text] != t.text:
		return Errorf(closed.opener, "this %q needs a %q before the %q at %s", closed.opener.text, closers[closed.opener.text], t.text, t.Location())
	case closed.kind != inBrackets:
		l.end(t.Pos)
	case l.out[len(l.out)-1].is(",") && len(l.out) > closed.start+1:
		l.out = l.out[:len(l.out)-1] // a trailing comma
	}
	l.levels = l.levels[:len(l.levels)-1]
	l.top().inner = max(l.top().inner, closed.deepest)
	return nil
}
