package chart

import (
	"fmt"
	"image/color"
	"slices"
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
	// onPale and onDark go on colours that are the same in every theme, such as paper.
	paper          = rgb(0xfcfcfc)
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

// darkTheme is for a viewer that prefers dark. An SVG image cannot tell JupyterLab's dark theme
// from an exported page, which is white even on a dark computer. So it drops its ground, and takes
// colours that stand out from both. shades replace those of the ramp, if there are any.
func darkTheme(shades []color.NRGBA) string {
	var rules strings.Builder
	swap := func(scope string, from color.NRGBA, to string) {
		for _, property := range []string{"fill", "stroke"} {
			fmt.Fprintf(&rules, `%s[%[2]s="%s"]{%[2]s:%[4]s}`, scope, property, hex(from), to)
		}
	}
	swap("", white, "none")
	swap("", ink, "#7e7e7e")
	swap("", grey, "#797979")
	swap("", faint, "#80808040")
	swap("", hues[0], "#2f8fd6")
	swap("", hues[6], "#8a8a8a")
	opening := "<style>"
	for level, shade := range shades {
		// A page that holds its charts inline would give these to its heat maps too.
		opening = `<style class="roads">`
		swap(".roads~", shadeColor(level), hex(shade))
	}
	return opening + "@media (prefers-color-scheme:dark){" + rules.String() + "}</style>\n"
}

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

// shortened is fit for labels that must stay distinct.
func shortened(style text.Style, labels []string, width vg.Length) []string {
	return markup.Shorten(labels, func(label string) bool { return style.Width(label) <= width })
}

// isCut reports that some label was shortened.
func isCut(short []string) bool {
	return slices.ContainsFunc(short, func(label string) bool { return strings.Contains(label, "…") })
}

// wrapped breaks a text into lines that fit a width.
func wrapped(style text.Style, sentences string, width vg.Length) (lines []string) {
	for _, word := range strings.Fields(markup.Clip(sentences, 1000)) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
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
