package chart

import (
	"fmt"
	"image/color"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/internal/markup"
)

var (
	white = rgb(0xffffff)
	ink   = rgb(0x222222)
	grey  = rgb(0x666666)
	faint = rgb(0xe5e5e5)
	// onPale and onDark go on colours that are the same in every theme.
	onPale, onDark = rgb(0x202020), rgb(0xfefefe)

	// hues are Okabe and Ito's colours for colour-blind readers, with the
	// yellow, which is weak on white, last.
	hues = []color.NRGBA{
		rgb(0x0072b2), rgb(0xe69f00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xd55e00), rgb(0x56b4e9), rgb(0x333333), rgb(0xf0e442),
	}
	glyphs = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}
	dashes = [][]vg.Length{nil, {5, 3}, {1.5, 2}}

	titleStyle = bold(lettering(12, ink))
	labelStyle = lettering(10, ink)
	smallStyle = lettering(9, ink)
	noteStyle  = lettering(8.5, grey)
)

// darkTheme swaps the colours of the ground and of what stands on it. An SVG
// image takes its colour scheme from the page around it, which JupyterLab sets.
// Where a viewer decides otherwise, the chart still has a ground of its own.
var darkTheme = func() string {
	var rules strings.Builder
	for _, swap := range [][2]color.NRGBA{
		{white, rgb(0x111111)}, {ink, rgb(0xe6e6e6)}, {grey, rgb(0xa0a0a0)}, {faint, rgb(0x333333)},
		{hues[0], rgb(0x2f8fd6)}, {hues[6], rgb(0xcccccc)}, {sinkColor, rgb(0x6b5413)},
	} {
		for _, property := range []string{"fill", "stroke"} {
			fmt.Fprintf(&rules, `[%[1]s="%s"]{%[1]s:%[3]s}`, property, hex(swap[0]), hex(swap[1]))
		}
	}
	return "<style>@media (prefers-color-scheme:dark){" + rules.String() + "}</style>\n"
}()

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

func translucent(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(opacity * 255)
	return c
}

func hue(series int) color.NRGBA { return hues[series%len(hues)] }

func lineOf(series int) draw.LineStyle {
	return draw.LineStyle{Color: hue(series), Width: 1.5, Dashes: dashes[series/len(hues)%len(dashes)]}
}

func glyphOf(series int) draw.GlyphStyle {
	return draw.GlyphStyle{Color: hue(series), Radius: 2.6, Shape: glyphs[series%len(glyphs)]}
}

// fillOf pales the hues each time that they come round again.
func fillOf(series int) color.NRGBA { return translucent(hue(series), 1/float64(1+series/len(hues))) }

func lettering(size vg.Length, c color.Color) text.Style {
	return text.Style{Color: c, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

func bold(style text.Style) text.Style {
	style.Font.Weight = xfont.WeightBold
	return style
}

func aligned(style text.Style, x text.XAlignment, y text.YAlignment) text.Style {
	style.XAlign, style.YAlign = x, y
	return style
}

// fit makes a label printable, and cuts it short to fit a width.
func fit(style text.Style, label string, width vg.Length) string {
	label = markup.Printable(markup.Clip(label, 200))
	for most := len([]rune(label)); most > 1 && style.Width(label) > width; {
		most = max(1, min(most-1, int(vg.Length(most)*width/style.Width(label))+1))
		label = markup.Clip(label, most)
	}
	return label
}

// elide is fit, but cuts from the middle, since the labels of profiles often
// differ only at their ends.
func elide(style text.Style, label string, width vg.Length) string {
	const longest = 200
	letters := []rune(markup.Printable(label))
	for kept := min(len(letters), longest); ; kept = min(kept-1, int(vg.Length(kept)*width/style.Width(label))+1) {
		if label = string(letters); kept < len(letters) {
			label = string(letters[:(kept+1)/2]) + "…" + string(letters[len(letters)-kept/2:])
		}
		if kept <= 1 || style.Width(label) <= width {
			return label
		}
	}
}

func widest(style text.Style, labels []string) vg.Length {
	var width vg.Length
	for _, label := range labels {
		width = max(width, style.Width(label))
	}
	return width
}

func fill(c draw.Canvas, paint color.Color, r vg.Rectangle) {
	c.SetColor(paint)
	c.Fill(r.Path())
}

func around(centre vg.Point, halfWidth, halfHeight vg.Length) vg.Rectangle {
	half := vg.Point{X: halfWidth, Y: halfHeight}
	return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
}
