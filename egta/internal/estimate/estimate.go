// Package estimate is the engine of Estimate. It bounds each payoff from a log of
// matches, lists the equilibria that the bounds allow, and suggests what to play
// next. docs/proofs/estimate.md proves the bounds.
package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

// Evidence is what a log says about each payoff.
type Evidence struct {
	log *game.Log
	// Means is the empirical game.
	Means        *game.Table
	limits       []game.Limits
	lower, upper *game.Table
}

// An IntervalFunc bounds the mean of samples from [0, 1]. Each end fails with
// probability at most alpha.
type IntervalFunc func(ctx context.Context, samples []float64, alpha float64) game.Range

// Settings say what is assumed of a log.
type Settings struct {
	// Limits has those of each role.
	Limits      []game.Limits
	Approximate bool
	Delta       float64
	// Interval is MeanInterval, except in tests.
	Interval IntervalFunc
}

// New shares delta among all payoffs, played or not, because which ones were
// played may depend on earlier outcomes.
func New(ctx context.Context, log *game.Log, s Settings) (*Evidence, error) {
	e := &Evidence{log: log, Means: log.Means(), limits: s.Limits, lower: log.Means(), upper: log.Means()}
	fill(e.lower, func(role int) float64 { return s.Limits[role].Range.Lo })
	fill(e.upper, func(role int) float64 { return s.Limits[role].Range.Hi })
	alpha := s.Delta / float64(2*log.Shape().Payoffs())
	cells := log.Sampled()
	err := sample.Parallel(ctx, len(cells), runtime.GOMAXPROCS(0), func(_, task int) error {
		cell := cells[task]
		if _, fixed := log.Fixed(cell); fixed {
			return nil
		}
		sorted := slices.Sorted(slices.Values(log.Samples(cell))) // so that not even rounding depends on their order
		bounds := s.bound(ctx, sorted, s.Limits[roleOf(log.Shape(), cell)], alpha)
		e.lower.Set(cell, min(bounds.Lo, e.Means.At(cell)))
		e.upper.Set(cell, max(bounds.Hi, e.Means.At(cell)))
		return ctx.Err()
	})
	return e, err
}

// bound gives the interval of one payoff, from its range, its standard deviation,
// or both with half of alpha each. It overwrites the sorted samples.
func (s Settings) bound(ctx context.Context, sorted []float64, limits game.Limits, alpha float64) game.Range {
	bounds, width := limits.Range, limits.Range.Width()
	byRange, bySpread := bounds.Bounded() && width > 0, s.Approximate || limits.SD < width
	if byRange && bySpread {
		alpha /= 2
	}
	if bySpread {
		spread := game.Within(game.Unbounded())
		spread.SD = limits.SD
		gauge := betting.NewGauge(spread, alpha)
		if s.Approximate {
			gauge = betting.NewApproximateGauge(spread, alpha, cmp.Or(sorted[len(sorted)-1]-sorted[0], 1), s.Delta)
		}
		var m betting.Moments
		gauge.Add(&m, sorted)
		found := gauge.Interval(m)
		bounds = game.Range{Lo: max(bounds.Lo, found.Lo), Hi: min(bounds.Hi, found.Hi)}
	}
	if byRange {
		for i, payoff := range sorted {
			sorted[i] = (payoff - limits.Range.Lo) / width
		}
		unit := s.Interval(ctx, sorted, alpha)
		bounds.Lo = max(bounds.Lo, limits.Range.Lo+float64(unit.Lo*width))
		bounds.Hi = min(bounds.Hi, limits.Range.Hi-float64((1-unit.Hi)*width))
	}
	return bounds
}

func roleOf(shape *game.Shape, cell int) int {
	return shape.Profile(cell/shape.Width(), nil)[cell%shape.Width()].Role
}

// fill puts a role's payoff wherever one of its own is unknown.
func fill(t *game.Table, payoff func(role int) float64) {
	t.Shape().EachChoice(func(role int, cells []int) bool {
		for _, cell := range cells {
			if math.IsNaN(t.At(cell)) {
				t.Set(cell, payoff(role))
			}
		}
		return true
	})
}

// Bounds is the interval of the payoff in a cell.
func (e *Evidence) Bounds(cell int) game.Range {
	return game.Range{Lo: e.lower.At(cell), Hi: e.upper.At(cell)}
}

// Accuracy is the farthest that a payoff can be from its mean, or NaN if one is unknown.
func (e *Evidence) Accuracy() float64 {
	epsilon := 0.0
	e.log.Shape().EachChoice(func(_ int, cells []int) bool {
		for _, cell := range cells {
			epsilon = max(epsilon, e.upper.At(cell)-e.Means.At(cell), e.Means.At(cell)-e.lower.At(cell))
		}
		return !math.IsNaN(epsilon)
	})
	return epsilon
}

// stakes are the shares of their wealth that a pool of gamblers stake on every
// sample. The large ones win soon; the small ones suit millions of samples.
var stakes = [...]float64{0.99, 0.8, 0.6, 0.4, 0.25, 0.15, 0.09, 0.05, 0.025, 0.012, 0.005, 0.002}

// MeanInterval is a confidence sequence: it holds at all sample counts at once.
// Its stakes are fixed, so it ignores the order of the samples, and holds for a
// log that was sorted by outcome.
func MeanInterval(ctx context.Context, samples []float64, alpha float64) game.Range {
	mirrored := make([]float64, len(samples))
	for i, x := range samples {
		mirrored[i] = 1 - x
	}
	return game.Range{Lo: meanFloor(ctx, samples, alpha), Hi: 1 - meanFloor(ctx, mirrored, alpha)}
}

// meanFloor finds the greatest mean that the samples rule out as too low.
func meanFloor(ctx context.Context, samples []float64, alpha float64) float64 {
	ruledOut, possible := 0.0, 1.0
	for step := 0; step < 24 && ctx.Err() == nil; step++ {
		if mean := (ruledOut + possible) / 2; pooledWealth(samples, mean) >= 1/alpha {
			ruledOut = mean
		} else {
			possible = mean
		}
	}
	return ruledOut
}

// pooledWealth is what 1 grows to, shared among the gamblers, when a stake of 1
// returns sample/mean. It falls as mean rises.
func pooledWealth(samples []float64, mean float64) float64 {
	total, price := 0.0, 1/mean
	for _, stake := range stakes {
		wealth, exponent := 1.0, 0
		for run := range slices.Chunk(samples, 32) { // a factor is at most 2^24, so a run cannot overflow
			for _, x := range run {
				wealth *= 1 - stake + float64(stake*price*x)
			}
			fraction, shift := math.Frexp(wealth)
			wealth, exponent = fraction, exponent+shift
		}
		total += math.Ldexp(wealth, exponent)
	}
	return total / float64(len(stakes))
}

// CountMatches counts a profile's matches by its most sampled payoff.
func CountMatches(log *game.Log) (matches, samples int) {
	width := log.Shape().Width()
	profiles := log.Sampled()
	for i, cell := range profiles {
		samples += len(log.Samples(cell))
		profiles[i] = cell / width
	}
	for _, index := range slices.Compact(profiles) {
		matches += matchesOf(log, index)
	}
	return matches, samples
}

func matchesOf(log *game.Log, index int) int {
	matches, width := 0, log.Shape().Width()
	for k := range width {
		matches = max(matches, len(log.Samples(index*width+k)))
	}
	return matches
}

// Check returns an error if a log breaks the limits of some role. It tells seen
// of every sample.
func Check(log *game.Log, s Settings, seen *sample.Extent) error {
	shape := log.Shape()
	excesses := make([][]float64, len(s.Limits))
	for _, cell := range log.Sampled() {
		r, samples := roleOf(shape, cell), log.Samples(cell)
		limits := s.Limits[r]
		if i := slices.IndexFunc(samples, func(payoff float64) bool { return !limits.Range.Contains(payoff) }); i >= 0 {
			return fmt.Errorf("%q got %v in profile %q, %w %s; the guarantee needs a range that holds every payoff",
				shape.Roles()[r].Name, samples[i], shape.Label(shape.Profile(cell/shape.Width(), nil)), game.ErrOutOfRange, limits.Range)
		}
		seen.Add(r, samples)
		if s.Approximate || math.IsInf(limits.SD, 1) {
			continue
		}
		own := pairExcesses(samples, limits.SD, cell)
		if err := testSD(own, shape.Roles()[r], limits.SD, sample.FalseAlarm/2/float64(shape.Payoffs())); err != nil {
			return err
		}
		// Two payoffs of one profile come from the same matches, and may depend on
		// each other. So each profile gives a role's pooled test only one.
		if cell%shape.Width() == 0 || roleOf(shape, cell-1) != r {
			excesses[r] = append(excesses[r], own...)
		}
	}
	for r, pooled := range excesses {
		if err := testSD(pooled, shape.Roles()[r], s.Limits[r].SD, sample.FalseAlarm/2/float64(len(excesses))); err != nil {
			return err
		}
	}
	return nil
}

// pairExcesses pairs a payoff's samples at random, since a log may be sorted by
// outcome, and gives the sample.Excess of each pair.
func pairExcesses(samples []float64, sd float64, cell int) (excesses []float64) {
	shuffled := slices.Sorted(slices.Values(samples))
	random.NewKey(0).WithText("pairs").With(uint64(cell)).Rand().Shuffle(len(shuffled), func(i, j int) {
		shuffled[i], shuffled[j] = shuffled[j], shuffled[i]
	})
	for i := 0; i+1 < len(shuffled); i += 2 {
		excesses = append(excesses, sample.Excess(shuffled[i], shuffled[i+1], sd))
	}
	return excesses
}

func testSD(excesses []float64, role game.Role, sd, risk float64) error {
	var test sample.SDTest
	for _, excess := range excesses {
		if test.Add(excess, risk) {
			return sample.Contradiction(role, sd, sd*math.Sqrt(vector.Sum(excesses)/float64(len(excesses))))
		}
	}
	return nil
}
