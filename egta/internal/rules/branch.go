package rules

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/unlisted"
)

const (
	// narrowest is the least side that is halved, as a share of its interval's largest number.
	narrowest = 1e-14
	// Trying a box's middle only raises the best value found, which soon stops changing. So
	// it is done for the first boxes, and then for one in tryEvery.
	firstTries, tryEvery = 12, 4
	// pollEvery is the number of boxes between two looks at the context.
	pollEvery = 256
)

// A box is some strategies, with a bound on the mean utility of each.
type box struct {
	sides [unlisted.MaxDimensions]game.Range
	most  float64
}

// A brancher bounds the best mean utility over the plays that its response holds, by branch
// and bound. Its boxes always cover every strategy that could beat the best one found.
type brancher struct {
	response   unlisted.Response
	dimensions []unlisted.Dimension
	boxes      []box
	// order is a heap of the boxes' places, with the greatest bound first.
	order []int
	// best is the greatest mean so far. strategy is where it was found, or empty.
	best     float64
	strategy []float64
	// undefined explains the first strategy that had no utility.
	undefined error
	point     []float64
	columns   []unlisted.Column
}

func newBrancher(response unlisted.Response, dimensions []unlisted.Dimension) *brancher {
	b := &brancher{response: response, dimensions: dimensions, point: make([]float64, len(dimensions))}
	b.columns = columnsOf(b.point)
	return b
}

func (b *brancher) Len() int           { return len(b.order) }
func (b *brancher) Less(i, j int) bool { return b.boxes[b.order[i]].most > b.boxes[b.order[j]].most }
func (b *brancher) Swap(i, j int)      { b.order[i], b.order[j] = b.order[j], b.order[i] }
func (b *brancher) Push(any)           { b.order = append(b.order, len(b.boxes)-1) }
func (b *brancher) Pop() any           { b.order = b.order[:len(b.order)-1]; return nil }

// utility is that of one strategy in each play.
func (b *brancher) utility(strategy []float64) unlisted.Column {
	copy(b.point, strategy)
	return b.response.At(b.columns)
}

func (b *brancher) try(strategy []float64) {
	utility := b.utility(strategy)
	if value := mean(utility); value > b.best {
		b.best, b.strategy = value, append(b.strategy[:0], strategy...)
	} else if value != value && b.undefined == nil {
		b.undefined = checkDefined(b.response, 0, utility)
	}
}

// tryIn tries the strategy that is some share of the way through a box.
func (b *brancher) tryIn(x *box, share float64) {
	for d := range b.point {
		b.point[d] = between(x.sides[d].Lo, x.sides[d].Hi, share)
	}
	b.try(b.point)
}

// among gives the best mean of some strategies, or that of staying if it is greater.
func (b *brancher) among(strategies [][]float64, staying float64) float64 {
	b.best, b.strategy = staying, b.strategy[:0]
	for _, strategy := range strategies {
		b.try(strategy)
	}
	return b.best
}

// bound is among for all strategies. It comes within slack of the best, unless that takes
// more than so many halvings or the context ends. loosest then lies in the box that is to blame.
func (b *brancher) bound(ctx context.Context, staying, slack float64, halvings int) (most float64, loosest []float64) {
	b.among(nil, staying)
	whole := box{most: math.Inf(1)}
	for d, dimension := range b.dimensions {
		whole.sides[d] = game.Range{Lo: dimension.Lo, Hi: dimension.Hi}
	}
	b.tryIn(&whole, 0)
	b.tryIn(&whole, 1)
	b.boxes, b.order, most = append(b.boxes[:0], whole), append(b.order[:0], 0), staying
	for n := 0; len(b.order) > 0; n++ {
		top := b.boxes[b.order[0]]
		d := widest(top.sides[:], b.dimensions)
		if n < firstTries || n%tryEvery == 0 || d < 0 {
			b.tryIn(&top, 0.5)
		}
		if top.most <= b.best+slack {
			return max(most, b.best, top.most), nil
		}
		if d < 0 || n == halvings || n%pollEvery == pollEvery-1 && ctx.Err() != nil {
			b.tryIn(&top, 0.5)
			return max(most, b.best, top.most), slices.Clone(b.point)
		}
		heap.Pop(b)
		middle := between(top.sides[d].Lo, top.sides[d].Hi, 0.5)
		for _, side := range [2]game.Range{{Lo: top.sides[d].Lo, Hi: middle}, {Lo: middle, Hi: top.sides[d].Hi}} {
			half := top
			half.sides[d] = side
			if half.most = min(top.most, b.response.Most(half.sides[:len(b.point)], b.best+slack)); half.most <= b.best+slack {
				most = max(most, half.most)
			} else {
				b.boxes = append(b.boxes, half)
				heap.Push(b, nil)
			}
		}
	}
	return max(most, b.best), nil
}

// widest is the side to halve, or -1 if none can be.
func widest(sides []game.Range, dimensions []unlisted.Dimension) int {
	side, share := -1, 0.0
	for d, dimension := range dimensions {
		width := sides[d].Width()
		if width > narrowest*max(-dimension.Lo, dimension.Hi) && width/(dimension.Hi-dimension.Lo) > share {
			side, share = d, width/(dimension.Hi-dimension.Lo)
		}
	}
	return side
}
