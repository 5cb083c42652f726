package egta

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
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
	e.means.Shape().EachChoice(func(_ int, cells []int) bool {
		best := math.Inf(-1)
		for _, cell := range cells {
			if e.alive[cell] {
				best = max(best, e.interval(cell).Lo)
			}
		}
		for _, cell := range cells {
			e.alive[cell] = e.alive[cell] && e.interval(cell).Hi >= best
		}
		return true
	})
}

// pureEquilibria lists the profiles whose payoffs are all alive. A true best
// response is never pruned, so live payoffs are enough to bound regret.
func (e *estimates) pureEquilibria() []PureEquilibrium {
	shape := e.means.Shape()
	listed, places := e.unpruned()
	shape.EachChoice(func(_ int, cells []int) bool {
		bestMean, highest, second := math.Inf(-1), math.Inf(-1), math.Inf(-1)
		for _, cell := range cells {
			if e.alive[cell] {
				hi := e.interval(cell).Hi
				bestMean, highest, second = max(bestMean, e.means.At(cell)), max(highest, hi), max(second, min(highest, hi))
			}
		}
		for _, cell := range cells {
			if !e.alive[cell] || places[cell/shape.Width()] < 0 {
				continue
			}
			entry, own, rival := &listed[places[cell/shape.Width()]], e.interval(cell), highest
			if own.Hi == highest {
				rival = second
			}
			entry.Regret = max(entry.Regret, bestMean-e.means.At(cell))
			if rival > own.Lo {
				entry.RegretBound = max(entry.RegretBound, min(rival, e.bounds.Hi)-max(own.Lo, e.bounds.Lo))
			}
		}
		return true
	})
	return listed
}

// unpruned lists the profiles whose payoffs are all alive, and gives the place of
// each profile in that list, or -1. With few samples it may hold millions, so it
// is counted before it is made.
func (e *estimates) unpruned() (listed []PureEquilibrium, places []int32) {
	shape := e.means.Shape()
	places, width := make([]int32, shape.Profiles()), shape.Width()
	var profile game.Profile
	count, plays := 0, 0
	for index := range places {
		if places[index] = -1; !e.alive[index*width] {
			continue
		}
		if profile = shape.Profile(index, profile); !slices.Contains(e.alive[index*width:][:len(profile)], false) {
			places[index] = int32(count)
			count, plays = count+1, plays+len(profile)
		}
	}
	listed = slices.Grow(listed, count)
	room := make(game.Profile, plays)
	for index, place := range places {
		if place >= 0 {
			profile = slices.Clip(shape.Profile(index, room))
			listed, room = append(listed, PureEquilibrium{Profile: profile}), room[len(profile):]
		}
	}
	return listed, places
}
