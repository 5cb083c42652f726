package egta

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/estimate"
	"github.com/nashbook/nashbook/internal/wording"
)

// EstimateOptions are the settings of Estimate. Zero values are the defaults.
type EstimateOptions struct {
	// Range bounds every payoff that a match could give, seen or not. It is
	// needed unless the log implies it.
	Range *game.Range
	// Delta is the failure probability.
	Delta float64
	// Mixed asks for mixed equilibria in place of pure ones.
	Mixed bool
}

// Estimate bounds each payoff from the matches in a log, and lists equilibria with
// bounds on their regret, the most promising first. A payoff that was never
// played is unknown, and may be anywhere in the range.
//
// With probability 1 - Delta, every bound holds and, unless Mixed is set, every
// pure equilibrium is listed. How often a profile was played may depend on earlier
// outcomes, and the order of the log makes no difference. The matches of a profile
// must be independent plays of one game, none left out for its outcome.
func Estimate(ctx context.Context, log *game.Log, options EstimateOptions) (*Result, error) {
	return estimateWith(ctx, log, options, estimate.MeanInterval)
}

func estimateWith(ctx context.Context, log *game.Log, options EstimateOptions, interval estimate.IntervalFunc) (*Result, error) {
	delta, err := deltaOrDefault(options.Delta)
	if err != nil {
		return nil, err
	}
	limits, err := logRange(log, options.Range)
	if err != nil {
		return nil, err
	}
	known, err := estimate.New(ctx, log, limits, delta, interval)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Method: "estimate", Epsilon: known.Accuracy(), Delta: delta, Converged: true, Range: limits,
		mixed: options.Mixed, exhaustive: !options.Mixed, options: map[string]any{"pure": !options.Mixed},
	}
	r.setDense(known.Means, func(cell int) (game.Range, int) { return known.Bounds(cell), len(log.Samples(cell)) })
	r.Queries, r.Samples = estimate.CountMatches(log)
	var (
		pure   []empirical.Pure
		mixed  []empirical.Mixed
		doubts []estimate.Doubt
	)
	if options.Mixed {
		mixed, doubts, err = known.MixedEquilibria(ctx)
	} else {
		pure, doubts, err = known.PureEquilibria(ctx)
	}
	if err != nil {
		return nil, err
	}
	r.list(pure, mixed)
	r.next = known.Suggest(doubts)
	r.Guarantee, r.advice = estimateGuarantee(r), known.Advise(r.next)
	return r, nil
}

// Next suggests profiles to play next, the most useful first, with the matches
// that each has had and the width of its widest interval that matters. It has
// rows only for a result of Estimate.
func (r *Result) Next() *frame.Frame {
	if r.next == nil {
		return estimate.NextFrame(nil, nil, nil)
	}
	return r.next
}

// logRange never takes a range from the data: a rare payoff may not have been seen.
func logRange(log *game.Log, given *game.Range) (game.Range, error) {
	limits := log.Range
	if given != nil {
		limits = *given
	}
	cells := log.Sampled()
	if len(cells) == 0 {
		return limits, errors.New("the log has no matches")
	}
	if !(limits.Lo <= limits.Hi) {
		return limits, fmt.Errorf("the range %s must give its lower end first", limits)
	}
	seen, shape := game.Range{Lo: math.Inf(1), Hi: math.Inf(-1)}, log.Shape()
	for _, cell := range cells {
		for _, payoff := range log.Samples(cell) {
			if !limits.Contains(payoff) {
				p := shape.Profile(cell/shape.Width(), nil)
				return limits, fmt.Errorf("%q got %v in profile %q, %w %s; the guarantee needs a range that holds every payoff",
					shape.Roles()[p[cell%shape.Width()].Role].Name, payoff, shape.Label(p), game.ErrOutOfRange, limits)
			}
			seen = game.Range{Lo: min(seen.Lo, payoff), Hi: max(seen.Hi, payoff)}
		}
	}
	if !limits.Bounded() {
		return limits, fmt.Errorf("%w: the guarantee needs range=[lo, hi], the least and the most that a match could ever pay; "+
			"the payoffs in this log lie in %s, but a rare one may not have been seen yet", game.ErrUnbounded, seen)
	}
	return limits, nil
}

func estimateGuarantee(r *Result) string {
	promise := "every pure equilibrium is listed, and no listed profile's regret exceeds its bound"
	if r.mixed {
		promise = "no listed mixture's regret exceeds its bound (there may be other equilibria)"
	}
	return fmt.Sprintf("With probability at least %s, every payoff is in its interval, %s, if the matches were independent and none was left out for its outcome.",
		wording.Confidence(r.Delta), promise)
}
