package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A scatter chart with more points than this has small ones.
const mostLargeDots = 300

// marks draws the data of one panel, as a gonum plotter.
type marks struct {
	*figure
	panel int
}

// An area is a canvas with the scales of a panel.
type area struct {
	draw.Canvas
	*figure
	plot *plot.Plot
}

// at places a point, and keeps one that is infinite or out of limits on the edge.
func (a area) at(across, along float64) vg.Point { return a.near(across, along, 0) }

// beyond is at for a line or a band, which is clipped once it has been placed.
func (a area) beyond(across, along float64) vg.Point {
	if !a.limited() {
		return a.at(across, along)
	}
	return a.near(across, along, 1e4)
}

// near keeps a point within some widths of the area.
func (a area) near(across, along, widths float64) vg.Point {
	if a.sideways {
		across, along = along, across
	}
	share := func(axis plot.Axis, position float64) float64 {
		room := widths * (axis.Max - axis.Min)
		return axis.Norm(min(max(position, axis.Min-room), axis.Max+room))
	}
	return vg.Point{X: a.X(share(a.plot.X, across)), Y: a.Y(share(a.plot.Y, along))}
}

func (a area) limited() bool { return a.across.window != nil || a.along.window != nil }

func (a area) shows(p point) bool { return a.across.shows(p.across) && a.along.shows(p.along) }

func (m marks) Plot(c draw.Canvas, p *plot.Plot) {
	a := area{c, m.figure, p}
	a.grid()
	layers := map[string][]func(int, []point){
		line:      {a.band, a.line},
		scatter:   {a.errorBars, a.dots},
		intervals: {a.errorBars, a.dots},
		bar:       {a.bars, a.errorBars},
		histogram: {a.bars},
		heatmap:   {a.cells},
	}
	for _, layer := range layers[m.kind] {
		for series := range m.series.list {
			layer(series, m.points[m.panel][series])
		}
	}
	if a.rule != nil && a.along.shows(a.rule.at) {
		a.StrokeLines(ruleStyle, []vg.Point{a.at(math.Inf(-1), a.rule.at), a.at(math.Inf(1), a.rule.at)})
	}
	a.highlight(m.panel)
}

var ruleStyle = draw.LineStyle{Color: ink, Width: 1, Dashes: []vg.Length{4, 3}}

func (a area) grid() {
	style := draw.LineStyle{Color: faint, Width: 0.6}
	x, y := a.axes()
	for _, tick := range a.plot.X.Tick.Marker.Ticks(0, 0) {
		if at := a.X(a.plot.X.Norm(tick.Value)); x.categories == nil {
			a.StrokeLine2(style, at, a.Min.Y, at, a.Max.Y)
		}
	}
	for _, tick := range a.plot.Y.Tick.Marker.Ticks(0, 0) {
		if at := a.Y(a.plot.Y.Norm(tick.Value)); y.categories == nil {
			a.StrokeLine2(style, a.Min.X, at, a.Max.X, at)
		} else if edge := a.Y(a.plot.Y.Norm(tick.Value - 0.5)); !a.hasBars() {
			a.StrokeLine2(style, a.Min.X, edge, a.Max.X, edge)
		}
	}
}

// slot gives each series its own part of a category.
func (a area) slot(series int) (offset, width float64) {
	if a.across.categories == nil {
		return 0, a.binWidth
	}
	n := float64(a.abreast)
	return (float64(series%a.abreast) - (n-1)/2) * 0.8 / n, 0.8 / n
}

// dots skips those that would land on one already drawn.
func (a area) dots(series int, points []point) {
	glyph, drawn := glyphOf(series), map[[2]int]bool{}
	if len(points) > mostLargeDots {
		glyph.Radius = 1.2
	}
	offset, _ := a.slot(series)
	for _, p := range points {
		at := a.at(p.across+offset, p.along)
		if spot := [2]int{int(at.X + 0.01), int(at.Y + 0.01)}; !drawn[spot] && a.shows(p) && !math.IsNaN(p.along) {
			drawn[spot] = true
			a.DrawGlyphNoClip(glyph, at)
		}
	}
}

func (a area) errorBars(series int, points []point) {
	style, halfCap := draw.LineStyle{Color: hue(series), Width: 1.2}, vg.Point{X: 2}
	if a.kind == bar {
		style.Color = ink
	}
	if a.sideways {
		halfCap = vg.Point{Y: 2}
	}
	offset, _ := a.slot(series)
	for _, p := range points {
		if !p.hasBounds() || !a.across.shows(p.across) {
			continue
		}
		ends := []vg.Point{a.at(p.across+offset, p.lower), a.at(p.across+offset, p.upper)}
		a.StrokeLines(style, ends)
		for i, bound := range []float64{p.lower, p.upper} {
			if finite(bound) && a.along.shows(bound) {
				a.StrokeLines(style, []vg.Point{ends[i].Sub(halfCap), ends[i].Add(halfCap)})
			}
		}
	}
}

func (a area) bars(series int, points []point) {
	offset, width := a.slot(series)
	base := a.along.position(0)
	for _, p := range points {
		middle, half := p.across+offset, width*0.48
		fill(a.Canvas, a.barColor(series), vg.Rectangle{Min: a.at(middle-half, base), Max: a.at(middle+half, p.along)})
	}
}
