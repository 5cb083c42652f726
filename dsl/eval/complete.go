package eval

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
)

// Completion reads the text itself, because a cell that is being typed seldom
// parses.

var (
	commentsAndText = regexp.MustCompile(`#.*|"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?`)
	numerals        = regexp.MustCompile(`\b\d\w*`)
	words           = regexp.MustCompile(`[\pL_][\pL\pN\pM_]*`)
	gameHeader      = regexp.MustCompile(`(?m)^\s*game\s+([\pL_][\pL\pN\pM_]*)\s*(\([^{]*\))?\s*\{`)
	namedValues     = regexp.MustCompile(`([\pL_][\pL\pN\pM_]*)\s*=`)

	keywords = []string{"and", "else", "for", "game", "if", "in", "not", "or", "step", "then"}
	scopes   = []string{"facility", "game", "payoff", "player", "profile", "strategy"}
)

// Complete lists the ways to finish the name or the text at a cursor. They replace
// source[start:end]. All offsets are in bytes.
func (s *Session) Complete(source string, cursor int) (matches []string, start, end int) {
	code, start, end := wordAt(source, cursor)
	end = min(max(cursor, start), end)
	var candidates []string
	if opening := quotedFrom(source, end); opening < 0 {
		candidates = s.candidates(code[:start], code[:start]+" "+code[end:])
		// Straight after kind= or x=, the hundreds of other names would only be in the way.
		if site := callAround(code[:end]); !site.isMethod && strings.HasSuffix(strings.TrimSpace(source[:end]), "=") && s.textsAt(site) != nil {
			candidates = s.likelyAt(site, code)
		}
	} else if source[opening] != '#' {
		candidates, start = s.textsAt(callAround(code[:opening])), opening+1
	}
	for _, candidate := range candidates {
		if strings.HasPrefix(candidate, source[start:end]) && !slices.Contains(matches, candidate) {
			matches = append(matches, candidate)
		}
	}
	return matches, start, end
}

// Inspect explains the name at a cursor, or else the call that the cursor is in.
func (s *Session) Inspect(source string, cursor int) (text string, found bool) {
	code, start, end := wordAt(source, cursor)
	name, site, after := code[start:end], callAround(code[:start]), strings.TrimLeft(code[end:], " ")
	_, isVariable := s.variables[name]
	isLabel := namedArgument.MatchString(name + after)
	columns, known := s.columnsAt(site)
	if !known && site.isMethod {
		columns = standardColumns
	}
	switch {
	case strings.HasSuffix(code[:start], "."):
		text = strings.Join(helpOnMember(name), "\n\n")
	case site.callee == "" || strings.HasPrefix(after, "("):
		text = helpOn(name, s.variables)
	case strings.TrimSpace(site.argument) == "" && (isLabel || !isVariable) && slices.Contains(s.parametersAt(site, code), name):
		text = fmt.Sprintf("%s is an argument of %s.\n\n%s", name, site.callee, s.helpOnCall(site))
	case slices.Contains(columns, name) && !isLabel:
		text = fmt.Sprintf("%s is a column of the frame.\n\n%s", name, s.helpOnCall(site))
	case !isLabel:
		text = helpOn(name, s.variables)
	}
	if text == "" {
		text = s.helpOnCall(site)
	}
	return strings.TrimSpace(text), text != ""
}

// helpOnCall leaves out the other meanings of the callee's name.
func (s *Session) helpOnCall(site callSite) string {
	if site.isMethod {
		return strings.Join(helpOnMember(site.callee), "\n\n")
	}
	if _, shadowed := s.variables[site.callee]; !shadowed && library[site.callee] != nil {
		return library[site.callee].Help()
	}
	return helpOn(site.callee, s.variables)
}

// quotedFrom gives the start of the text or the comment that a cursor is in, or -1.
func quotedFrom(source string, cursor int) int {
	// What would be typed next joins the last match only if that is still open.
	all := commentsAndText.FindAllStringIndex(source[:cursor]+"x", -1)
	if len(all) > 0 && all[len(all)-1][1] > cursor {
		return all[len(all)-1][0]
	}
	return -1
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

// candidates puts the likeliest first: inside a call, its arguments and its frame's columns.
func (s *Session) candidates(before, cell string) []string {
	inGame := beforeOpen(before, '{', '}') != "" && gameHeader.MatchString(before)
	if receiver, ok := strings.CutSuffix(before, "."); ok && !strings.HasSuffix(receiver, ".") {
		if inGame {
			return sorted(words.FindAllString(cell, -1), []string{"strategy", "facility_cost"})
		}
		if v, ok := s.peek(receiver); ok {
			return sorted(value.MemberNames(v))
		}
		return sorted(allMemberNames(), standardColumns)
	}
	if inGame && lastWord(strings.TrimRight(before, " ")) == "per" {
		return scopes
	}
	names := slices.Concat(keywords, s.interpreter(context.Background()).GlobalNames(), words.FindAllString(numerals.ReplaceAllString(cell, " "), -1))
	if inGame {
		names = slices.AppendSeq(names, maps.Keys(gameWords))
	}
	return append(s.likelyAt(callAround(before), cell), sorted(names)...)
}

func sorted(lists ...[]string) []string { return slices.Sorted(slices.Values(slices.Concat(lists...))) }

// likelyAt offers what the call round the cursor takes.
func (s *Session) likelyAt(site callSite, cell string) (likely []string) {
	if strings.TrimSpace(site.argument) == "" {
		for _, name := range sorted(s.parametersAt(site, cell)) {
			likely = append(likely, name+"=")
		}
	}
	columns, known := s.columnsAt(site)
	if !known {
		columns = standardColumns
	}
	isBare := site.isMethod || site.callee == "plot" && slices.Contains(columnParameters, site.parameter)
	if isBare { // and a column needs quotes only if it is no name
		likely = append(likely, slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return words.FindString(name) != name })...)
	}
	for _, text := range s.textsAt(site) {
		if !slices.Contains(likely, text) && site.parameter != "" {
			likely = append(likely, strconv.Quote(text))
		}
	}
	return likely
}

// standardColumns are offered where the frame before a dot is not yet known.
var standardColumns = strings.Fields("profile regret regret_bound welfare equilibrium player strategy probability payoff mean lower upper")

func (s *Session) parametersAt(site callSite, cell string) (names []string) {
	if !site.isMethod {
		return s.parameterNames(site.callee, cell)
	}
	for _, k := range value.Kinds() {
		if m := k.Method(site.callee); m != nil {
			names = append(names, m.(*interp.Builtin).Parameters().Names()...)
		}
	}
	return names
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
