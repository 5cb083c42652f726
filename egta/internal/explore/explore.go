// Package explore chooses the points of some intervals that are worth trying, where nothing bounds
// what lies between them. It promises nothing.
package explore

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/internal/unlisted"
)

// Distances are shares of an interval's width.
const (
	// The first points lie on a grid of so many steps, and there are as many for each dimension.
	gridSteps = 8
	// A good point gets a neighbour one step away, unless it has one within near.
	near = 1.5 / gridSteps
	// Where a payoff is a parabola, no point between two neighbours beats the better by more than
	// a quarter of their difference. So a difference of steep times the tolerance calls for one
	// between them, down to the distance finest.
	steep, finest = 4, 1.0 / 4096
	// leaders is the number of best points that get neighbours.
	leaders = 2
)

// bases are those of Halton's sequence, one for each of unlisted.MaxDimensions.
var bases = []int{2, 3, 5, 7, 11, 13}

// First spreads some points over the intervals, from the middle.
func First(dimensions []unlisted.Dimension) (points []unlisted.Point) {
	free := len(slices.DeleteFunc(slices.Clone(dimensions), func(d unlisted.Dimension) bool { return d.Lo == d.Hi }))
	for i := 0; i == 0 || len(points) <= gridSteps*free && i < 100*gridSteps; i++ {
		p := make(unlisted.Point, len(dimensions))
		for d, dimension := range dimensions {
			share := math.Mod(0.5+halton(i, bases[d]), 1)
			p[d] = Along(dimension, dimension.Lo, math.Floor(share*(gridSteps+1))/gridSteps)
		}
		points = unlisted.With(points, p)
	}
	return points
}

func halton(i, base int) (share float64) {
	for unit := 1.0; i > 0; i /= base {
		unit /= float64(base)
		share += float64(unit * float64(i%base))
	}
	return share
}

// Along moves a number by a share of its interval, within it. It drops the digits that only rounding made.
func Along(d unlisted.Dimension, x, share float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x+float64(share*(d.Hi-d.Lo)), 'g', 13, 64), 64)
	if math.Abs(x) < 1e-13*(d.Hi-d.Lo) {
		x = 0
	}
	return min(max(x, d.Lo), d.Hi)
}

// Next gives new points around the best ones so far. It takes an estimate of each point's worth, or NaN.
// Unless wide is set, it only adds points where the worth changes by more than a tolerance allows.
func Next(dimensions []unlisted.Dimension, points []unlisted.Point, worth []float64, tolerance float64, wide bool) []unlisted.Point {
	order := make([]int, len(points))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(worth[b], worth[a]) })
	all := points
	for rank, best := range order[:min(leaders, len(order))] {
		for d, dimension := range dimensions {
			for _, direction := range []float64{-1, 1} {
				step := line{points, worth, best, d, direction / (dimension.Hi - dimension.Lo)}.step(tolerance, wide, rank == 0)
				p := slices.Clone(points[best])
				if p[d] = Along(dimension, p[d], direction*step); step > 0 {
					all = unlisted.With(all, p)
				}
			}
		}
	}
	return all[len(points):]
}

// A line is the points that differ from a best one in a single dimension. scale turns a difference
// into a distance, which is positive ahead.
type line struct {
	points          []unlisted.Point
	worth           []float64
	best, dimension int
	scale           float64
}

// step is how far ahead a new point should lie, or 0.
func (l line) step(tolerance float64, wide, first bool) float64 {
	ahead, fall := l.nearest(1, 0)
	behind, rise := l.nearest(-1, 0)
	if ahead > near && (wide || first && (behind > near || rise > tolerance)) {
		return 1.0 / gridSteps
	} else if !first || ahead > near || ahead <= finest {
		return 0
	}
	// Two points that are worth the same may have a peak between them, which shows in a third.
	beyond, further := l.nearest(1, ahead)
	bend := 2 * max(rise/(behind*(behind+ahead)), (further-fall)/(beyond*beyond)) * ahead * ahead
	switch {
	case fall > steep*steep*tolerance:
		return ahead / 4
	case fall > steep*tolerance || bend > steep*tolerance:
		return ahead / 2
	}
	return 0
}

// nearest gives the least distance above one, ahead or behind, and how much less the point there is worth.
func (l line) nearest(direction, above float64) (distance, fall float64) {
	distance = math.Inf(1)
	from, d := l.points[l.best], l.dimension
	for i, p := range l.points {
		if away := float64((p[d] - from[d]) * l.scale * direction); away > above && away < distance && slices.Equal(p[:d], from[:d]) && slices.Equal(p[d+1:], from[d+1:]) {
			distance, fall = away, l.worth[l.best]-l.worth[i]
		}
	}
	return distance, fall
}
