package eval

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
)

// Completion reads the text itself, because a cell that is being typed seldom
// parses.

var (
	commentsAndText = regexp.MustCompile(`#.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`)
	words           = regexp.MustCompile(`[\pL_][\pL\pN\pM_]*`)
	gameHeader      = regexp.MustCompile(`(?m)^\s*game\s+([\pL_][\pL\pN\pM_]*)\s*(\([^{]*\))?\s*\{`)
	namedValues     = regexp.MustCompile(`([\pL_][\pL\pN\pM_]*)\s*=`)

	keywords = []string{"and", "else", "for", "game", "if", "in", "not", "or", "step", "then"}
	scopes   = []string{"facility", "game", "payoff", "player", "profile", "strategy"}
)

// Complete lists the ways to finish the name at a cursor. They replace
// source[start:end]. All offsets are in bytes.
func (s *Session) Complete(source string, cursor int) (matches []string, start, end int) {
	code, start, end := wordAt(source, cursor)
	end = min(max(cursor, start), end)
	for _, candidate := range s.candidates(code[:start], code[:start]+" "+code[end:]) {
		if strings.HasPrefix(candidate, source[start:end]) {
			matches = append(matches, candidate)
		}
	}
	// Arguments come first: inside a call they are the likeliest.
	slices.SortFunc(matches, func(a, b string) int {
		if isArgument := strings.HasSuffix(a, "="); isArgument != strings.HasSuffix(b, "=") {
			if isArgument {
				return -1
			}
			return 1
		}
		return strings.Compare(a, b)
	})
	return slices.Compact(matches), start, end
}

// Inspect explains the name at a cursor, or else the call that the cursor is in.
func (s *Session) Inspect(source string, cursor int) (text string, found bool) {
	code, start, end := wordAt(source, cursor)
	name := code[start:end]
	if strings.HasSuffix(code[:start], ".") {
		text = strings.Join(helpOnMember(name), "\n\n")
	}
	if text == "" && !strings.HasPrefix(code[end:], "=") {
		text = helpOn(name, s.variables)
	}
	if text == "" {
		text = helpOn(lastWord(beforeOpen(code[:start], '(', ')')), s.variables)
	}
	return text, text != ""
}

// wordAt blanks out comments and text, and finds the name round a cursor.
func wordAt(source string, cursor int) (code string, start, end int) {
	code = commentsAndText.ReplaceAllStringFunc(source, func(match string) string { return strings.Repeat(" ", len(match)) })
	cursor = min(max(cursor, 0), len(code))
	return code, cursor - len(lastWord(code[:cursor])), len(code) - len(strings.TrimLeftFunc(code[cursor:], grammar.InName))
}

func lastWord(text string) string { return text[len(strings.TrimRightFunc(text, grammar.InName)):] }

// beforeOpen is the text before the innermost bracket that is still open.
func beforeOpen(text string, open, close byte) string {
	for i, depth := len(text)-1, 0; i >= 0; i-- {
		switch text[i] {
		case close:
			depth++
		case open:
			if depth--; depth < 0 {
				return text[:i]
			}
		}
	}
	return ""
}

func (s *Session) candidates(before, cell string) []string {
	inGame := beforeOpen(before, '{', '}') != "" && gameHeader.MatchString(before)
	if receiver, ok := strings.CutSuffix(before, "."); ok && !strings.HasSuffix(receiver, ".") {
		if inGame {
			return append(words.FindAllString(cell, -1), "strategy", "facility_cost")
		}
		if v, ok := s.peek(receiver); ok {
			return value.MemberNames(v)
		}
		return slices.Concat(allMemberNames(), standardColumns)
	}
	if inGame && lastWord(strings.TrimRight(before, " ")) == "per" {
		return scopes
	}
	names := slices.Concat(keywords, s.interpreter(context.Background()).GlobalNames(), words.FindAllString(cell, -1), s.argumentNames(before, cell))
	if inGame {
		names = slices.AppendSeq(names, maps.Keys(gameWords))
	}
	return names
}

// standardColumns are offered where the frame before a dot is not yet known.
var standardColumns = strings.Fields("profile regret regret_bound welfare equilibrium player strategy probability payoff mean lower upper")

// peek finds the value of the chain of names that text ends with, such as
// result.payoffs. It never calls a function.
func (s *Session) peek(text string) (value.Value, bool) {
	name := lastWord(text)
	outer, isField := strings.CutSuffix(text[:len(text)-len(name)], ".")
	if !isField || name == "" {
		v, ok := s.variables[name]
		return v, ok
	}
	of, ok := s.peek(outer)
	if !ok {
		return nil, false
	}
	v, err := value.Member(of, name)
	return v, err == nil
}

// argumentNames offers what the call round the cursor takes.
func (s *Session) argumentNames(before, cell string) []string {
	callee := beforeOpen(before, '(', ')')
	name := lastWord(callee)
	var arguments, columns []string
	if receiver, isMethod := strings.CutSuffix(strings.TrimSuffix(callee, name), "."); isMethod {
		for _, k := range value.Kinds() {
			if m := k.Method(name); m != nil {
				arguments = append(arguments, m.(*interp.Builtin).Parameters().Names()...)
			}
		}
		columns = standardColumns
		if v, ok := s.peek(receiver); ok && value.KindOf(v).Columns != nil {
			columns = value.KindOf(v).Columns(value.Native(v))
		}
	} else {
		arguments = s.parameterNames(name, cell)
	}
	for i := range arguments {
		arguments[i] += "="
	}
	return append(arguments, columns...)
}

func (s *Session) parameterNames(callee, cell string) (names []string) {
	for _, header := range gameHeader.FindAllStringSubmatch(cell, -1) {
		for _, parameter := range namedValues.FindAllStringSubmatch(header[2], -1) {
			if header[1] == callee {
				names = append(names, parameter[1])
			}
		}
	}
	switch v := value.Native(s.variables[callee]).(type) {
	case *dsl.Game:
		return slices.AppendSeq(names, maps.Keys(v.Parameters()))
	case *grammar.Function:
		for _, p := range v.Parameters {
			names = append(names, p.Name)
		}
	}
	if b, ok := library[callee]; ok && names == nil {
		return b.Parameters().Names()
	}
	return names
}
