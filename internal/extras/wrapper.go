package extras

import (
	"context"
	"errors"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// A Wrapper is for a game that is built on another to embed. It passes on each
// optional interface that only describes the game. Those that vouch for its utilities,
// such as limits and sums, are for the outer game to offer or not.
type Wrapper struct{ inner game.Conditional }

// Wrap returns the Wrapper of a game.
func Wrap(inner game.Conditional) Wrapper { return Wrapper{inner} }

// Shape returns the players and strategies.
func (w Wrapper) Shape() *game.Shape { return w.inner.Shape() }

// Name is that of the inner game.
func (w Wrapper) Name() string { return Name(w.inner) }

// Caveat is that of the inner game.
func (w Wrapper) Caveat() string { return Caveat(w.inner) }

// Parameters are those of the inner game, for results to record.
func (w Wrapper) Parameters() map[string]any { return Parameters(w.inner) }

// Outcomes are those of the inner game.
func (w Wrapper) Outcomes() []game.Outcome {
	if measured, ok := w.inner.(game.Measured); ok {
		return measured.Outcomes()
	}
	return nil
}

// Loads are those of the inner game.
func (w Wrapper) Loads(m game.Mixture) (*frame.Frame, error) {
	if congested, ok := w.inner.(Congested); ok {
		return congested.Loads(m)
	}
	return nil, errors.New("the game was not declared with facilities, and so has no loads")
}

// ListsRoutes is true if it is of the inner game.
func (w Wrapper) ListsRoutes() bool {
	routed, ok := w.inner.(Routed)
	return ok && routed.ListsRoutes()
}

// Shortcut is the inner game's note, and so speaks of that game's costs.
func (w Wrapper) Shortcut(ctx context.Context, m game.Mixture, least float64) string {
	if !w.ListsRoutes() {
		return ""
	}
	return w.inner.(Routed).Shortcut(ctx, m, least)
}

// Workers is the size of the inner game's pool, or 0.
func (w Wrapper) Workers() int {
	if pool, ok := w.inner.(game.Pooled); ok {
		return pool.Workers()
	}
	return 0
}
