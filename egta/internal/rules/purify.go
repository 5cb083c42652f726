package rules

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// jumpFactor is how many times steeper than its neighbours a step must be to count as a jump.
	jumpFactor = 6
	// A rearranged rule has so many steps, and leaves out the rarest strategies at either end.
	rearrangedPoints, rarest = 128, 0.002
)

// blank is a rule that has everything but its strategies.
func (l *learner) blank(tolerance float64) unlisted.Rule {
	rule := unlisted.Rule{Dimensions: l.Dimensions, Signals: l.Signals, Shown: l.grid.shown()}
	eachPlace(lengths(l.grid.centres), func(cell int, place []int) {
		mark := unlisted.Mark{Signals: pointAt(l.grid.centres, place)}
		if c := &l.cells[cell]; c.weight > 0 && !l.Listed() {
			best := math.Inf(-1)
			for a, total := range c.total {
				if finite(c.prior[a]) {
					best = max(best, total)
				}
			}
			for _, side := range l.hullOf(func(a int) bool { return finite(c.prior[a]) && c.total[a] >= best-float64(tolerance*c.weight) }) {
				mark.From, mark.To = append(mark.From, side.Lo), append(mark.To, side.Hi)
			}
		}
		rule.Marks = append(rule.Marks, mark)
	})
	return rule
}

// hullOf holds the middles of some combinations of bins.
func (l *learner) hullOf(keep func(a int) bool) []game.Range {
	box := slices.Repeat([]game.Range{{Lo: math.Inf(1), Hi: math.Inf(-1)}}, len(l.middles))
	for d, middles := range l.middles {
		for a, x := range middles {
			if keep(a) {
				box[d] = game.Range{Lo: min(box[d].Lo, x), Hi: max(box[d].Hi, x)}
			}
		}
	}
	return box
}

// mixed is the average of the stage's lotteries.
func (l *learner) mixed(tolerance float64) unlisted.Rule {
	rule := l.blank(tolerance)
	rule.Grid = l.grid.cuts
	for cell := range l.cells {
		rule.Cells = append(rule.Cells, l.lottery(nil, l.cells[cell].learned(), leastChance))
	}
	return rule
}

// pure takes the middle of each lottery, and smooths those over so many cells on either side.
// A rival's best response feeds on the least ripple in a rule.
func (l *learner) pure(tolerance float64, reach int) unlisted.Rule {
	rule := l.blank(tolerance)
	if l.Listed() {
		l.thresholds(&rule)
		return rule
	}
	sizes := lengths(l.grid.centres)
	points, allowed := make([][]float64, len(l.cells)), make([][]game.Range, len(l.cells))
	for cell := range l.cells {
		c := &l.cells[cell]
		for d, b := range l.bins {
			points[cell] = append(points[cell], b.midmean(l.marginal(c.learned(), d)))
		}
		allowed[cell] = l.hullOf(func(a int) bool { return finite(c.prior[a]) })
	}
	// Each axis gains a point at either end, which takes after the cell beside it.
	for s, centres := range l.grid.centres {
		axis := centres
		if !l.grid.discrete[s] {
			axis = slices.Compact(slices.Concat([]float64{l.grid.ends[s].Lo}, centres, []float64{l.grid.ends[s].Hi}))
			points, allowed = smoothAlong(points, allowed, sizes, s, centres, axis, reach*len(centres)/cellsOfOne)
		}
		rule.Grid, sizes[s] = append(rule.Grid, axis), len(axis)
	}
	for i, point := range points {
		for d, x := range point {
			point[d] = min(max(x, allowed[i][d].Lo), allowed[i][d].Hi)
		}
	}
	rule.Points = points
	return rule
}

// rearranged is the pure rule that takes each strategy as often as the lotteries do, and rises
// or falls all along one private value as a smoothed rule mostly does. Rivals then face just
// what they learned against. It reports false where there is no such order.
func (l *learner) rearranged(smoothed unlisted.Rule) (unlisted.Rule, bool) {
	if len(l.Signals) != 1 || l.grid.discrete[0] || l.Listed() {
		return smoothed, false
	}
	all, sample := make([]float64, len(l.pieces)), l.grid.samples[0]
	for cell, before := 0, 0; cell < len(l.cells); cell++ {
		end := len(sample)
		if cell < len(l.grid.cuts[0]) {
			end, _ = slices.BinarySearch(sample, l.grid.cuts[0][cell])
		}
		vector.AddScaled(all, all, l.cells[cell].learned(), float64(end-before)/float64(len(sample)))
		before = end
	}
	rule := smoothed
	rule.Grid, rule.Points = [][]float64{nil}, nil
	var shares []float64
	for i := range rearrangedPoints + 1 {
		share := float64(i) / rearrangedPoints
		if x := sample[min(int(share*float64(len(sample))), len(sample)-1)]; i == 0 || x > rule.Grid[0][len(shares)-1] {
			rule.Grid[0], shares = append(rule.Grid[0], x), append(shares, min(max(share, rarest), 1-rarest))
			rule.Points = append(rule.Points, make([]float64, len(l.bins)))
		}
	}
	for d, b := range l.bins {
		rise, path, chances := 0.0, 0.0, l.marginal(all, d)
		for i := 2; i < len(smoothed.Points)-1; i++ {
			step := smoothed.Points[i][d] - smoothed.Points[i-1][d]
			rise, path = rise+step, path+math.Abs(step)
		}
		if math.Abs(rise) < path/2 {
			return smoothed, false
		}
		for i, share := range shares {
			if rise < 0 {
				share = 1 - share
			}
			rule.Points[i][d] = b.quantile(chances, share)
		}
	}
	return rule, true
}

func (b bins) quantile(chances []float64, share float64) float64 {
	for i, chance := range chances {
		if share < chance {
			return between(b[i].Lo, b[i].Hi, share/chance)
		}
		share -= chance
	}
	return b.whole().Hi
}

// midmean is the mean of the middle half of a lottery. An atom that fills it comes out exactly.
func (b bins) midmean(chances []float64) float64 {
	origin, sum, passed := math.NaN(), 0.0, 0.0
	for i, chance := range chances {
		if from, to := max(passed, 0.25), min(passed+chance, 0.75); from < to {
			x := between(b[i].Lo, b[i].Hi, ((from+to)/2-passed)/chance)
			if origin != origin {
				origin = x
			}
			sum += float64((to - from) * (x - origin))
		}
		passed += chance
	}
	return origin + float64(2*sum)
}

// smoothAlong moves a grid of points from some places on one axis to others.
func smoothAlong(points [][]float64, allowed [][]game.Range, sizes []int, s int, from, to []float64, reach int) ([][]float64, [][]game.Range) {
	n := len(points) / len(from) * len(to)
	moved, limits, line := make([][]float64, n), make([][]game.Range, n), make([]float64, len(from))
	eachLine(sizes, s, func(first, step int) {
		start := first/(step*len(from))*step*len(to) + first%step
		for d := range points[0] {
			for i := range line {
				line[i] = points[first+i*step][d]
			}
			for k, x := range to {
				i, _ := locate(from, x)
				moved[start+k*step], limits[start+k*step] = append(moved[start+k*step], fit(from, line, i, x, reach)), allowed[first+i*step]
			}
		}
	})
	return moved, limits
}

// fit gives, at x, the parabola that is nearest to the points around point i, up to any jump.
func fit(xs, ys []float64, i int, x float64, reach int) float64 {
	slope := func(k int) float64 { // from point k to the next
		k = min(max(k, 0), len(xs)-2)
		return math.Abs(ys[k+1]-ys[k]) / (xs[k+1] - xs[k])
	}
	jumps := func(k int) bool { return slope(k) > jumpFactor*max(slope(k-2), slope(k+2)) }
	terms := 3
	if x != xs[i] { // a parabola would run wild in a long tail
		reach, terms = max(reach, 1), 2
	}
	first, last := i, i
	for first > max(i-reach, 0) && !jumps(first-1) {
		first--
	}
	for last < min(i+reach, len(xs)-1) && !jumps(last) {
		last++
	}
	n := last - first + 1
	weights, residual := make([]float64, n), make([]float64, n)
	for k := range n {
		near := float64(first+k-i) / float64(reach+1)
		weights[k], residual[k] = 1-float64(near*near), ys[first+k]-ys[i]
	}
	dot := func(a, b []float64) (sum float64) {
		for k, w := range weights {
			sum += float64(w * a[k] * b[k])
		}
		return sum
	}
	// Gram-Schmidt on 1, x and x². Each basis has one more item, which is its value at x.
	var bases [][]float64
	y := ys[i]
	for degree := range min(terms, n/2+1) {
		basis := append(slices.Clone(xs[first:last+1]), x)
		for k, at := range basis {
			basis[k] = math.Pow(at-xs[i], float64(degree))
		}
		for _, earlier := range bases {
			vector.AddScaled(basis, basis, earlier, -dot(basis, earlier)/dot(earlier, earlier))
		}
		if size := dot(basis, basis); size > 0 {
			bases, y = append(bases, basis), y+float64(dot(residual, basis)/size*basis[n])
		}
	}
	return y
}

// thresholds gives each cell its likeliest strategy of a list. Along one private value that is
// continuous, a cut between two strategies moves as far as the cells beside it still mix them.
func (l *learner) thresholds(rule *unlisted.Rule) {
	likeliest, chances := make([]int, len(l.cells)), make([][]float64, len(l.cells))
	for cell := range l.cells {
		chances[cell] = l.cells[cell].learned()
		likeliest[cell] = slices.Index(chances[cell], slices.Max(chances[cell]))
	}
	only := func(a int) []unlisted.Piece {
		return []unlisted.Piece{{UpTo: 1, From: l.pieces[a].From, To: l.pieces[a].To}}
	}
	if len(l.Signals) != 1 || l.grid.discrete[0] {
		rule.Grid = l.grid.cuts
		for _, a := range likeliest {
			rule.Cells = append(rule.Cells, only(a))
		}
		return
	}
	edges := slices.Concat([]float64{l.grid.ends[0].Lo}, l.grid.cuts[0], []float64{l.grid.ends[0].Hi})
	rule.Grid, rule.Cells = [][]float64{nil}, append(rule.Cells, only(likeliest[0]))
	for cell := 1; cell < len(l.cells); cell++ {
		if below, above := likeliest[cell-1], likeliest[cell]; below != above {
			down, up := chances[cell-1][above]*(edges[cell]-edges[cell-1]), chances[cell][below]*(edges[cell+1]-edges[cell])
			rule.Grid[0], rule.Cells = append(rule.Grid[0], edges[cell]-float64(down)+float64(up)), append(rule.Cells, only(above))
		}
	}
	slices.Sort(rule.Grid[0])
	rule.Shown[0] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(rule.Shown[0], rule.Grid[0]))))
}
