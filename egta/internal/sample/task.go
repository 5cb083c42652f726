package sample

import (
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/vector"
)

// scratch is one worker's working space.
type scratch struct {
	queries []game.Query
	// tile points at the first of the profiles that are in queries.
	tile                   *int32
	utilities, signs, sums []float64
}

func (r *runner) runTask(ctx context.Context, s *scratch, task int) error {
	width := r.Game.Shape().Width()
	perCall := max(1, callValues/(width*r.block))
	if s.queries == nil {
		s.queries = make([]game.Query, r.tileSize)
		s.utilities, s.signs = make([]float64, perCall*width*r.block), make([]float64, r.block)
	}
	if r.partial[task].Sum == nil {
		r.partial[task] = r.Into.like(r.tileSize * width)
	}
	partial := r.partial[task]
	partial.Reset()
	profiles, from, to := r.locate(task)
	queries := s.queriesOf(r.Game.Shape(), profiles)
	for first := from; first < to; first += r.block {
		c := r.Conditions
		c.First, c.Count = c.First+first, min(r.block, to-first)
		if r.totals != nil {
			if err := r.addTotals(ctx, s, queries, c, partial); err != nil {
				return err
			}
			continue
		}
		signs := r.signs(c, s.signs[:c.Count])
		for at := 0; at < len(queries); at += perCall {
			call := s.ask(queries[at:min(at+perCall, len(queries))], c)
			if err := r.Game.Sample(ctx, call); err != nil {
				return err
			}
			for i := range call {
				if err := r.observe(&call[i], partial, (at+i)*width, first-from, signs); err != nil {
					return err
				}
			}
		}
	}
	r.reporting.Lock()
	defer r.reporting.Unlock()
	r.Report(len(profiles) * (to - from))
	return nil
}

func (s *scratch) queriesOf(shape *game.Shape, profiles []int32) []game.Query {
	if s.tile != &profiles[0] {
		s.tile = &profiles[0]
		for i, index := range profiles {
			s.queries[i].Profile = shape.Profile(int(index), s.queries[i].Profile)
		}
	}
	return s.queries[:len(profiles)]
}

// ask gives queries their conditions, and room for their utilities.
func (s *scratch) ask(queries []game.Query, c game.Conditions) []game.Query {
	free := s.utilities
	for i := range queries {
		n := len(queries[i].Profile) * c.Count
		queries[i].Conditions, queries[i].Utilities, free = c, free[:n:n], free[n:]
	}
	return queries
}

// observe checks a query's utilities and adds them to the cells from first on.
func (r *runner) observe(q *game.Query, into Moments, first, had int, s signs) error {
	for k := range q.Profile {
		row := q.Row(k)
		sum, plain := vector.SumWithin(row, r.Range.Lo, r.Range.Hi)
		if !plain {
			if err := r.Check(*q); err != nil {
				return err
			}
		}
		into.observe(first+k, had, row, sum, s)
	}
	return nil
}

func (r *runner) signs(c game.Conditions, values []float64) signs {
	if r.Into.Signed == nil {
		return signs{}
	}
	r.signKey.Uniforms(uint64(c.First), values)
	vector.Less(values, values, []float64{0.5})
	vector.Affine(values, values, 2, -1)
	return signs{values, float64(vector.Sum(values) * (r.Range.Lo + r.Range.Width()/2))}
}

// A summer is what game.Summable offers.
type summer func(context.Context, []game.Query) error

// shortcut is nil unless the pass keeps only sums, and the game can give them.
func (p Pass) shortcut() summer {
	summable, ok := p.Game.(game.Summable)
	if !ok || p.Into.Scatter != nil || p.Into.Signed != nil {
		return nil
	}
	return summable.Summer(p.Game, p.Range)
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
