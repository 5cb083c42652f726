// Package chart draws frames, games and results. A chart shows in a notebook as
// SVG, and encodes as SVG, PNG or PDF. In a notebook it follows a dark theme, and
// as a file it is always on white. Its colours suit colour-blind readers.
package chart

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/markup"
)

// A Chart is a picture. It never changes.
type Chart struct {
	// summary says what the picture shows, for those who cannot see it.
	summary     string
	title, note string
	// rest says how to see what there was no room for. It is drawn after the note.
	rest     string
	checksum checksum
	// size and draw are those of the body, between the title and the note.
	size vg.Point
	draw func(draw.Canvas)
	// figure is nil unless the chart has one pair of axes.
	figure *figure
	// roads is nil unless the chart is a network.
	roads *roadMap
}

const (
	margin      = 10
	titleHeight = 22
	noteLine    = 11
	noteGap     = 5
	pngDPI      = 192
)

// WithTitle returns the chart with another title.
func (c *Chart) WithTitle(title string) *Chart {
	titled := *c
	titled.title = title
	return &titled
}

// WithLimits returns the chart with the ends of its axes set. A nil range, or
// an infinite end, still fits the data. What lies outside is not drawn.
func (c *Chart) WithLimits(x, y *game.Range) (*Chart, error) {
	if x == nil && y == nil {
		return c, nil
	}
	if c.figure == nil {
		return nil, errors.New("this chart has no single pair of axes whose limits could be set")
	}
	fig := *c.figure
	horizontal, vertical := fig.axes()
	if fig.turned {
		horizontal, vertical = vertical, horizontal
	}
	if err := cmp.Or(horizontal.setLimits("x", x), vertical.setLimits("y", y), fig.fitAxes()); err != nil {
		return nil, err
	}
	return fig.chart().wordedAs(c), nil
}

// WithColorLimits returns a heat map or a network with the ends of its colours set, so that
// several can share a scale. What lies outside has the colour of the nearer end.
func (c *Chart) WithColorLimits(limits *game.Range) (*Chart, error) {
	switch {
	case limits == nil:
		return c, nil
	case c.roads != nil:
		roads, scale := *c.roads, *c.roads.scale
		roads.scale = &scale
		if err := scale.limitShades(limits); err != nil {
			return nil, err
		}
		return roads.chart().wordedAs(c), nil
	case c.figure == nil || c.figure.kind != heatmap:
		return nil, errors.New("only a heat map or a network has a scale of colours whose limits could be set")
	}
	fig := *c.figure
	if err := fig.limitShades(limits); err != nil {
		return nil, err
	}
	return fig.chart().wordedAs(c), nil
}

func (c *Chart) wordedAs(other *Chart) *Chart {
	c.summary, c.title, c.note = other.summary, other.title, other.note
	return c
}

// withNote adds a sentence below the chart.
func (c *Chart) withNote(format string, args ...any) *Chart {
	c.note = strings.TrimSpace(fmt.Sprintf(format, args...) + " " + c.note)
	return c
}

// of marks the chart of a table whose payoffs are not the true ones.
func (c *Chart) of(t *game.Table) *Chart {
	if c != nil && t.Caveat != "" {
		c.withNote("These payoffs are only estimates.")
	}
	return c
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
	var shades []color.NRGBA
	if c.roads != nil {
		shades = roadShades()
	}
	return map[string]any{"text/plain": c.String(), "image/svg+xml": c.svg(c.checksum.element() + darkTheme(shades))}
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
	if lines := c.noteLines(); lines != nil {
		size.Y += noteGap + noteLine*vg.Length(len(lines))
	}
	return size
}

func (c *Chart) noteLines() []string { return wrapped(noteStyle, c.note+" "+c.rest, c.size.X) }

func (c *Chart) paint(canvas vg.Canvas) {
	size := c.fullSize()
	body := draw.NewCanvas(canvas, size.X, size.Y)
	fill(body, white, body.Rectangle)
	body = draw.Crop(body, margin, -margin, margin, -margin)
	if c.title != "" {
		body.Max.Y -= titleHeight
		body.FillText(titleStyle, vg.Point{X: margin, Y: body.Max.Y + 8}, fit(titleStyle, c.title, c.size.X))
	}
	if lines := c.noteLines(); lines != nil {
		for _, line := range slices.Backward(lines) {
			body.FillText(noteStyle, body.Min, fit(noteStyle, line, c.size.X))
			body.Min.Y += noteLine
		}
		body.Min.Y += noteGap
	}
	c.draw(body)
}
