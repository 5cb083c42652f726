package markdown

import (
	"html"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/nashbook/nashbook/internal/markup"
)

const width = 80

// Text lays source out for a terminal of 80 columns.
func Text(source string) string {
	if tooIntricate(source) {
		return indent(source, "", "")
	}
	data := []byte(source)
	return indent(block(data, dialect().Parser().Parse(text.NewReader(data)), width), "", "")
}

// Listing sets code apart from the prose and the results around it.
func Listing(code string) string { return indent(strings.Trim(code, "\r\n"), "│ ", "│ ") }

func block(source []byte, node ast.Node, room int) string {
	if room < width/4 && node.HasChildren() && node.FirstChild().Type() == ast.TypeBlock {
		return blocks(source, node, room, "\n") // too deep to indent further
	}
	switch node := node.(type) {
	case *ast.Heading:
		title, rule := inlines(source, node), "─"
		if node.Level == 1 {
			rule = "═"
		}
		return title + "\n" + strings.Repeat(rule, min(utf8.RuneCountInString(title), room))
	case *ast.Paragraph, *ast.TextBlock:
		return wrap(inlines(source, node), room)
	case *ast.CodeBlock, *ast.FencedCodeBlock:
		return indent(strings.TrimRight(string(node.Lines().Value(source)), "\n"), "    ", "    ")
	case *ast.HTMLBlock:
		raw := node.Lines().Value(source)
		if node.HasClosure() {
			raw = append(raw, node.ClosureLine.Value(source)...)
		}
		return strings.TrimSpace(comment.ReplaceAllString(string(raw), ""))
	case *ast.ThematicBreak:
		return strings.Repeat("─", room)
	case *ast.Blockquote:
		return indent(blocks(source, node, room-2, "\n\n"), "> ", "> ")
	case *ast.List:
		return list(source, node, room)
	case *tables.Table:
		return table(source, node)
	}
	return blocks(source, node, room, "\n\n")
}

func blocks(source []byte, parent ast.Node, room int, gap string) string {
	var parts []string
	for node := parent.FirstChild(); node != nil; node = node.NextSibling() {
		if part := block(source, node, room); part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, gap)
}

func list(source []byte, parent *ast.List, room int) string {
	var items []string
	for item := parent.FirstChild(); item != nil; item = item.NextSibling() {
		bullet := "- "
		if parent.IsOrdered() {
			bullet = strconv.Itoa(parent.Start+len(items)) + ". "
		}
		items = append(items, indent(blocks(source, item, room-len(bullet), "\n"), bullet, strings.Repeat(" ", len(bullet))))
	}
	return strings.Join(items, "\n")
}

func table(source []byte, parent *tables.Table) string {
	var t markup.Table
	for c, head := 0, parent.FirstChild().FirstChild(); head != nil; c, head = c+1, head.NextSibling() {
		t.Columns = append(t.Columns, markup.Column{Name: inlines(source, head), Numeric: parent.Alignments[c] == tables.AlignRight})
	}
	for row := parent.FirstChild().NextSibling(); row != nil; row = row.NextSibling() {
		cells := make([]markup.Cell, len(t.Columns))
		for c, cell := 0, row.FirstChild(); cell != nil && c < len(cells); c, cell = c+1, cell.NextSibling() {
			cells[c].Text = inlines(source, cell)
		}
		t.Rows = append(t.Rows, cells)
	}
	return t.Text()
}

func inlines(source []byte, parent ast.Node) string {
	var line strings.Builder
	for node := parent.FirstChild(); node != nil; node = node.NextSibling() {
		line.WriteString(inline(source, node))
	}
	return line.String()
}

var (
	comment   = regexp.MustCompile(`(?s)<!--.*?(-->|$)`)
	lineBreak = regexp.MustCompile(`(?i)^<br */?>$`)
)

func inline(source []byte, node ast.Node) string {
	switch node := node.(type) {
	case *ast.Text:
		return words(source, node)
	case *math:
		return node.text
	case *ast.CodeSpan:
		return "`" + inlines(source, node) + "`"
	case *ast.AutoLink:
		return string(node.Label(source))
	case *ast.Link:
		return inlines(source, node) + " (" + markup.Clip(string(node.Destination), 200) + ")"
	case *ast.Image:
		return "[picture: " + inlines(source, node) + "]"
	case *ast.RawHTML:
		return lineBreak.ReplaceAllString(comment.ReplaceAllString(string(node.Segments.Value(source)), ""), "\n")
	}
	return inlines(source, node)
}

func words(source []byte, node *ast.Text) string {
	value := string(node.Value(source))
	if !node.IsRaw() {
		value = html.UnescapeString(string(util.UnescapePunctuations(node.Value(source))))
	}
	switch {
	case node.HardLineBreak():
		return value + "\n"
	case node.SoftLineBreak():
		return value + " "
	}
	return value
}
