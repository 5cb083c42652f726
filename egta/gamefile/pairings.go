package gamefile

import (
	"context"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/egta/gamefile/internal/meaning"
)

// Pairings reads the tables that Matches does, as contests between two agents, for
// egta.RankMatches. The greater payoff wins, unless the two are shares of 1. together
// is empty, or names a column whose matches may depend on each other.
func Pairings(ctx context.Context, f *frame.Frame, layout Layout, together string) (*game.Matches, error) {
	matches, err := meaning.Pairings(f, layout.ofLog(), together)
	if err != nil {
		return nil, err
	}
	matches.Note = input.Sentences(f.Note(), matches.Note)
	return matches, ctx.Err()
}
