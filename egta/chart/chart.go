// Package chart draws frames, games and results. A chart shows in a notebook as
// SVG, and encodes as SVG, PNG or PDF. It has its own white ground, so it reads
// the same in any theme, and its colours suit colour-blind readers.
package chart

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"

	"github.com/nashbook/nashbook/internal/markup"
)

// A Chart is a picture. It never changes.
type Chart struct {
	// summary says what the picture shows, for those who cannot see it.
	summary     string
	title, note string
	checksum    checksum
	// size and draw are those of the body, between the title and the note.
	size vg.Point
	draw func(draw.Canvas)
}

const (
	margin      = 10
	titleHeight = 22
	noteHeight  = 16
	pngDPI      = 192
)

// WithTitle returns the chart with another title.
func (c *Chart) WithTitle(title string) *Chart {
	titled := *c
	titled.title = title
	return &titled
}

// String says in one line what the chart shows.
func (c *Chart) String() string {
	text := c.summary + "."
	if c.title != "" {
		text = c.title + ": " + text
	}
	return markup.Printable("[" + strings.TrimSuffix(strings.TrimSpace(text+" "+c.note), ".") + "]")
}

// SimpleRender maps MIME types to the chart's display in a notebook.
func (c *Chart) SimpleRender() map[string]any {
	return map[string]any{"text/plain": c.String(), "image/svg+xml": c.svg(c.checksum.element())}
}

// Encode returns the chart as a file in the format "svg", "png" or "pdf".
func (c *Chart) Encode(format string) ([]byte, error) {
	size := c.fullSize()
	var file io.WriterTo
	switch format {
	case "svg":
		return []byte(c.svg("")), nil
	case "png":
		canvas := vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(pngDPI))
		c.paint(pngCanvas{canvas})
		file = vgimg.PngCanvas{Canvas: canvas}
	case "pdf":
		canvas := vgpdf.New(size.X, size.Y)
		c.paint(pdfCanvas{canvas})
		file = canvas
	default:
		return nil, fmt.Errorf("a chart cannot be written as %q; use svg, png or pdf", format)
	}
	var b bytes.Buffer
	_, err := file.WriteTo(&b)
	return b.Bytes(), err
}

func (c *Chart) svg(preamble string) string {
	canvas := newSVG()
	canvas.body.WriteString(preamble)
	c.paint(canvas)
	return canvas.document(c.fullSize(), strings.TrimSuffix(c.String()[1:], "]"))
}

func (c *Chart) fullSize() vg.Point {
	size := c.size.Add(vg.Point{X: 2 * margin, Y: 2 * margin})
	if c.title != "" {
		size.Y += titleHeight
	}
	if c.note != "" {
		size.Y += noteHeight
	}
	return size
}

func (c *Chart) paint(canvas vg.Canvas) {
	size := c.fullSize()
	body := draw.NewCanvas(canvas, size.X, size.Y)
	fill(body, white, body.Rectangle)
	body = draw.Crop(body, margin, -margin, margin, -margin)
	if c.title != "" {
		body.Max.Y -= titleHeight
		body.FillText(titleStyle, vg.Point{X: margin, Y: body.Max.Y + 8}, fit(titleStyle, c.title, c.size.X))
	}
	if c.note != "" {
		body.FillText(noteStyle, body.Min, fit(noteStyle, c.note, c.size.X))
		body.Min.Y += noteHeight
	}
	c.draw(body)
}
