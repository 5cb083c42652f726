package extras

import (
	"context"

	"github.com/nashbook/nashbook/egta/game"
)

// A Move asks for one row of a query: that of a player who leaves a play of a profile for a
// strategy. If the strategy is the play's own, nobody moves.
type Move struct {
	// Profile is shared by many moves, and must not change.
	Profile        game.Profile
	Play, Strategy int
	Conditions     game.Conditions
	// Utilities has a value for each condition.
	Utilities []float64
}

// Stays reports that the move asks for a row of the Profile itself.
func (m Move) Stays() bool { return m.Profile[m.Play].Strategy == m.Strategy }

// Width is the number of plays after the move.
func (m Move) Width() int {
	width, from := len(m.Profile), m.Profile[m.Play]
	if _, present := m.Profile.Find(from.Role, m.Strategy); !present {
		width++
	}
	if from.Count == 1 && !m.Stays() {
		width--
	}
	return width
}

// Whole is the query of which the move is a row, and the number of that row.
func (m Move) Whole() (q game.Query, row int) {
	q.Profile, row = m.Profile.Deviate(m.Play, m.Strategy, make(game.Profile, 0, len(m.Profile)+1))
	q.Conditions, q.Utilities = m.Conditions, make([]float64, len(q.Profile)*m.Conditions.Count)
	return q, row
}

// SameProfile reports that two profiles are one in memory, which takes no time to tell.
func SameProfile(a, b game.Profile) bool {
	return len(a) == len(b) && len(a) > 0 && &a[0] == &b[0]
}

// A Mover computes one player's payoff without those of the others, to the same bits.
type Mover interface {
	// SampleMoves is Sample for moves. Callers put those from one profile side by side.
	SampleMoves(ctx context.Context, moves []Move) error
	// MoveLimits gives a function, for one goroutine, that is PlayLimits for a move's row.
	MoveLimits() func(Move) game.Limits
}

// Movable is a conditional game that may have a Mover.
type Movable interface {
	// Mover is nil unless of is the receiver itself.
	Mover(of game.Conditional) Mover
}

// MoverOf gives a game's Mover, or nil.
func MoverOf(g game.Conditional) Mover {
	if movable, ok := g.(Movable); ok {
		return movable.Mover(g)
	}
	return nil
}
