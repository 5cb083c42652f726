package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

const (
	// A line with more points than this has no markers.
	mostMarkers = 20
	// A line is drawn this many segments at a time, since the cost of
	// rasterizing one stroke can grow with the square of its length.
	strokeLength = 32
)

// strips puts the points in order, and gathers those within one point of the
// page. Only a strip's extremes can be seen, and rasterizing the rest of a long,
// jagged line would take minutes.
func (a area) strips(points []point) (strips [][]point) {
	points = slices.SortedStableFunc(slices.Values(points), func(p, q point) int { return cmp.Compare(p.across, q.across) })
	first := 0
	for i := range points {
		if i+1 == len(points) || length(a.beyond(points[i+1].across, 0).Sub(a.beyond(points[first].across, 0))) > 1.001 {
			strips, first = append(strips, points[first:i+1]), i+1
		}
	}
	return strips
}

func (a area) line(series int, points []point) {
	var path []vg.Point
	for _, strip := range a.strips(points) {
		low, high := 0, 0
		for i, p := range strip {
			if p.along < strip[low].along {
				low = i
			} else if p.along > strip[high].along {
				high = i
			}
		}
		for _, i := range slices.Compact([]int{min(low, high), max(low, high)}) {
			path = append(path, a.beyond(strip[i].across, strip[i].along))
		}
	}
	for first := 0; first < len(path)-1; first += strokeLength {
		strokes := [][]vg.Point{path[first:min(first+strokeLength+1, len(path))]}
		if a.limited() {
			strokes = a.ClipLinesXY(strokes...)
		}
		a.StrokeLines(lineOf(series), strokes...)
	}
	if len(points) <= mostMarkers {
		for _, p := range points {
			if a.shows(p) {
				a.DrawGlyphNoClip(glyphOf(series), a.at(p.across, p.along))
			}
		}
	}
}

func (p point) hasBounds() bool { return !math.IsNaN(p.lower) && !math.IsNaN(p.upper) }

func (a area) band(series int, points []point) {
	var envelope []point
	for _, strip := range a.strips(slices.DeleteFunc(slices.Clone(points), func(p point) bool { return !p.hasBounds() })) {
		whole := strip[0]
		for _, p := range strip {
			whole.lower, whole.upper = min(whole.lower, p.lower), max(whole.upper, p.upper)
		}
		envelope = append(envelope, whole)
	}
	if len(envelope) < 2 {
		a.errorBars(series, envelope)
		return
	}
	outline := make([]vg.Point, 2*len(envelope))
	for i, p := range envelope {
		outline[i], outline[len(outline)-1-i] = a.beyond(p.across, p.upper), a.beyond(p.across, p.lower)
	}
	if a.limited() {
		outline = a.ClipPolygonXY(outline)
	}
	a.FillPolygon(translucent(hue(series), 0.22), outline)
}
