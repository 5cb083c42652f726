package sample

import (
	"context"
	"runtime"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
)

// movesPerCore are enough to repay a core for entering their profile.
const movesPerCore = 64

// DrawMoves is Draw for a Source that has a Mover. The moves stand for so many queries.
func (s Source) DrawMoves(ctx context.Context, moves []extras.Move, queries int) error {
	parts := min(1+len(moves)/movesPerCore, runtime.GOMAXPROCS(0))
	err := Parallel(ctx, parts, parts, func(_, part int) error {
		return s.drawMoves(ctx, moves[part*len(moves)/parts:(part+1)*len(moves)/parts])
	})
	if ledger, ok := s.Ledger.(interface{ Charge(queries int) }); ok && err == nil {
		ledger.Charge(queries)
	}
	return err
}

func (s Source) drawMoves(ctx context.Context, moves []extras.Move) error {
	if err := s.Mover.SampleMoves(ctx, moves); err != nil {
		return err
	}
	for _, m := range moves {
		role := m.Profile[m.Play].Role
		for _, u := range m.Utilities {
			if !s.RangeOf(role).Contains(u) { // the whole query fails too, and names the profile
				whole, _ := m.Whole()
				return s.Redraw(ctx, []game.Query{whole})
			}
		}
		if s.Seen != nil {
			s.Seen.Add(role, m.Utilities)
		}
	}
	return nil
}

// Redraw is Draw for whole queries whose moves have been drawn, and so are paid for.
func (s Source) Redraw(ctx context.Context, queries []game.Query) error {
	s.Ledger = nil
	return s.Draw(ctx, queries)
}
