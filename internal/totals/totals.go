// Package totals lets an algorithm that needs only the sums of sampled
// utilities get them from a declared game, without the utilities in between.
//
// It is a hook and not a method, so that a type that embeds a declared game and
// replaces its Sample is never bypassed.
package totals

import (
	"context"

	"github.com/nashbook/nashbook/egta/game"
)

// A Func is Sample, but sets Utilities[k] to the sum of row k, up to rounding.
// A sum that is not finite says nothing of the utilities.
type Func func(ctx context.Context, queries []game.Query) error

// Of gives the Func of a game whose utilities are proved to lie in a range, and
// nil for any other game. Package dsl sets it.
var Of = func(game.Conditional, game.Range) Func { return nil }
