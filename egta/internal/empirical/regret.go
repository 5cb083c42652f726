package empirical

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// A Pure is a profile of a listable game that a method lists, by its index.
type Pure struct {
	Index int
	// Regret is an estimate, and RegretBound is certified.
	Regret, RegretBound float64
}

// A Mixed is a mixture that a method lists.
type Mixed struct {
	Mixture game.Mixture
	// Payoffs estimates the payoff of a player of each role.
	Payoffs []float64
	// Regret is an estimate, and RegretBound is certified.
	Regret, RegretBound float64
}

// A Round is a row of a result's rounds.
type Round struct {
	// Samples is the number of conditions behind each of the Active payoffs, which are
	// those that the round sampled.
	Samples, Active int
	// Radius is NaN where the method has none.
	Radius float64
	// Queries counts all so far.
	Queries int
}

// A Gain is what is known of one deviation from an equilibrium.
type Gain struct {
	// From is -1 where the player follows a mixture of several strategies.
	Role, From, To int
	// Gain is an estimate, or NaN without samples.
	Gain, Bound float64
}

// A Choice sums up the intervals of the payoffs among which one player chooses,
// while the others' strategies stay fixed. It bounds the gain from leaving any
// one of them in constant time.
type Choice struct {
	// highest and second are the two greatest upper ends.
	highest, second float64
	// floor is the greatest lower end.
	floor float64
}

// NewChoice has no payoffs yet.
func NewChoice() Choice { return Choice{math.Inf(-1), math.Inf(-1), math.Inf(-1)} }

// Add takes in the interval of one more payoff.
func (c *Choice) Add(payoff game.Range) {
	if payoff.Hi > c.highest {
		c.highest, c.second = payoff.Hi, c.highest
	} else if payoff.Hi > c.second {
		c.second = payoff.Hi
	}
	if payoff.Lo > c.floor {
		c.floor = payoff.Lo
	}
}

// GainBound is the most that the player can gain by leaving a payoff that was added.
func (c *Choice) GainBound(own game.Range) float64 {
	rival := c.highest
	if own.Hi == c.highest { // staying put is no deviation
		rival = c.second
	}
	if rival > own.Lo {
		return rival - own.Lo
	}
	return 0
}

// Beats reports that some payoff is surely above this one.
func (c *Choice) Beats(own game.Range) bool { return c.floor > own.Hi }

// EachChoice visits the cells of every choice, until visit returns false, with the intervals
// of those that are live and their summary. A nil live means all.
func EachChoice(shape *game.Shape, live []bool, interval func(cell int) game.Range, visit func(cells []int, intervals []game.Range, c Choice) bool) {
	var intervals []game.Range
	shape.EachChoice(func(_ int, cells []int) bool {
		c := NewChoice()
		intervals = slices.Grow(intervals[:0], len(cells))[:len(cells)]
		for s, cell := range cells {
			if live == nil || live[cell] {
				intervals[s] = interval(cell)
				c.Add(intervals[s])
			}
		}
		return visit(cells, intervals, c)
	})
}
