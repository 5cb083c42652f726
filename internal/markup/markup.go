// Package markup lays out sentences and tables as plain text and as HTML. The
// HTML sets no colours and means the same without its styles, so it suits any
// theme, and viewers that strip styles. It has only the elements that nbconvert's
// sanitizer keeps, which would print any other as text: div, span, b, table, tr and td.
package markup

import "strings"

// A Block is a part of a display.
type Block interface {
	Text() string
	HTML() string
}

// A Page is blocks, one beneath another.
type Page []Block

// Text is the page as plain text, without a final newline.
func (p Page) Text() string { return p.join(Block.Text) }

// HTML is the page as a fragment of HTML.
func (p Page) HTML() string { return p.join(Block.HTML) }

// Bundle maps MIME types to the page, as a SimpleRender method does.
func (p Page) Bundle() map[string]any {
	return map[string]any{"text/plain": p.Text(), "text/html": p.HTML()}
}

func (p Page) join(form func(Block) string) string {
	var parts []string
	for _, block := range p {
		if part := form(block); part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, "\n")
}

const paragraph = `<div style="margin:0.5em 0">`

// A Paragraph is a line of text. An empty one shows nothing.
type Paragraph string

func (p Paragraph) Text() string { return Printable(string(p)) }
func (p Paragraph) HTML() string { return enclose(paragraph, string(p), "</div>") }

// A Heading is a paragraph that stands out.
type Heading string

func (h Heading) Text() string { return Printable(string(h)) }
func (h Heading) HTML() string { return enclose(paragraph+"<b>", string(h), "</b></div>") }

// A Fold is a summary of content that is not shown. The HTML keeps that in a comment, so
// that a check of a saved notebook can compare it.
type Fold struct {
	Summary string
	Content Block
}

func (f Fold) Text() string { return Printable(f.Summary) }
func (f Fold) HTML() string {
	return Paragraph(f.Summary).HTML() + FoldStart + f.Content.HTML() + FoldEnd
}

// FoldStart and FoldEnd enclose a Fold's content. Its text is escaped, so it cannot end the comment.
const FoldStart, FoldEnd = "<!--folded\n", "\nfolded-->"

func enclose(before, text, after string) string {
	if text == "" {
		return ""
	}
	return before + Escape(text) + after
}
