package grammar

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Format gives a program standard indentation and spacing, and aligns its payoff
// tables. It keeps comments and line breaks.
func Format(name, text string) (string, error) {
	if _, err := Parse(name, text); err != nil {
		return "", err
	}
	tokens, err := scan(&source{name, text})
	if err != nil {
		return "", err
	}
	f := formatter{layout: newLayout(), indents: []int{0}}
	for _, t := range tokens {
		if err := f.add(t); err != nil {
			return "", err
		}
	}
	f.endLine()
	alignTables(f.lines)
	return joinLines(f.lines), nil
}

type formattedLine struct {
	indent int
	// cells is the line's code. A payoff row is cut after each strategy.
	cells   []string
	comment string
}

type formatter struct {
	layout *layout
	// indents holds the indentation of the lines in each open level.
	indents []int
	lines   []formattedLine

	line formattedLine
	cell strings.Builder
	// inRow is set until the colon of a payoff row that starts its line.
	inRow        bool
	previous     token
	afterNewline bool
	// tight is set after a token that takes no space after it.
	tight bool
}

func (f *formatter) add(t token) error {
	switch t.kind {
	case newlineToken:
		f.endLine()
		f.afterNewline = true
		return nil
	case commentToken:
		if f.atLineStart() {
			f.line.indent = f.indents[len(f.indents)-1]
		}
		f.line.comment = strings.TrimRightFunc(t.text, unicode.IsSpace)
		return nil
	}
	if f.afterNewline && !f.layout.continues(t) {
		f.layout.end(t.Pos)
	}
	tightBefore, tightAfter := f.spacing(t)
	if f.atLineStart() {
		f.startLine(t)
	} else if f.cell.Len() > 0 && !tightBefore && !f.tight || wouldMerge(f.previous, t) && f.cell.Len() > 0 {
		f.cell.WriteByte(' ')
	}
	f.cell.WriteString(t.text)
	if f.inRow && f.layout.top().kind == inPayoffs && t.is(",", ":") {
		f.endCell()
		f.inRow = t.is(",")
	}
	f.previous, f.tight, f.afterNewline = t, tightAfter, false
	if t.is("(", "[", "{") {
		f.indents = append(f.indents, f.line.indent+1)
	} else if t.is(")", "]", "}") {
		f.indents = f.indents[:len(f.indents)-1]
	}
	return f.layout.add(t)
}

func (f *formatter) atLineStart() bool { return f.cell.Len() == 0 && f.line.cells == nil }

func (f *formatter) startLine(first token) {
	top := f.layout.top()
	startsStatement := len(f.layout.out) == top.start
	f.line.indent = f.indents[len(f.indents)-1]
	f.inRow = top.kind == inPayoffs && startsStatement
	if first.is(")", "]", "}") {
		f.line.indent--
	} else if top.kind != inBrackets && !startsStatement && !first.is("{") || first.is(".", "then", "else") {
		f.line.indent++
	}
}

func (f *formatter) endCell() {
	f.line.cells = append(f.line.cells, f.cell.String())
	f.cell.Reset()
}

func (f *formatter) endLine() {
	if f.cell.Len() > 0 {
		f.endCell()
	}
	f.lines = append(f.lines, f.line)
	f.line = formattedLine{}
}

// spacing says on which sides a token takes no space.
func (f *formatter) spacing(t token) (tightBefore, tightAfter bool) {
	top := f.layout.top()
	statement := f.layout.out[top.start:]
	afterKeyword := top.kind == inGame && len(statement) == 1 || f.previous.is("in", "step") && f.endsValue(len(f.layout.out)-2)
	afterValue := len(statement) > 0 && !awaitsMore(f.previous) && !afterKeyword
	switch t.text {
	case ",", ":", ";", ")", "]":
		return true, false
	case "}":
		return top.kind == inBrackets, false
	case "{":
		return false, f.layout.braceKind() == inBrackets
	case "(", "[":
		return afterValue, true
	case ".", "..":
		return true, true
	case "-", "+":
		return false, !afterValue
	case "=":
		isArgument := top.kind == inBrackets && !f.layout.out[f.layout.levels[0].start].is("game") ||
			top.kind == inGame && statement[0].is("simulator") || len(f.layout.levels) > 2 && top.kind == inBrackets
		return isArgument, isArgument
	}
	return false, false
}

func (f *formatter) endsValue(i int) bool {
	return i >= 0 && f.layout.out[i].kind != endToken && !awaitsMore(f.layout.out[i])
}

// wouldMerge reports whether two tokens would be read differently with no space
// between them, as 1.. .5 and 1. ..5 would.
func wouldMerge(a, b token) bool {
	return strings.HasSuffix(a.text, ".") && strings.HasPrefix(b.text, ".") || a.kind == numberToken && b.is(".")
}

// alignTables pads each run of payoff rows so that their columns line up.
func alignTables(lines []formattedLine) {
	for start := 0; start < len(lines); {
		widths := make([]int, max(len(lines[start].cells)-1, 0))
		end := start
		for ; end < len(lines) && max(len(lines[end].cells)-1, 0) == len(widths); end++ {
			for i := range widths {
				widths[i] = min(max(widths[i], utf8.RuneCountInString(lines[end].cells[i])), 60)
			}
		}
		for _, line := range lines[start:end] {
			for i, width := range widths {
				line.cells[i] += strings.Repeat(" ", max(width-utf8.RuneCountInString(line.cells[i]), 0)+1)
			}
		}
		start = end
	}
}

// joinLines keeps at most one blank line in a row, and none at either end.
func joinLines(lines []formattedLine) string {
	var out strings.Builder
	blank := false
	for _, line := range lines {
		text := strings.Join(line.cells, "")
		if text != "" && line.comment != "" {
			text += "  "
		}
		if text += line.comment; text == "" {
			blank = out.Len() > 0
			continue
		}
		if blank {
			out.WriteByte('\n')
		}
		blank = false
		out.WriteString(strings.Repeat("  ", line.indent) + text + "\n")
	}
	return out.String()
}
