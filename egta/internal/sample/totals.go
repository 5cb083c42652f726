package sample

import (
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/totals"
)

// shortcut is nil unless the pass keeps only sums, and the game can give them.
func (p Pass) shortcut() totals.Func {
	if p.Into.Scatter != nil || p.Into.Signed != nil {
		return nil
	}
	return totals.Of(p.Game, p.Range)
}

// addTotals adds a block of conditions to the sums of a tile.
func (r *runner) addTotals(ctx context.Context, s *scratch, queries []game.Query, c game.Conditions, into Moments) error {
	width := r.Game.Shape().Width()
	if s.sums == nil {
		s.sums = make([]float64, r.tileSize*width)
	}
	for i := range queries {
		queries[i].Conditions, queries[i].Utilities = c, s.sums[i*width:][:len(queries[i].Profile)]
	}
	if err := r.totals(ctx, queries); err != nil {
		return err
	}
	for i := range queries {
		if sums := queries[i].Utilities; !slices.ContainsFunc(sums, overflowed) {
			for k, sum := range sums {
				into.Sum[i*width+k] += sum
			}
		} else if err := r.Game.Sample(ctx, s.ask(queries[i:i+1], c)); err != nil {
			return err
		} else if err := r.observe(&queries[i], into, i*width, 0, signs{}); err != nil {
			return err
		}
	}
	return nil
}

func overflowed(sum float64) bool { return !(math.Abs(sum) <= math.MaxFloat64) }
