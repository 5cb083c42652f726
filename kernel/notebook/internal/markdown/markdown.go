// Package markdown shows the Markdown of a notebook as safe HTML or as plain
// text for a terminal.
package markdown

import (
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/util"
)

// Some constructs cost goldmark the square of their number, so a cell with more
// punctuation than this is shown as it was typed.
const maxMarks = 5000

func tooIntricate(source string) bool {
	marks := 0
	for _, mark := range []string{"[", "<", ">", "*", "_", "~", "`", "$", "|", "- ", "+ ", ". ", ") ", "-\t", "+\t", ".\t", ")\t", "#"} {
		marks += strings.Count(source, mark)
	}
	return marks > maxMarks
}

func dialect() goldmark.Markdown {
	return goldmark.New(
		goldmark.WithExtensions(extension.Table, extension.Strikethrough),
		goldmark.WithParserOptions(parser.WithInlineParsers(util.Prioritized(mathParser{}, 150))),
	)
}
