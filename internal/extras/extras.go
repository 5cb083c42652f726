// Package extras names what our own games offer beyond game.Conditional, for the
// layers above to ask for.
package extras

import (
	"context"
	"maps"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// Summable is a conditional game that can add up its utilities over a batch of
// conditions faster than it can list them.
type Summable interface {
	// Summer returns a function like Sample that sets Utilities[k] to the sum of
	// row k, up to rounding. A sum that overflows says nothing of its row.
	//
	// Nobody can check the utilities behind a sum, so Summer returns nil unless
	// all are sure to lie in the range. It also returns nil unless of is the
	// receiver itself: a type that embeds a game may sample other utilities.
	Summer(of game.Conditional, within game.Range) func(ctx context.Context, queries []game.Query) error
}

// Congested is a conditional game whose strategies may be sets of facilities.
type Congested interface {
	// Loads has a row for each facility, which describes it and ends in the column
	// "load": its expected number of users under a mixture.
	Loads(game.Mixture) (*frame.Frame, error)
}

// Routed is a conditional game whose strategies may be some of the routes of a network.
type Routed interface {
	ListsRoutes() bool
	// Shortcut is a note on an unlisted route that saves more than least under a mixture, or "".
	Shortcut(ctx context.Context, m game.Mixture, least float64) string
}

// LocallyLimited is a conditional game that can bound one payoff at one profile.
// Where noise grows with congestion, that is far tighter than the role's limits.
type LocallyLimited interface {
	// PlayLimits bounds the row of one play of a profile. It reports false if it
	// cannot, and unless of is the receiver itself.
	PlayLimits(of game.Conditional, p game.Profile, play int) (game.Limits, bool)
}

// Seated is a conditional game without an outside simulator that heeds a query's Seats.
type Seated interface {
	// KeepsSeats is false unless of is the receiver itself.
	KeepsSeats(of game.Conditional) bool
}

// Name is the name or the title of a game, or "".
func Name(g game.Conditional) string {
	switch g := g.(type) {
	case *game.Table:
		return g.Name
	case interface{ Name() string }:
		return g.Name()
	}
	return ""
}

// Caveat is that of a table, or of the table that a game is built on.
func Caveat(g game.Conditional) string {
	switch g := g.(type) {
	case *game.Table:
		return g.Caveat
	case interface{ Caveat() string }:
		return g.Caveat()
	}
	return ""
}

// Parameters gives the parameters of a declared game or its expected game, and nil for any other.
func Parameters(g game.Conditional) map[string]any {
	switch g := g.(type) {
	case *game.Table:
		return maps.Clone(g.Parameters)
	case interface{ Parameters() map[string]any }:
		return g.Parameters()
	}
	return nil
}
