package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// A legend's labels are cut at longestLabel, and an axis's at longestCategory.
	longestLabel, longestCategory = 170, 240
	// widestRow is the most that the panels of a row are widened to, for their labels.
	widestRow     = 780
	captionHeight = 16
	panelGap      = 12
	// mostSidewaysBars fit on a screen.
	mostSidewaysBars = 30
	// A heat map grows to label up to mostLabelledCells rows and columns, each labelRoom wide.
	mostLabelledCells, labelRoom = 60, 10
	// axisRoom is about what an axis of numbers or short labels takes from its panel.
	axisRoom = 45
)

// panelSizes are for one, two and three panels in a row.
var panelSizes = []vg.Point{{X: 420, Y: 260}, {X: 275, Y: 215}, {X: 200, Y: 180}}

func (fig *figure) chart() *Chart {
	summary, panels := fig.summary(), len(fig.panels.list)
	tiles := fig.arrange()
	panel, key := fig.panelSize(tiles), fig.key()
	size := vg.Point{
		X: vg.Length(tiles.Cols)*(panel.X+panelGap) - panelGap + key.size.X,
		Y: max(vg.Length(tiles.Rows)*(panel.Y+panelGap)-panelGap, key.size.Y),
	}
	return &Chart{summary: summary, figure: fig, note: fig.note(), rest: fig.rest(panel), checksum: fig.checksum(), size: size, draw: func(c draw.Canvas) {
		key.draw(draw.Crop(c, size.X-key.size.X, 0, 0, 0))
		c.Max.X -= key.size.X
		for i := range panels {
			fig.drawPanel(tiles.At(c, i%tiles.Cols, i/tiles.Cols), i)
		}
	}}
}

// arrange makes room for every label: first with fewer panels in a row, and
// then by turning the figure sideways. A few bars turn sooner, since words are
// hard to read upright.
func (fig *figure) arrange() draw.Tiles {
	panels := len(fig.panels.list)
	columns := min(panels, 3)
	if panels == 4 {
		columns = 2
	}
	if !fig.sideways && fig.labelsAll(&fig.across) {
		fewWords := fig.kind == bar && panels == 1 && len(fig.across.categories.list) <= mostSidewaysBars && wording.Numerals(fig.across.categories.list) == nil
		if fit := int(widestRow / fig.across.widthForLabels()); fit > 0 && (!fewWords || !fig.crowded(&fig.across, panelSizes[0].X)) {
			columns = min(columns, fit)
		} else {
			fig.sideways, fig.turned = true, true
		}
	}
	if fig.kind == heatmap && fig.crowded(&fig.across, panelSizes[columns-1].X) {
		columns = min(columns, max(1, int(widestRow/fig.widthForCells())))
	}
	return draw.Tiles{Cols: columns, Rows: (panels + columns - 1) / columns, PadX: panelGap, PadY: panelGap}
}

// labelsAll says that no category may go without its label. Those of a heat map
// or of a long run of numbers may.
func (fig *figure) labelsAll(a *axis) bool {
	const mostNumerals = 60
	return a.categories != nil && fig.kind != heatmap && (len(a.categories.list) <= mostNumerals || wording.Numerals(a.categories.list) == nil)
}

// widthForLabels is that of a panel in which they just fit, standing upright.
func (a *axis) widthForLabels() vg.Length {
	return axisRoom + labelRoom*vg.Length(len(a.categories.list)+1)
}

// widthForCells is widthForLabels for a heat map, whose rows have labels too.
func (fig *figure) widthForCells() vg.Length {
	return axisRoom + widest(smallStyle, fig.along.labels) + labelRoom*vg.Length(min(len(fig.across.labels), mostLabelledCells)+1)
}

// axes returns the horizontal axis, then the vertical one.
func (fig *figure) axes() (x, y *axis) {
	if fig.sideways {
		return &fig.along, &fig.across
	}
	return &fig.across, &fig.along
}

// panelSize grows with the categories, so that each keeps its label if it can.
func (fig *figure) panelSize(tiles draw.Tiles) vg.Point {
	size := panelSizes[tiles.Cols-1]
	x, y := fig.axes()
	if y.categories != nil {
		n := vg.Length(len(y.categories.list))
		size.X += max(0, widest(smallStyle, y.labels)-60)
		if fig.kind == heatmap {
			size.Y = max(size.Y, min(50+13*n, max(520, 70+labelRoom*min(n, mostLabelledCells))))
		} else {
			size.Y = min(60+n*max(18, 6+5*vg.Length(fig.abreast)), max(1000, 60+11*n))
		}
	}
	if fig.crowded(x, size.X) {
		size.Y += widest(smallStyle, x.labels)
		if size.X = max(size.X, min(x.widthForLabels(), widestRow/vg.Length(tiles.Cols))); fig.kind == heatmap {
			size.X = max(size.X, fig.widthForCells())
		}
	}
	return size
}

// crowded reports whether the categories' labels must stand upright to fit.
func (fig *figure) crowded(a *axis, panelWidth vg.Length) bool {
	if a.categories == nil {
		return false
	}
	width, n := widest(smallStyle, a.labels), vg.Length(len(a.categories.list))
	if width <= 16 {
		return fig.labelsAll(a) && max(10, width+4)*n > panelWidth-45
	}
	if fig.kind == heatmap {
		panelWidth -= max(0, widest(smallStyle, fig.along.labels)-60)
	}
	return (width+5)*n > panelWidth-70
}

// strides gives how many categories there are to each label, along the width and the height of a panel.
func (fig *figure) strides(panel vg.Point) (strides [2]int) {
	x, y := fig.axes()
	lengths := [2]vg.Length{panel.X - max(axisRoom, 25+widest(smallStyle, y.labels)), panel.Y - axisRoom}
	if fig.crowded(x, panel.X) {
		lengths[1] -= widest(smallStyle, x.labels)
	}
	for i, a := range []*axis{x, y} {
		room := vg.Length(labelRoom)
		if width := widest(smallStyle, a.labels); width <= 16 {
			room = max(room, width+4)
		}
		if strides[i] = 1; a.categories != nil && !fig.labelsAll(a) {
			strides[i] = max(1, int(math.Ceil(float64(room*vg.Length(len(a.labels))/lengths[i]))))
		}
	}
	return strides
}

func (fig *figure) captions(panelWidth vg.Length) []string {
	return shortened(bold(labelStyle), fig.panels.list, panelWidth-axisRoom)
}

// rest says how to see the labels that a panel of some size has no room for.
func (fig *figure) rest(panel vg.Point) string {
	x, y := fig.axes()
	text := inFull(isCut(slices.Concat(x.labels, y.labels, fig.captions(panel.X), shortened(smallStyle, fig.series.list, longestLabel))))
	panel.Y -= captionHeight
	for i, stride := range fig.strides(panel) {
		if stride > 1 && wording.Numerals([]*axis{x, y}[i].labels) == nil {
			return strings.TrimSpace("Only some labels fit; plot part of the frame, or of the game's payoffs, to see each. " + text)
		}
	}
	return text
}

func inFull(cut bool) string {
	if cut {
		return "Names are shortened at “…”; a table of the same data has them in full."
	}
	return ""
}

func (fig *figure) drawPanel(c draw.Canvas, panel int) {
	caption := fig.captions(c.Size().X)[panel]
	if len(fig.panels.list) > 1 || caption != "" {
		c.Max.Y -= captionHeight
	}
	p := plot.New()
	p.BackgroundColor = nil
	x, y := fig.axes()
	strides := fig.strides(c.Size())
	fig.setAxis(&p.X, x, c.Size().X, 60, strides[0])
	fig.setAxis(&p.Y, y, c.Size().Y, 28, strides[1])
	if fig.crowded(x, c.Size().X) {
		p.X.Tick.Label = aligned(p.X.Tick.Label, text.XRight, text.YCenter)
		p.X.Tick.Label.Rotation = math.Pi / 2
	}
	if y.categories != nil { // they read from the top down
		p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
	p.Add(marks{fig, panel})
	p.Draw(c)
	area, style := p.DataCanvas(c), aligned(bold(labelStyle), text.XCenter, text.YBottom)
	c.FillText(style, vg.Point{X: min(area.Center().X, c.Max.X-style.Width(caption)/2), Y: c.Max.Y + 4}, caption)
}

// setAxis styles one of gonum's axes, with a number about every spacing, or a category every stride.
func (fig *figure) setAxis(to *plot.Axis, a *axis, length, spacing vg.Length, stride int) {
	to.Min, to.Max = a.limits(fig.hasBars() && a == &fig.along)
	to.Label.Text, to.Label.Padding = fit(labelStyle, a.label, length-40), 4
	to.Label.TextStyle = aligned(labelStyle, text.XCenter, text.YBottom)
	to.Tick.Label = aligned(smallStyle, to.Tick.Label.XAlign, to.Tick.Label.YAlign)
	to.Color, to.Tick.Color, to.Tick.Length, to.Padding = grey, grey, 3, 0
	if a.categories == nil {
		to.Tick.Marker = plot.ConstantTicks(a.numberTicks(to.Min, to.Max, max(5, int(length/spacing))))
		return
	}
	var ticks plot.ConstantTicks
	for i := 0; i < len(a.labels); i += stride {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: a.labels[i]})
	}
	to.Tick.Marker = ticks
}

func (fig *figure) summary() string {
	x, y := fig.axes()
	summary := fmt.Sprintf("%s chart of %s against %s", fig.kind, y.label, x.label)
	switch fig.kind {
	case histogram:
		summary = "histogram of " + x.label
	case intervals:
		summary = fmt.Sprintf("intervals of %s by %s", fig.along.label, fig.across.label)
	case heatmap:
		summary = fmt.Sprintf("heat map of %s by %s and %s", fig.shade.label, y.label, x.label)
	}
	if fig.legendTitle != "" {
		summary += ", by " + fig.legendTitle
	}
	if n := len(fig.panels.list); n > 1 {
		summary += fmt.Sprintf(", in %d panels", n)
	}
	return summary
}

func (fig *figure) note() string {
	if fig.leftOut == 0 {
		return ""
	}
	reasons := []string{"unknown", "infinite"}
	if fig.across.log || fig.along.log {
		reasons = append(reasons, "not above zero on a log axis")
	}
	return fmt.Sprintf("Left out: %s %s.", wording.Count(fig.leftOut, "value that is", "values that are"), wording.List(reasons, "or"))
}
