package egta

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
)

// estimates are a mean and a radius for each payoff, and what they rule out.
type estimates struct {
	means  *game.Table
	bounds game.Range
	// radii and samples are 0 for a cell that has no samples.
	radii   []float64
	samples []int
	// alive marks the cells in use that have not been pruned.
	alive []bool
}

func newEstimates(shape *game.Shape, bounds game.Range) (*estimates, error) {
	means, err := game.NewTable(shape)
	if err != nil {
		return nil, err
	}
	n := shape.Cells()
	e := &estimates{means, bounds, make([]float64, n), make([]int, n), make([]bool, n)}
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
	e.samples[cell], e.radii[cell] = samples, radius
}

func (e *estimates) radius(cell int) float64 {
	if e.samples[cell] == 0 {
		return math.Inf(1)
	}
	return e.radii[cell]
}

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
	regrets, bounds := make([]float64, shape.Profiles()), make([]float64, shape.Profiles())
	pruned := make([]bool, shape.Profiles())
	shape.EachChoice(func(_ int, cells []int) bool {
		bestMean, highest, second := math.Inf(-1), math.Inf(-1), math.Inf(-1)
		for _, cell := range cells {
			if e.alive[cell] {
				hi := e.interval(cell).Hi
				bestMean, highest, second = max(bestMean, e.means.At(cell)), max(highest, hi), max(second, min(highest, hi))
			}
		}
		for _, cell := range cells {
			index := cell / shape.Width()
			if !e.alive[cell] {
				pruned[index] = true
				continue
			}
			own, rival := e.interval(cell), highest
			if own.Hi == highest {
				rival = second
			}
			regrets[index] = max(regrets[index], bestMean-e.means.At(cell))
			if rival > own.Lo {
				bounds[index] = max(bounds[index], min(rival, e.bounds.Hi)-max(own.Lo, e.bounds.Lo))
			}
		}
		return true
	})
	var listed []PureEquilibrium
	for index, out := range pruned {
		if !out {
			listed = append(listed, PureEquilibrium{shape.Profile(index, nil), regrets[index], bounds[index]})
		}
	}
	return listed
}
