package driver

import (
	"context"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/extras"
)

// Move asks for the profile in which one player of a play of p has moved to a strategy, and gives
// that player's row. Where the Source has a Mover no other row is computed, but all are counted.
func (d *Driver) Move(r *Round, p game.Profile, play, strategy int, c game.Conditions) []float64 {
	m := extras.Move{Profile: p, Play: play, Strategy: strategy, Conditions: c}
	if d.Source.Mover == nil {
		q, row := m.Whole()
		return r.Ask(q, Chosen).Row(row)
	}
	m.Utilities = make([]float64, c.Count)
	r.Moves, r.size, r.values = append(r.Moves, m), r.size+c.Count, r.values+m.Width()*c.Count
	return m.Utilities
}

// Stay is Move for p itself. It gives the rows of some plays, of which there must be one.
func (d *Driver) Stay(r *Round, p game.Profile, plays []int, c game.Conditions) (rows [][]float64) {
	if d.Source.Mover == nil {
		q := r.Add(p, Chosen, c)
		for _, play := range plays {
			rows = append(rows, q.Row(play))
		}
		return rows
	}
	rows = append(rows, d.Move(r, p, plays[0], p[plays[0]].Strategy, c))
	for _, play := range plays[1:] {
		m := extras.Move{Profile: p, Play: play, Strategy: p[play].Strategy, Conditions: c, Utilities: make([]float64, c.Count)}
		r.further, rows = append(r.further, m), append(rows, m.Utilities)
	}
	return rows
}

func (r *Round) draw(ctx context.Context, source *sample.Source) error {
	if r.Moves == nil {
		return source.Draw(ctx, r.Queries)
	}
	queries := r.size + source.Unplayed(r.Queries)
	for _, q := range r.Queries {
		queries -= q.Conditions.Count
	}
	if err := source.Draw(ctx, r.Queries); err != nil {
		return err
	}
	return source.DrawMoves(ctx, append(r.further, r.Moves...), queries)
}
