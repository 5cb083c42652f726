package rank

import (
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
)

// Sweeps pay where the range is more than quietRange standard deviations wide, if the
// budget allows fewestSweeps, and they are not too large to hold.
const quietRange, fewestSweeps, mostSwept = 8, 10, 300

// A Plan is what a run is to find out, and from what.
type Plan struct {
	*Arena
	Goal
	Limits      []game.Limits
	Approximate bool
	// Budget also counts the matches of any runs that this one carries on. It is math.MaxInt for none.
	Budget int
}

// A State is plain data from which a run with the same game, limits and Delta can carry on.
type State struct {
	Intervals [][]float64
	Met       [][]results
}

// Matches counts those that the state has seen.
func (s State) Matches() (matches int) {
	for _, against := range s.Met {
		for _, met := range against {
			matches += int(met.Count)
		}
	}
	return matches / 2
}

// Play rates each agent by its mean payoff against the others, and plays until the goal is
// reached or the driver's budget spent. The board and the state stand beside any error.
func (p Plan) Play(d *driver.Driver, from State) (*Board, State, error) {
	r := newRun(d, p)
	for i, saved := range from.Intervals {
		r.intervals[i].Restore(saved)
		copy(r.met[i], from.Met[i])
	}
	b, err := r.play()
	reached := State{Met: r.met}
	for _, interval := range r.intervals {
		reached.Intervals = append(reached.Intervals, interval.Save())
	}
	return b, reached, err
}

// Exact reports whether the limits allow exact intervals within the budget.
func (p Plan) Exact() bool {
	within, _ := overall(p.Limits)
	return within.Bounded() || p.Sweeps()
}

// Sweeps reports that the run plays whole round robins, and not random pairings.
func (p Plan) Sweeps() bool {
	within, sd := overall(p.Limits)
	n, sweeps := len(p.Agents), fewestSweeps
	if sd == 0 {
		sweeps = 1
	}
	return !p.Approximate && quietRange*sd < within.Width() && n <= mostSwept && sweeps*n*(n-1) <= p.Budget
}

func overall(limits []game.Limits) (game.Range, float64) {
	a, b := limits[0], limits[len(limits)-1]
	return game.Range{Lo: min(a.Range.Lo, b.Range.Lo), Hi: max(a.Range.Hi, b.Range.Hi)}, max(a.SD, b.SD)
}
