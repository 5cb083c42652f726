package verify

import (
	"context"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

// maxHeld bounds the utilities that wait in an order. A query returns every
// player's utility, though a test may want only one of them.
const maxHeld = 1 << 18

// An order gathers queries, and copies out the rows that are wanted.
type order struct {
	source     sample.Source
	queries    []game.Query
	deliveries [][]delivery
	held       int
}

// A delivery sends the utilities of one play of a query to a row.
type delivery struct {
	play int
	into []float64
}

func (o *order) add(ctx context.Context, p game.Profile, c game.Conditions, deliveries ...delivery) error {
	o.queries = append(o.queries, game.Query{Profile: p, Conditions: c, Utilities: make([]float64, len(p)*c.Count)})
	o.deliveries = append(o.deliveries, deliveries)
	if o.held += len(p) * c.Count; o.held < maxHeld {
		return nil
	}
	return o.flush(ctx)
}

func (o *order) flush(ctx context.Context) error {
	if len(o.queries) == 0 {
		return nil
	}
	if err := o.source.Draw(ctx, o.queries); err != nil {
		return err
	}
	for k, q := range o.queries {
		for _, d := range o.deliveries[k] {
			copy(d.into, q.Row(d.play))
		}
	}
	o.queries, o.deliveries, o.held = o.queries[:0], o.deliveries[:0], 0
	return nil
}
