package gamefile

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// An nfgScanner reads the tokens of an .nfg file. After its first error, every
// method does nothing, so a reader checks err once.
type nfgScanner struct {
	text string
	at   int
	// start is where the latest token began.
	start int
	err   error
}

func (s *nfgScanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = errorAt(s.text, s.start, format, args...)
	}
}

func isNFGGap(r rune) bool { return r == ',' || unicode.IsSpace(r) }

// peek gives the first byte of the next token, or 0 at the end or after an error.
func (s *nfgScanner) peek() byte {
	s.at = len(s.text) - len(strings.TrimLeftFunc(s.text[s.at:], isNFGGap))
	if s.err != nil || s.at == len(s.text) {
		return 0
	}
	s.start = s.at
	return s.text[s.at]
}

// word reads a brace, a quote mark, or a run of anything else.
func (s *nfgScanner) word() string {
	if s.peek() == 0 {
		return ""
	}
	rest := s.text[s.at:]
	size := strings.IndexFunc(rest, func(r rune) bool { return r == '{' || r == '}' || r == '"' || isNFGGap(r) })
	if size < 0 {
		size = len(rest)
	}
	s.at += max(size, 1)
	return s.text[s.start:s.at]
}

func (s *nfgScanner) unexpected(found, wanted string) {
	if found == "" {
		s.fail("the file ends where it should have %s", wanted)
	} else {
		s.fail("expected %s, but found %s", wanted, quote(found))
	}
}

func (s *nfgScanner) expect(token, wanted string) {
	if found := s.word(); found != token {
		s.unexpected(found, wanted)
	}
}

// more reports whether a braced list goes on, and reads its brace if it ends.
func (s *nfgScanner) more() bool {
	if next := s.peek(); next != '}' && next != 0 {
		return true
	}
	s.expect("}", "a closing }")
	return false
}

// nfgEscape is Gambit's only escape, \", or a character as nfgText writes it.
var nfgEscape = regexp.MustCompile(`\\("|u[0-9a-f]{4}|U[0-9a-f]{8})`)

func unescape(escape string) string {
	if text, err := strconv.Unquote(`"` + escape + `"`); err == nil {
		return text
	}
	return escape
}

func (s *nfgScanner) quoted(wanted string) string {
	s.expect(`"`, wanted+` in "straight quotes"`)
	for end := s.at; s.err == nil && end < len(s.text); end++ {
		if s.text[end] == '"' && s.text[end-1] != '\\' {
			inside := s.text[s.at:end]
			s.at = end + 1
			return nfgEscape.ReplaceAllStringFunc(inside, unescape)
		}
	}
	s.fail("this quote is never closed")
	return ""
}

func (s *nfgScanner) number() exactNumber {
	word := s.word()
	if word == "" {
		s.unexpected(word, "a payoff")
	}
	n, err := parseExact(word)
	if err != nil {
		s.fail("%w", err)
	}
	return n
}

// wordsLeft counts the remaining tokens without reading them.
func (s *nfgScanner) wordsLeft() int {
	ahead, count := *s, 0
	for ahead.word() != "" {
		count++
	}
	return count
}
