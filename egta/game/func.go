package game

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
)

// Func is a conditional game whose simulator is a Go function.
type Func struct {
	shape    *Shape
	bounds   Range
	simulate func(Profile, *rand.Rand, []float64) error
}

// NewFunc wraps a simulator. simulate sets utilities[k], within bounds, for each
// play k of the profile. It is called from several goroutines at once, and its
// results repeat if it takes all its randomness from condition.
func NewFunc(shape *Shape, bounds Range, simulate func(profile Profile, condition *rand.Rand, utilities []float64) error) *Func {
	return &Func{shape, bounds, simulate}
}

// Shape returns the players and strategies.
func (f *Func) Shape() *Shape { return f.shape }

// Range returns the declared bounds.
func (f *Func) Range() Range { return f.bounds }

// Sample calls the function once for each profile and condition.
func (f *Func) Sample(ctx context.Context, queries []Query) error {
	buffer := make([]float64, f.shape.Width())
	for _, q := range queries {
		utilities := buffer[:len(q.Profile)]
		for j := range q.Conditions.Count {
			if err := ctx.Err(); err != nil {
				return err
			}
			for k := range utilities {
				utilities[k] = math.NaN() // so that a utility left unset is caught
			}
			if err := f.simulate(q.Profile, q.Conditions.Rand(j), utilities); err != nil {
				return fmt.Errorf("simulating %q: %w", f.shape.Label(q.Profile), err)
			}
			for k, u := range utilities {
				q.Row(k)[j] = u
			}
		}
	}
	return nil
}
