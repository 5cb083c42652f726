package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/egta/game"
)

const shades = 48

// ramp runs from pale yellow to dark blue and darkens all the way, so that it
// keeps its order in grey and for every kind of colour blindness.
var ramp = []color.NRGBA{rgb(0xfdf8cf), rgb(0xa8dbb8), rgb(0x45aec2), rgb(0x2468ac), rgb(0x14286e)}

func shadeColor(level int) color.NRGBA { return along(ramp, level) }

// roadShades replace the ramp for a network in a dark theme, where the busiest links would
// fade. They run from a dull grey to a bright orange.
func roadShades() (all []color.NRGBA) {
	for level := range shades {
		all = append(all, along([]color.NRGBA{rgb(0x4f5863), rgb(0x9566c4), rgb(0xff7a29)}, level))
	}
	return all
}

func along(ramp []color.NRGBA, level int) color.NRGBA {
	stop, share := math.Modf(float64(level*(len(ramp)-1)) / shades)
	from, to := ramp[int(stop)], ramp[int(stop)+1]
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (float64(b)-float64(a))*share + 0.501) }
	return color.NRGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 255}
}

func (fig *figure) level(p point) int {
	lo, hi := fig.shade.limits(false)
	return int(min(max(0, (p.shade-lo)/(hi-lo)*shades+1e-6), shades-1))
}

// limitShades sets the ends of the colours. An infinite end still fits the data.
func (fig *figure) limitShades(limits *game.Range) error {
	lo, hi := fig.shade.lo, fig.shade.hi
	if err := fig.shade.setLimits("color", limits); err != nil {
		return err
	}
	fig.shade.seen = false
	fig.shade.include(lo, hi)
	return nil
}

// cells paints one shade after another, which keeps the SVG short, then writes
// the values if they fit. The cells overlap a little, or the ground would show
// through their smoothed edges.
func (a area) cells(_ int, points []point) {
	labels, cell := make([]string, len(points)), a.cellSize()
	points = slices.SortedStableFunc(slices.Values(points), func(p, q point) int { return cmp.Compare(a.level(p), a.level(q)) })
	setCrisp(a.Canvas, true)
	for i, p := range points {
		fill(a.Canvas, shadeColor(a.level(p)), around(a.at(p.across, p.along), cell.X/2+min(0.4, cell.X/6), cell.Y/2+min(0.4, cell.Y/6)))
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(p.shade, 'g', 3, 64), 64)
		labels[i] = strconv.FormatFloat(rounded, 'g', -1, 64)
	}
	setCrisp(a.Canvas, false)
	style := aligned(smallStyle, text.XCenter, text.YCenter)
	if cell.Y < 11 || cell.X < 12 || cell.X < widest(style, labels)+3 {
		return
	}
	for i, p := range points {
		style.Color = a.contrast(p)
		a.FillText(style, a.at(p.across, p.along).Add(vg.Point{Y: 1}), labels[i])
	}
}

func (a area) cellSize() vg.Point { return a.at(0.5, -0.5).Sub(a.at(-0.5, 0.5)) }

// contrast is a colour that shows on a cell.
func (fig *figure) contrast(p point) color.NRGBA {
	if fig.level(p) > shades*3/5 {
		return onDark
	}
	return onPale
}

// A highlight is what a payoff is to its player.
type highlight int

const (
	bestResponse highlight = iota + 1
	inEquilibrium
)

// highlight draws the best responses first, so that no frame is covered.
func (a area) highlight(panel int) {
	if a.highlights == nil {
		return
	}
	cell := a.cellSize()
	for _, wanted := range []highlight{bestResponse, inEquilibrium} {
		for _, p := range a.points[panel][0] {
			if a.highlights[[3]int{panel, int(p.across), int(p.along)}] >= wanted {
				wanted.draw(a.Canvas, around(a.at(p.across, p.along), cell.X/2, cell.Y/2), a.contrast(p))
			}
		}
	}
}

// draw fills the cell's upper right corner for a best response, and frames it
// for an equilibrium.
func (h highlight) draw(c draw.Canvas, cell vg.Rectangle, corner color.Color) {
	side := min(cell.Size().X, cell.Size().Y)
	if h == bestResponse {
		leg := min(max(side*0.35, min(side, 4)), 11)
		c.FillPolygon(corner, []vg.Point{cell.Max, cell.Max.Sub(vg.Point{X: leg}), cell.Max.Sub(vg.Point{Y: leg})})
		return
	}
	c.SetLineStyle(draw.LineStyle{Color: hue(4), Width: min(max(side/8, 1), 2.5)})
	c.Stroke(cell.Path())
}

func highlightKey() key {
	return legend("", []string{"best response", "pure equilibrium"}, func(c draw.Canvas, i int, at vg.Point) {
		fill(c, shadeColor(shades/4), around(at, 8, 5))
		highlight(i+1).draw(c, around(at, 8, 5), onPale)
	})
}

func (fig *figure) colorBar() key {
	const barWidth, step = 10, 3
	lo, hi := fig.shade.limits(false)
	ticks, title := fig.shade.numberTicks(lo, hi, 6), fit(bold(smallStyle), fig.shade.label, longestLabel)
	width := bold(smallStyle).Width(title)
	for _, tick := range ticks {
		width = max(width, barWidth+4+smallStyle.Width(tick.Label))
	}
	return key{vg.Point{X: keyIndent + width, Y: 20 + shades*step}, func(c draw.Canvas) {
		foot := vg.Point{X: c.Min.X + keyIndent, Y: c.Max.Y - 20 - shades*step}
		c.FillText(bold(smallStyle), vg.Point{X: foot.X, Y: c.Max.Y - 12}, title)
		for level := range shades { // each runs to the top, so that no seams show
			fill(c, shadeColor(level), vg.Rectangle{
				Min: foot.Add(vg.Point{Y: vg.Length(level * step)}),
				Max: foot.Add(vg.Point{X: barWidth, Y: shades * step}),
			})
		}
		for _, tick := range ticks {
			at := foot.Add(vg.Point{X: barWidth + 4, Y: vg.Length((tick.Value-lo)/(hi-lo)*shades*step) + 1})
			c.FillText(aligned(smallStyle, text.XLeft, text.YCenter), at, tick.Label)
		}
	}}
}
