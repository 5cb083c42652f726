// Package rules finds and certifies equilibria of formulas whose strategies are the numbers
// of intervals, or rules for private values.
//
//   - The proof (docs/proofs/unlisted.md) rests on deal.go, which draws plays, zones.go, which
//     bounds the gains in advance, and gains.go and branch.go, which bound a best response.
//   - Candidates promise nothing. learn.go learns lotteries on the grids of grid.go, purify.go
//     turns them into pure rules, and search.go chooses what to test among the stages of stages.go.
//   - listing.go makes an ordinary game of some rules, for the methods that measure outcomes,
//     and frames.go shows them.
package rules

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/unlisted"
)

func at(column unlisted.Column, j int) float64 { return column[min(j, len(column)-1)] }

// upTo counts the items of a rising list that are at most x.
func upTo(list []float64, x float64) int {
	lo, n := 0, len(list)
	for n > 0 {
		half := n / 2
		if list[lo+half] <= x {
			lo += n - half
		}
		n = half
	}
	return lo
}

// cellOf finds the cell of the private values in one play.
func cellOf(cuts [][]float64, signals []unlisted.Column, j int) (cell int) {
	for s, axis := range cuts {
		cell = cell*(len(axis)+1) + upTo(axis, at(signals[s], j))
	}
	return cell
}

// IsMixed reports a rule that leaves something to chance.
func IsMixed(rule *unlisted.Rule) bool {
	return slices.ContainsFunc(rule.Cells, func(lottery []unlisted.Piece) bool {
		return len(lottery) > 1 || !slices.Equal(lottery[0].From, lottery[0].To)
	})
}

// Follow sets the strategy of each play, from the private values and, for a mixed rule, a
// number that is uniform on (0, 1).
func Follow(rule *unlisted.Rule, signals []unlisted.Column, chance unlisted.Column, strategy []unlisted.Column) {
	for j := range strategy[0] {
		if rule.Points != nil {
			interpolate(rule, signals, j, strategy)
			continue
		}
		lottery, u := rule.Cells[cellOf(rule.Grid, signals, j)], 0.0
		if chance != nil {
			u = at(chance, j)
		}
		k, before := 0, 0.0
		for n := len(lottery) - 1; n > 0; n /= 2 {
			if lottery[k+n/2].UpTo <= u {
				k += n - n/2
			}
		}
		if k > 0 {
			before = lottery[k-1].UpTo
		}
		piece := &lottery[k]
		for d, from := range piece.From {
			strategy[d][j] = between(from, piece.To[d], (u-before)/(piece.UpTo-before))
		}
	}
}

// between goes some of the way from one number to another, and never rounds past either.
func between(from, to, share float64) float64 {
	x := from + float64(share*(to-from))
	if (x > to) == (to > from) {
		return to
	}
	return x
}

// locate gives the last point of an axis that is at most x, or the first, and the share of
// the way to the next.
func locate(axis []float64, x float64) (int, float64) {
	i := upTo(axis, x) - 1
	if i < 0 || i == len(axis)-1 {
		return max(i, 0), 0
	}
	return i, (x - axis[i]) / (axis[i+1] - axis[i])
}

func interpolate(rule *unlisted.Rule, signals []unlisted.Column, j int, strategy []unlisted.Column) {
	if len(rule.Grid) != 1 {
		for d := range strategy {
			strategy[d][j] = interpolateFrom(rule, signals, j, d, 0, 0)
		}
		return
	}
	i, share := locate(rule.Grid[0], at(signals[0], j))
	from, to := rule.Points[i], rule.Points[min(i+1, len(rule.Points)-1)]
	for d := range strategy {
		strategy[d][j] = between(from[d], to[d], share)
	}
}

// interpolateFrom goes along the axes from s on, given the place on the earlier ones.
func interpolateFrom(rule *unlisted.Rule, signals []unlisted.Column, j, d, s, place int) float64 {
	if s == len(rule.Grid) {
		return rule.Points[place][d]
	}
	i, share := locate(rule.Grid[s], at(signals[s], j))
	place = place*len(rule.Grid[s]) + i
	x := interpolateFrom(rule, signals, j, d, s+1, place)
	if share > 0 {
		x = between(x, interpolateFrom(rule, signals, j, d, s+1, place+1), share)
	}
	return x
}

// hull gives a box that holds every strategy that a rule takes at some private values. With
// nil for those, it holds all that it ever takes.
func hull(rule *unlisted.Rule, signals []game.Range) []game.Range {
	box := slices.Repeat([]game.Range{{Lo: math.Inf(1), Hi: math.Inf(-1)}}, len(rule.Dimensions))
	take := func(strategy []float64) {
		for d, x := range strategy {
			box[d] = game.Range{Lo: min(box[d].Lo, x), Hi: max(box[d].Hi, x)}
		}
	}
	var visit func(s, place int)
	visit = func(s, place int) {
		switch {
		case s == len(rule.Grid) && rule.Points != nil:
			take(rule.Points[place])
			return
		case s == len(rule.Grid):
			for _, piece := range rule.Cells[place] {
				take(piece.From)
				take(piece.To)
			}
			return
		}
		axis := rule.Grid[s]
		first, last, size := 0, len(axis), len(axis)+1
		if signals != nil && signals[s].Lo <= signals[s].Hi {
			first, last = upTo(axis, signals[s].Lo), upTo(axis, signals[s].Hi)
		}
		if rule.Points != nil {
			first, last, size = max(first-1, 0), min(last, len(axis)-1), len(axis)
		}
		for i := first; i <= last; i++ {
			visit(s+1, place*size+i)
		}
	}
	visit(0, 0)
	return box
}

// eachPlace visits the points of a grid in order, the last axis varying fastest.
func eachPlace(sizes []int, visit func(number int, place []int)) {
	place := make([]int, len(sizes))
	for number := range product(sizes) {
		visit(number, place)
		for s := len(sizes) - 1; s >= 0; s-- {
			if place[s]++; place[s] < sizes[s] {
				break
			}
			place[s] = 0
		}
	}
}

func product(sizes []int) int {
	n := 1
	for _, size := range sizes {
		n *= size
	}
	return n
}

func lengths[List ~[]T, T any](lists []List) []int {
	sizes := make([]int, len(lists))
	for i, list := range lists {
		sizes[i] = len(list)
	}
	return sizes
}

// perAxis is how many places each of some axes gets, of about so many in all.
func perAxis(all, axes, fewest int) int {
	return max(fewest, int(math.Pow(float64(all), 1/float64(max(axes, 1)))+0.01))
}

// pointAt gives the numbers at a place of a grid.
func pointAt(grid [][]float64, place []int) (point []float64) {
	for s, i := range place {
		point = append(point, grid[s][i])
	}
	return point
}

// columnsOf makes a column of each number.
func columnsOf(numbers []float64) (columns []unlisted.Column) {
	for i := range numbers {
		columns = append(columns, numbers[i:i+1])
	}
	return columns
}
