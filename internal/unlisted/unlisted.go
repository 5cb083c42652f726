// Package unlisted describes games whose strategies cannot be listed: numbers from an
// interval, and rules that turn private values into a choice. The language makes such
// games, and the engines of egta solve them.
package unlisted

import (
	"context"
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/egta/frame"

	"github.com/nashbook/nashbook/egta/game"
)

// A Game is a conditional game that may have strategies beyond those of its shape.
// If it has, its Sample only refuses.
type Game interface {
	// Unlisted gives nil where the shape lists every strategy, and unless of is the
	// receiver itself.
	Unlisted(of game.Conditional) Space
}

// A Space is the strategies of all the roles of a game. Each kind has an engine in egta.
type Space interface {
	// Why says what keeps the strategies from being listed, as in "its strategies
	// are the numbers of an interval".
	Why() string
}

// Of gives the space of a game, or nil if its strategies are listed.
func Of(g game.Conditional) Space {
	if wider, ok := g.(Game); ok {
		return wider.Unlisted(g)
	}
	return nil
}

// ErrNeedsList is wrapped by the refusals of methods that go through every strategy.
var ErrNeedsList = errors.New("needs a list of strategies")

// Refuse gives the error of a method that needs a list, or nil if the game has one.
func Refuse(g game.Conditional, method string) error {
	space := Of(g)
	if space == nil {
		return nil
	}
	return fmt.Errorf("%s %w, and this game has none, because %s; call search(game, regret=…), and give its result to certify, outcomes or plays",
		method, ErrNeedsList, space.Why())
}

// A Solution says what every role does. It is plain data, which encoding/gob can write.
// Each kind of space fills in its own field.
type Solution struct {
	// Rules has one for each role of some Formulas.
	Rules []Rule
	// Routes has those that the players of each role take in a Network.
	Routes [][]Route
	// Trials has all that was tried for each role of a simulator.
	Trials [][]Trial
}

// A Listing is some solutions as candidates of an ordinary game, whose strategies are those
// that the solutions use. Each has a profile, or else a mixture.
type Listing struct {
	Game     game.Conditional
	Profiles []game.Profile
	Mixtures []game.Mixture
}

// Seated is the game of a listing that can tell what each player saw, chose and got.
type Seated interface {
	// Plays has a row for each player under each condition.
	Plays(ctx context.Context, p game.Profile, c game.Conditions) (*frame.Frame, error)
}

// A Record is all that a search found. It is plain data, like its Solution.
type Record struct {
	Solution Solution
	// Payoffs estimates the payoff of a player of each role. For routes it has that of each
	// play of the listing's profile, as a mean over PayoffPlays.
	Payoffs     []float64
	PayoffPlays int
	// Regret is an estimate, and Bound is certified.
	Regret, Bound float64
	// Gains and Bounds say the same of each role.
	Gains, Bounds []float64
	Scope
	// GaveUp says that the search ran out of candidates, and not of budget.
	GaveUp bool
}

// A Scope says what a bound on the regret covers.
type Scope struct {
	// Over ends the promise, as in "over every strategy from 0 to 1".
	Over string
	// Of is "", or a sentence of the promise that says how the candidate differs from what was given.
	Of string
	// Notes are sentences that follow the equilibria.
	Notes []string
	// Approximate says that nothing bounds the gains in advance.
	Approximate bool
}
