package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func length(v vg.Point) vg.Length { return vg.Length(math.Hypot(float64(v.X), float64(v.Y))) }

// unit is the vector of length 1 along v, or the zero vector.
func unit(v vg.Point) vg.Point {
	if length(v) == 0 {
		return v
	}
	return v.Scale(1 / length(v))
}

func leftOf(v vg.Point) vg.Point { return vg.Point{X: -v.Y, Y: v.X} }

func arrowhead(c draw.Canvas, paint color.Color, tip, direction vg.Point, size vg.Length) {
	back := unit(direction).Scale(size)
	base, side := tip.Sub(back), leftOf(back).Scale(0.4)
	c.FillPolygon(paint, []vg.Point{tip, base.Add(side), base.Sub(side)})
}
