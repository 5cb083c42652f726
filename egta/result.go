// Package egta learns the equilibria of games whose payoffs come from a noisy
// simulator, with guarantees that hold with probability 1 - δ.
//
// Search finds equilibria of a game of any size, Learn lists all the pure ones of
// a small game, and Certify tests a single profile. GS and PSP also bound the
// error of the payoffs. Estimate works from matches already played. Outcomes and
// Differences measure what happens at a profile, and Design chooses a game's
// parameters by it.
//
// Cancelling a run's context ends it early with a result that is still true and
// whose Converged is false. A simulator's fault gives such a result too, together
// with the error.
package egta

import (
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/solve"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/memory"
)

// A Result is what a run learned. All its bounds and its Guarantee hold together,
// except with the failure probability that the run was given.
type Result struct {
	// Method is "search", "learn", "gs", "psp" or "estimate".
	Method string
	// Guarantee states the promise in one plain sentence.
	Guarantee string
	// Approximate says that the promise and the bounds are a large-sample
	// approximation, and not exact.
	Approximate bool
	// Game is the empirical game. A payoff that has no samples is unknown. It is
	// nil where the game is too large for a table; Payoff and Payoffs still work.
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
	// Converged is false where a budget, an interrupt or a fault ended the run.
	Converged bool
	// Seed and Range are those that the run used.
	Seed  uint64
	Range game.Range

	// Parameters are those of the game that was sampled, if it has any.
	Parameters map[string]any

	shape *game.Shape
	mixed bool
	// exhaustive says that every pure equilibrium is listed.
	exhaustive bool
	// survivors marks, for each role, the strategies that dominance has left.
	survivors [][]bool
	// options are the method's other arguments, by their names in the language.
	options map[string]any
	// advice is shown after the equilibria: what to try next.
	advice string
	// standIn is the caveat of a sampled game that was itself built on estimates.
	standIn string
	next    *frame.Frame
	rounds  []empirical.Round
	history []driver.BoundAt
	wanted  []memory.Request
	// gains describes the deviations from a listed equilibrium, where the run measured them.
	gains   func(equilibrium int) []empirical.Gain
	payoffs payoffStore
	// record is nil unless the game's strategies cannot be listed. shape is then that of its listing.
	record *unlisted.Record
	// tried takes its place for a simulator, and has each equilibrium.
	tried      []*unlisted.Solution
	dimensions [][]unlisted.Dimension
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

// MarshalJSON writes the fields, with null for a number that is not finite.
func (r Result) MarshalJSON() ([]byte, error) { return markup.JSON(r) }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (e PureEquilibrium) MarshalJSON() ([]byte, error) { return markup.JSON(e) }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (e MixedEquilibrium) MarshalJSON() ([]byte, error) { return markup.JSON(e) }

// newResult starts the result of a run that samples a game.
func newResult(method string, g game.Conditional, mixed bool) *Result {
	return &Result{
		Method: method, Epsilon: math.NaN(), Parameters: extras.Parameters(g),
		shape: g.Shape(), standIn: extras.Caveat(g), mixed: mixed, options: map[string]any{"pure": !mixed},
	}
}

// advise adds a sentence to what is shown after the equilibria.
func (r *Result) advise(sentence string) { r.advice = strings.TrimSpace(r.advice + " " + sentence) }

// Shape gives the players and strategies of the game, whatever its size.
func (r *Result) Shape() *game.Shape {
	if r.shape == nil {
		return r.Game.Shape()
	}
	return r.shape
}

// list takes the equilibria that an engine found in a listable game.
func (r *Result) list(pure []empirical.Pure, mixed []empirical.Mixed) {
	add := r.lister(len(pure))
	for _, found := range pure {
		add(found)
	}
	for _, found := range mixed {
		r.Mixed = append(r.Mixed, MixedEquilibrium(found))
	}
}

// lister makes room for some pure equilibria, and gives the function that adds one. There
// may be millions, so their profiles share one block of memory.
func (r *Result) lister(count int) func(empirical.Pure) {
	r.Pure = slices.Grow(r.Pure, count)
	room := make(game.Profile, count*r.shape.Width())
	return func(found empirical.Pure) {
		profile := slices.Clip(r.shape.Profile(found.Index, room))
		r.Pure, room = append(r.Pure, PureEquilibrium{profile, found.Regret, found.RegretBound}), room[len(profile):]
	}
}

// Anarchy brackets the true game's prices of anarchy and of stability. The
// brackets hold whenever the result's other bounds do. They are undefined where
// Game is nil, since the best welfare of any profile is then unknown.
func (r *Result) Anarchy() *solve.Prices {
	if r.Game == nil {
		unknown := game.Range{Lo: math.NaN(), Hi: math.NaN()}
		price := solve.Price{Ratio: unknown, Optimum: unknown, Equilibrium: unknown,
			Caveat: "The price is unknown, because it needs the best welfare of any profile, and the game is too large to list."}
		return &solve.Prices{Anarchy: price, Stability: price}
	}
	shape := r.Game.Shape()
	listed := make([]bool, shape.Profiles())
	for _, e := range r.Pure {
		listed[shape.Index(e.Profile)] = true
	}
	return solve.AnarchyWithin(shape,
		func(cell int) game.Range {
			bounds, _ := r.Interval(cell)
			return bounds
		},
		func(index int) bool { return !r.exhaustive || listed[index] })
}

// A Candidate is a pure profile or a mixture. Exactly one of the two is set.
type Candidate struct {
	Profile game.Profile
	Mixture game.Mixture
	// Unlisted is set, and counts alone, for a game whose strategies cannot be listed. It is
	// opaque: take it from a Result, or from CandidateOf.
	Unlisted *unlisted.Solution `json:"-"`
}

// Candidates lists the result's equilibria, in order.
func (r *Result) Candidates() (listed []Candidate) {
	var solution *unlisted.Solution
	if r.record != nil {
		solution = &r.record.Solution
	}
	for _, e := range r.Pure {
		listed = append(listed, Candidate{Profile: e.Profile, Unlisted: solution})
	}
	for _, e := range r.Mixed {
		listed = append(listed, Candidate{Mixture: e.Mixture, Unlisted: solution})
	}
	for i, tried := range r.tried {
		listed[i].Unlisted = tried
	}
	return listed
}

func regretBounds(r *Result) (bounds []float64) {
	for _, e := range r.Pure {
		bounds = append(bounds, e.RegretBound)
	}
	for _, e := range r.Mixed {
		bounds = append(bounds, e.RegretBound)
	}
	return bounds
}
