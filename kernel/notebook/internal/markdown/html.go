package markdown

import (
	"html"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/util"
)

// HTML renders source. Raw HTML in it stays text, and links lead only to the
// web, to mail or to a relative address. A picture is shown if embed turns its
// address into a data URL, and is otherwise linked to.
func HTML(source string, embed func(address string) string) string {
	if !tooIntricate(source) {
		md := dialect()
		md.Renderer().AddOptions(renderer.WithNodeRenderers(util.Prioritized(safeNodes{embed}, 1)))
		var page strings.Builder
		if md.Convert([]byte(source), &page) == nil {
			return page.String()
		}
	}
	return "<pre>" + html.EscapeString(source) + "</pre>\n"
}

// safeNodes renders every node that could carry a script or an address.
type safeNodes struct{ embed func(string) string }

func (s safeNodes) RegisterFuncs(registry renderer.NodeRendererFuncRegisterer) {
	for _, kind := range []ast.NodeKind{ast.KindHTMLBlock, ast.KindRawHTML, ast.KindImage, ast.KindAutoLink, kindMath} {
		registry.Register(kind, func(w util.BufWriter, source []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
			if !entering {
				return ast.WalkContinue, nil
			}
			_, err := w.WriteString(s.leaf(source, node))
			return ast.WalkSkipChildren, err
		})
	}
	registry.Register(ast.KindLink, func(w util.BufWriter, _ []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
		tag := "</a>"
		if entering {
			tag = anchor(string(node.(*ast.Link).Destination))
		}
		_, err := w.WriteString(tag)
		return ast.WalkContinue, err
	})
}

func (s safeNodes) leaf(source []byte, node ast.Node) string {
	switch node := node.(type) {
	case *ast.Image:
		label := html.EscapeString(inlines(source, node))
		if data := s.embed(string(node.Destination)); data != "" {
			return `<img src="` + html.EscapeString(data) + `" alt="` + label + `">`
		}
		return anchor(string(node.Destination)) + "[picture: " + label + "]</a>"
	case *ast.AutoLink:
		address := string(node.URL(source))
		if node.AutoLinkType == ast.AutoLinkEmail {
			address = "mailto:" + address
		}
		return anchor(address) + html.EscapeString(string(node.Label(source))) + "</a>"
	case *ast.HTMLBlock:
		if text := block(source, node, width); text != "" {
			return "<p>" + html.EscapeString(text) + "</p>\n"
		}
		return ""
	case *math:
		return `<span class="math">` + html.EscapeString(node.text) + "</span>"
	}
	if text := inline(source, node); text != "\n" {
		return html.EscapeString(text)
	}
	return "<br>"
}

var safeAddress = regexp.MustCompile(`^(?i:https?:|mailto:|[^:]*(?:$|[/?#]))`)

func anchor(address string) string {
	address = string(util.URLEscape([]byte(address), true))
	if !safeAddress.MatchString(address) {
		return "<a>"
	}
	return `<a href="` + html.EscapeString(address) + `">`
}
