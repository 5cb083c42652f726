package progressive

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
)

// estimates are a mean and a radius for each payoff, and what they rule out.
type estimates struct {
	means  *game.Table
	bounds game.Range
	precisions
	// alive marks the cells in use that have not been pruned.
	alive []bool
}

func newEstimates(shape *game.Shape, bounds game.Range) (*estimates, error) {
	means, err := game.NewTable(shape)
	if err != nil {
		return nil, err
	}
	n := shape.Cells()
	e := &estimates{means, bounds, precisions{kinds: make([]precisionKind, n)}, make([]bool, n)}
	shape.EachChoice(func(_ int, cells []int) bool {
		for _, cell := range cells {
			e.alive[cell] = true
		}
		return true
	})
	return e, nil
}

func (e *estimates) set(cell int, sum float64, samples int, radius float64) {
	// Only rounding can put a mean outside the range.
	e.means.Set(cell, min(max(sum/float64(samples), e.bounds.Lo), e.bounds.Hi))
	e.record(cell, precision{samples, radius})
}

func (e *estimates) radius(cell int) float64 { return e.precisionOf(cell).radius }

func (e *estimates) interval(cell int) game.Range {
	radius := e.radius(cell)
	if math.IsInf(radius, 1) {
		return e.bounds
	}
	mean := e.means.At(cell)
	return game.Range{Lo: mean - radius, Hi: mean + radius}
}

// widest is the greatest radius of the marked cells.
func (e *estimates) widest(marked []bool) float64 {
	widest := 0.0
	for cell, in := range marked {
		if in {
			widest = max(widest, e.radius(cell))
		}
	}
	return widest
}

// pruneResponses drops each payoff that is surely not a best response. It reads
// live payoffs only: a stale estimate must not bring a profile back.
func (e *estimates) pruneResponses() {
	empirical.EachChoice(e.means.Shape(), e.alive, e.interval, func(cells []int, intervals []game.Range, choice empirical.Choice) bool {
		for s, cell := range cells {
			e.alive[cell] = e.alive[cell] && !choice.Beats(intervals[s])
		}
		return true
	})
}

// Unpruned gives each profile's place among those whose payoffs are all alive, or -1. With
// few samples they may be millions, so the caller makes the only list of them.
func (e *estimates) Unpruned() (places []int32, count int) {
	shape := e.means.Shape()
	places, width := make([]int32, shape.Profiles()), shape.Width()
	var profile game.Profile
	for index := range places {
		if places[index] = -1; !e.alive[index*width] {
			continue
		}
		if profile = shape.Profile(index, profile); !slices.Contains(e.alive[index*width:][:len(profile)], false) {
			places[index] = int32(count)
			count++
		}
	}
	return places, count
}

// EachGain visits the estimate of, and a bound on, what each player could gain at each
// profile that has a place. A true best response is never pruned, so live payoffs are enough.
func (e *estimates) EachGain(places []int32, visit func(place int32, gain, bound float64)) {
	shape, width := e.means.Shape(), e.means.Shape().Width()
	inRange := func(cell int) game.Range {
		payoff := e.interval(cell)
		return game.Range{Lo: max(payoff.Lo, e.bounds.Lo), Hi: min(payoff.Hi, e.bounds.Hi)}
	}
	empirical.EachChoice(shape, e.alive, inRange, func(cells []int, intervals []game.Range, choice empirical.Choice) bool {
		best := math.Inf(-1)
		for _, cell := range cells {
			if e.alive[cell] {
				best = max(best, e.means.At(cell))
			}
		}
		for s, cell := range cells {
			if e.alive[cell] && places[cell/width] >= 0 {
				visit(places[cell/width], best-e.means.At(cell), choice.GainBound(intervals[s]))
			}
		}
		return true
	})
}

// A precision says how well a payoff is known.
type precision struct {
	samples int
	radius  float64
}

// precisions has one for each cell. A run of one round gives every cell the
// same, and then takes a byte for each.
type precisions struct {
	kinds  []precisionKind
	common precision
	own    []precision
}

type precisionKind uint8

const (
	unsampled precisionKind = iota
	commonPrecision
	ownPrecision
)

func (p *precisions) record(cell int, value precision) {
	if p.common.samples == 0 {
		p.common = value
	}
	if value == p.common {
		p.kinds[cell] = commonPrecision
		return
	}
	if p.own == nil {
		p.own = make([]precision, len(p.kinds))
	}
	p.kinds[cell], p.own[cell] = ownPrecision, value
}

func (p *precisions) precisionOf(cell int) precision {
	switch p.kinds[cell] {
	case commonPrecision:
		return p.common
	case ownPrecision:
		return p.own[cell]
	}
	return precision{0, math.Inf(1)}
}
