package chart

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A key explains the colours. It stands to the right of the data, never on it.
type key struct {
	size vg.Point
	draw func(draw.Canvas)
}

const (
	keyIndent = 12
	keyLine   = 14
)

func (fig *figure) key() key {
	k := key{draw: func(draw.Canvas) {}}
	if fig.kind == heatmap {
		k = fig.colorBar()
	} else if fig.legendTitle != "" || len(fig.series.list) > 1 {
		k = legend(fig.legendTitle, fig.series.list, fig.sample)
	}
	if fig.highlights != nil {
		k = k.above(highlightKey())
	}
	if fig.rule != nil {
		k = k.above(legend("", []string{fig.rule.label}, func(c draw.Canvas, _ int, at vg.Point) {
			c.StrokeLine2(ruleStyle, at.X-9, at.Y, at.X+9, at.Y)
		}))
	}
	return k
}

func (k key) above(other key) key {
	return key{vg.Point{X: max(k.size.X, other.size.X), Y: k.size.Y + other.size.Y}, func(c draw.Canvas) {
		k.draw(c)
		other.draw(draw.Crop(c, 0, 0, 0, -k.size.Y))
	}}
}

// legend lists names, each after a sample that it has drawn round a point.
func legend(title string, names []string, sample func(c draw.Canvas, i int, at vg.Point)) key {
	const sampleWidth = 24
	heading, entry := aligned(bold(smallStyle), text.XLeft, text.YCenter), aligned(smallStyle, text.XLeft, text.YCenter)
	title = fit(heading, title, longestLabel)
	labels := shortened(smallStyle, names, longestLabel)
	width := keyIndent + max(heading.Width(title), sampleWidth+widest(entry, labels))
	return key{vg.Point{X: width, Y: keyLine * vg.Length(len(names)+1)}, func(c draw.Canvas) {
		at := vg.Point{X: c.Min.X + keyIndent, Y: c.Max.Y - keyLine/2}
		c.FillText(heading, at, title)
		for i, label := range labels {
			at.Y -= keyLine
			sample(c, i, at.Add(vg.Point{X: 9, Y: -1}))
			c.FillText(entry, at.Add(vg.Point{X: sampleWidth}), label)
		}
	}}
}

func (fig *figure) sample(c draw.Canvas, series int, at vg.Point) {
	if fig.hasBars() {
		fill(c, fig.barColor(series), around(at, 7, 4.5))
		return
	}
	if fig.kind != scatter {
		c.StrokeLine2(lineOf(series), at.X-9, at.Y, at.X+9, at.Y)
	}
	c.DrawGlyphNoClip(glyphOf(series), at)
}

// barColor lets histograms that overlap show through each other.
func (fig *figure) barColor(series int) color.Color {
	if fig.kind == histogram && len(fig.series.list) > 1 {
		return translucent(hue(series), 0.55)
	}
	return fillOf(series)
}
