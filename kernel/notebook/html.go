package notebook

import (
	_ "embed"
	"fmt"
	"html"
	"path/filepath"
	"strings"

	"github.com/nashbook/nashbook/internal/wording"
	"github.com/nashbook/nashbook/kernel/notebook/internal/markdown"
)

//go:embed page.css
var pageStyle string

// The policy is a second line of defence: the page can neither run a script nor
// fetch anything.
const pageHead = `<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<main>
`

// HTML is the notebook as one page that needs no other file and runs no script.
// It shows the outputs of the last Run, never those saved in the file.
func (n *Notebook) HTML() []byte {
	page := fmt.Appendf(nil, pageHead, html.EscapeString(n.title()), pageStyle)
	pictures := &pictures{dir: filepath.Dir(n.path), room: maxPictures}
	for _, c := range n.cells {
		switch {
		case strings.TrimSpace(c.source) == "":
		case c.kind == "markdown":
			page = append(page, markdown.HTML(c.source, func(link string) string { return pictures.embed(c, link) })...)
		case c.kind == "code":
			page = fmt.Appendf(page, "<pre class=\"code\">%s</pre>\n", highlight(strings.TrimRight(c.source, "\n")))
		default:
			page = append(page, preformatted("raw", c.source)...)
		}
		for _, result := range c.results {
			page = append(page, outputHTML(result)...)
		}
	}
	credit := "Run with Nashbook " + wording.Release + " " + describeSettings(n.recordedSettings())
	return fmt.Appendf(page, "</main>\n<footer>%s</footer>\n</body>\n</html>\n", html.EscapeString(strings.TrimSpace(credit)))
}

// title is the heading that opens the notebook, or else the name of its file.
func (n *Notebook) title() string {
	if len(n.cells) > 0 && n.cells[0].kind == "markdown" && strings.HasPrefix(n.cells[0].source, "#") {
		heading, _, _ := strings.Cut(markdown.Text(n.cells[0].source), "\n")
		return heading
	}
	return strings.TrimSuffix(filepath.Base(n.path), filepath.Ext(n.path))
}

func outputHTML(output object) string {
	if traceback, ok := output["traceback"].([]string); ok {
		return preformatted("error", strings.Join(traceback, "\n"))
	}
	data := child(output, "data")
	if fragment, ok := data["text/html"].(string); ok {
		return `<div class="output">` + fragment + "</div>\n"
	}
	if picture, ok := data["image/svg+xml"].(string); ok {
		return `<div class="output">` + picture[max(strings.Index(picture, "<svg"), 0):] + "</div>\n"
	}
	text, _ := data["text/plain"].(string)
	return preformatted("output", text)
}

func preformatted(class, text string) string {
	return `<pre class="` + class + `">` + html.EscapeString(text) + "</pre>\n"
}
