package notebook

import (
	"html"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/kernel/internal/message"
)

// token matches a comment, quoted text (closed or not), a name or a number.
var token = regexp.MustCompile(`#.*|"(?:[^"\\\n]|\\.)*"?|[\pL_][\pL\pN_]*|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?`)

var (
	keywords = strings.Fields("if then else and or not for in per step true false")
	// openers are keywords only at the start of a line, and not before "=".
	openers = append(grammar.LineKeywords(), "game")
)

// highlight returns source as HTML.
func highlight(source string) string {
	if message.IsFile(source) {
		return html.EscapeString(source)
	}
	var page strings.Builder
	for line := range strings.Lines(source) {
		done, indent := 0, len(line)-len(strings.TrimLeft(line, " \t"))
		for _, match := range token.FindAllStringIndex(line, -1) {
			start, end := match[0], match[1]
			if class := classOf(line[start:end], start == indent, line[end:]); class != "" {
				page.WriteString(html.EscapeString(line[done:start]))
				page.WriteString(`<span class="` + class + `">` + html.EscapeString(line[start:end]) + "</span>")
				done = end
			}
		}
		page.WriteString(html.EscapeString(line[done:]))
	}
	return page.String()
}

func classOf(word string, opensLine bool, rest string) string {
	switch {
	case word[0] == '#':
		return "comment"
	case word[0] == '"':
		return "text"
	case '0' <= word[0] && word[0] <= '9':
		return "number"
	case slices.Contains(keywords, word),
		opensLine && slices.Contains(openers, word) && strings.IndexAny(strings.TrimLeft(rest, " "), "=(.") != 0:
		return "keyword"
	}
	return ""
}
