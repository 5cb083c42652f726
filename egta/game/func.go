package game

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Func is a conditional game whose simulator is a Go function.
type Func struct {
	shape    *Shape
	bounds   Range
	declared []Outcome
	// simulate is given a nil map unless the game is measured.
	simulate func(Profile, *rand.Rand, []float64, map[string]float64) error
	measured bool
}

// NewFunc wraps a simulator. simulate sets utilities[k], within bounds, for each
// play k of the profile. It is called from several goroutines at once, and its
// results repeat if it takes all its randomness from condition.
func NewFunc(shape *Shape, bounds Range, simulate func(profile Profile, condition *rand.Rand, utilities []float64) error) *Func {
	return &Func{shape: shape, bounds: bounds, simulate: func(p Profile, condition *rand.Rand, utilities []float64, _ map[string]float64) error {
		return simulate(p, condition, utilities)
	}}
}

// NewMeasuredFunc is NewFunc for a simulator that also puts outcomes, such as a
// revenue, in a map that starts empty. It may leave some out of any play.
//
// An outcome needs no declaration, but gets an exact interval only if one gives it a
// Range or an SD. A field of its Limits that is left at zero counts as unknown.
func NewMeasuredFunc(shape *Shape, bounds Range, declared []Outcome,
	simulate func(profile Profile, condition *rand.Rand, utilities []float64, outcomes map[string]float64) error,
) *Func {
	declared = slices.Clone(declared)
	for i := range declared {
		l := &declared[i].Limits
		if l.Range == (Range{}) {
			l.Range = Unbounded()
		}
		if l.Means == (Range{}) {
			l.Means = l.Range
		}
		if l.SD == 0 {
			l.SD = math.Inf(1)
		}
		l.Stated = true
	}
	return &Func{shape, bounds, declared, simulate, true}
}

// Shape returns the players and strategies.
func (f *Func) Shape() *Shape { return f.shape }

// Range returns the declared bounds.
func (f *Func) Range() Range { return f.bounds }

// Outcomes lists those that were declared.
func (f *Func) Outcomes() []Outcome { return slices.Clone(f.declared) }

// Sample calls the function once for each profile and condition.
func (f *Func) Sample(ctx context.Context, queries []Query) error {
	buffer := make([]float64, f.shape.Width())
	var outcomes map[string]float64
	if f.measured {
		outcomes = map[string]float64{}
	}
	for _, q := range queries {
		utilities := buffer[:len(q.Profile)]
		clear(q.Outcomes)
		for j := range q.Conditions.Count {
			if err := ctx.Err(); err != nil {
				return err
			}
			for k := range utilities {
				utilities[k] = math.NaN() // so that a utility left unset is caught
			}
			clear(outcomes)
			if err := f.simulate(q.Profile, q.Conditions.Rand(j), utilities, outcomes); err != nil {
				return fmt.Errorf("simulating %q: %w", f.shape.Label(q.Profile), err)
			}
			for k, u := range utilities {
				q.Row(k)[j] = u
			}
			if q.Outcomes != nil {
				q.record(j, outcomes)
			}
		}
	}
	return nil
}

// record fills in the outcomes under the j-th condition.
func (q Query) record(j int, outcomes map[string]float64) {
	for name, x := range outcomes {
		if q.Outcomes[name] == nil {
			q.Outcomes[name] = slices.Repeat([]float64{math.NaN()}, q.Conditions.Count)
		}
		q.Outcomes[name][j] = x
	}
}
