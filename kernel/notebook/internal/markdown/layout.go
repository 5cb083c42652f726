package markdown

import (
	"strings"
	"unicode/utf8"

	"github.com/nashbook/nashbook/internal/markup"
)

// wrap breaks lines between words.
func wrap(text string, room int) string {
	var wrapped []string
	for line := range strings.SplitSeq(text, "\n") {
		var row []string
		used := 0
		for _, word := range strings.Fields(line) {
			size := utf8.RuneCountInString(word)
			if used > 0 && used+size > room {
				wrapped, row, used = append(wrapped, strings.Join(row, " ")), nil, 0
			}
			row, used = append(row, word), used+size+1
		}
		wrapped = append(wrapped, strings.Join(row, " "))
	}
	return strings.Join(wrapped, "\n")
}

// indent puts a margin before each line, and keeps control characters away from
// the terminal.
func indent(text, first, rest string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "    "), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimRight(first+markup.Printable(strings.TrimSuffix(line, "\r")), " ")
		first = rest
	}
	return strings.Join(lines, "\n")
}
