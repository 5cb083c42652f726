package egta

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/explore"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// A design over intervals first scouts: rough designs close in on the best values. They promise nothing,
// and only choose the settings of one last design, which has samples of its own and all of δ.

const (
	// An even grid has so many steps for one interval, and half as many for each of several.
	evenSteps = 8
	// Each scout but the first halves the step, until the objective falls by less than flat times
	// epsilon within one.
	mostScouts, flat = 7, 4
	// A scout's regret and epsilon are this multiple of those asked for.
	scoutSlack = 2
	// The first scout gets this share of a budget, and the others as much in all.
	scoutShare = 0.15
)

func (o DesignOptions) hasIntervals() bool {
	return slices.ContainsFunc(o.Over, func(p Parameter) bool { return p.interval() != nil })
}

// between takes the function that runs a design over listed values.
func (o DesignOptions) between(ctx context.Context, design func(DesignOptions) (*DesignResult, error)) (*DesignResult, error) {
	var names []string
	for _, p := range o.Over {
		if p.interval() == nil {
			continue
		} else if !(p.interval().Lo <= p.interval().Hi) || !p.interval().Bounded() {
			return nil, fmt.Errorf("%q needs an interval with two finite ends, the lower one first", p.Name)
		}
		names = append(names, p.Name)
	}
	steps := evenSteps / min(len(names), 2)
	step := 1 / float64(steps)
	even := func(d unlisted.Dimension) (values []float64) {
		for i := range steps + 1 {
			values = append(values, explore.Along(d, d.Lo, float64(i)/float64(steps)))
		}
		return values
	}
	near, spent := even, 0
	var first *DesignResult
	for number := 0; number < mostScouts; number++ {
		scout, affordable := o.scout(near, number)
		if !affordable {
			break
		}
		r, err := design(scout)
		if first = cmp.Or(first, r); r != nil {
			spent += r.Queries
		}
		if err != nil || ctx.Err() != nil {
			if first != nil {
				first.Queries, first.Converged = spent, false
			}
			return first.coverOnly(names, o.Seed), err
		} else if r.Best == nil {
			break
		}
		best, half := r.Best.Parameters, step/2
		step, near = half, func(d unlisted.Dimension) []float64 {
			x, _ := numberIn(best[d.Name])
			return []float64{explore.Along(d, x, -half), x, explore.Along(d, x, half)}
		}
		if r.fall(o.Over, 2*half) <= flat*cmp.Or(o.Epsilon, (r.Best.Upper-r.Best.Lower)/2) {
			break
		}
	}
	last := o.listing(func(d unlisted.Dimension) []float64 { return slices.Concat(even(d), near(d)) })
	if o.Budget > 0 {
		last.Budget -= spent
	}
	r, err := design(last)
	if r != nil {
		r.Queries += spent
	}
	return r.coverOnly(names, o.Seed), err
}

// listing puts some values, in order, in the place of each interval.
func (o DesignOptions) listing(values func(unlisted.Dimension) []float64) DesignOptions {
	o.Over = slices.Clone(o.Over)
	for i, p := range o.Over {
		if p.interval() == nil {
			continue
		}
		o.Over[i].Values = nil
		for _, x := range slices.Compact(slices.Sorted(slices.Values(values(unlisted.Dimension{Name: p.Name, Lo: p.interval().Lo, Hi: p.interval().Hi})))) {
			o.Over[i].Values = append(o.Over[i].Values, x)
		}
	}
	return o
}

func (o DesignOptions) scout(values func(unlisted.Dimension) []float64, number int) (_ DesignOptions, affordable bool) {
	o = o.listing(values)
	o.Regret, o.Epsilon = scoutSlack*o.Regret, scoutSlack*o.Epsilon
	if o.Seed = random.NewKey(o.Seed).WithText("scout").With(uint64(number)).Uint64(0); o.Budget == 0 {
		return o, true
	}
	settings, share := 1, scoutShare
	for _, p := range o.Over {
		settings *= len(p.Values)
	}
	if number > 0 {
		share /= mostScouts - 1
	}
	o.Budget, o.Study = int(share*float64(o.Budget)), nil // a study would count its earlier scouts against this share
	return o, o.Budget >= max(1, measure.LeastQueries*settings)
}

// fall is how much worse than the best setting any seems to be that is within a step of it in each interval.
func (r *DesignResult) fall(over []Parameter, step float64) (fall float64) {
	for _, s := range r.Settings {
		far := slices.ContainsFunc(over, func(p Parameter) bool {
			if p.interval() == nil {
				return spelled(s.Parameters[p.Name]) != spelled(r.Best.Parameters[p.Name])
			}
			x, _ := numberIn(s.Parameters[p.Name])
			best, _ := numberIn(r.Best.Parameters[p.Name])
			return math.Abs(x-best) > 1.5*step*p.interval().Width()
		})
		if gap := math.Abs(s.Mean - r.Best.Mean); !far && gap > fall {
			fall = gap
		}
	}
	return fall
}

// coverOnly says what a result, which may be nil, leaves open.
func (r *DesignResult) coverOnly(names []string, seed uint64) *DesignResult {
	if r != nil {
		r.Seed = seed
		r.Guarantee += " That covers only the values of " + wording.List(names, "and") + " that were tried; one between them may be better."
	}
	return r
}
