// Package egta learns the equilibria of games whose payoffs come from a noisy
// simulator, with guarantees that hold with probability 1 - δ.
//
// Learn needs the fewest simulator calls, and Certify tests a single profile.
// GS and PSP also bound the error of the payoffs. Estimate works from matches
// already played. Cancelling a run's context ends it early with a result that
// is still true and whose Converged is false.
package egta

import (
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// A Result is what a run learned. All its bounds and its Guarantee hold together,
// except with the failure probability that the run was given.
type Result struct {
	// Method is "gs", "psp", "learn" or "estimate".
	Method string
	// Guarantee states the promise in one plain sentence.
	Guarantee string
	// Game is the empirical game. A payoff that has no samples is unknown.
	Game *game.Table
	// Pure holds the listed profiles of a run for pure equilibria: in index order,
	// or for Estimate the most promising first.
	Pure []PureEquilibrium
	// Mixed holds the listed mixtures of a run for mixed equilibria.
	Mixed []MixedEquilibrium
	// Epsilon is the accuracy reached, or NaN where the method promises none.
	Epsilon float64
	// Delta is the failure probability spent. A run of rounds that ends early
	// spends less than it was given.
	Delta float64
	// Queries counts simulator calls: one profile under one condition.
	Queries int
	// Samples counts the single payoffs that were used.
	Samples int
	// Converged is false where a budget or an interrupt ended the run.
	Converged bool
	// Seed and Range are those that the run used.
	Seed  uint64
	Range game.Range

	// Parameters are those of the game that was sampled, if it has any.
	Parameters map[string]any

	mixed bool
	// survivors marks, for each role, the strategies that dominance has left.
	survivors [][]bool
	// options are the method's other arguments, by their names in the language.
	options map[string]any
	// advice is shown after the equilibria: what to try next.
	advice   string
	next     *frame.Frame
	rounds   []round
	interval func(cell int) (bounds game.Range, samples int)
}

// A PureEquilibrium is a profile that a run lists.
type PureEquilibrium struct {
	Profile game.Profile
	// Regret is an estimate, and RegretBound is certified.
	Regret, RegretBound float64
}

// A MixedEquilibrium is a mixture that a run lists.
type MixedEquilibrium struct {
	Mixture game.Mixture
	// Payoffs estimates the payoff of a player of each role.
	Payoffs []float64
	// Regret is an estimate, and RegretBound is certified.
	Regret, RegretBound float64
}

type round struct {
	// samples is the number of conditions behind each active payoff.
	samples int
	// active counts the payoffs that the round sampled.
	active  int
	radius  float64
	queries int
}

// Interval returns bounds on the true payoff in a cell of the game's shape, and
// the number of samples behind them.
func (r *Result) Interval(cell int) (bounds game.Range, samples int) { return r.interval(cell) }
