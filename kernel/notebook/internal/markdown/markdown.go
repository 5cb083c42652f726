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

const (
	maxMarks      = 5000
	maxTableCells = 1e6
	maxLinkBytes  = 2e8
)

// tooIntricate says that a cell is to be shown as it was typed, because it might
// cost the square of its size: goldmark is slow on much nested punctuation, pads
// every row of a table, and repeats an address for each link to it.
func tooIntricate(source string) bool {
	marks := 0
	for _, mark := range []string{"[", "<", ">", "*", "_", "~", "`", "$", "|", "- ", "+ ", ". ", ") ", "-\t", "+\t", ".\t", ")\t", "#"} {
		marks += strings.Count(source, mark)
	}
	count := func(mark string) float64 { return float64(strings.Count(source, mark)) }
	return marks > maxMarks || count("|")*count("\n") > maxTableCells || count("[")*float64(len(source)) > maxLinkBytes
}

func dialect() goldmark.Markdown {
	return goldmark.New(
		goldmark.WithExtensions(extension.Table, extension.Strikethrough),
		goldmark.WithParserOptions(parser.WithInlineParsers(util.Prioritized(mathParser{}, 150))),
	)
}
