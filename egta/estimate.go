package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/estimate"
)

// EstimateOptions are the settings of Estimate. Zero values are the defaults.
type EstimateOptions struct {
	// Range bounds every payoff that a match could give, seen or not. Without
	// it, an SD or a range that the log implies, the result is approximate.
	Range *game.Range
	// Delta is the failure probability.
	Delta float64
	// Mixed asks for mixed equilibria in place of pure ones.
	Mixed bool
	// Assume, unless it is nil, says more of the payoffs than Range can.
	Assume *Assumptions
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
	b, err := logBasis(log, options)
	if err != nil {
		return nil, err
	}
	settings := estimate.Settings{Limits: b.limits, Approximate: b.approximate, Delta: delta, Interval: interval}
	if err := estimate.Check(log, settings, b.source.Seen); err != nil {
		return nil, err
	}
	known, err := estimate.New(ctx, log, settings)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Method: "estimate", Approximate: b.approximate, Epsilon: known.Accuracy(), Delta: delta, Converged: true, Range: b.source.Range,
		mixed: options.Mixed, exhaustive: !options.Mixed, options: map[string]any{"pure": !options.Mixed},
	}
	b.record(log.Shape(), r.options)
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
	r.Guarantee, r.advice = b.promise(delta, estimateClaim(options.Mixed)), strings.TrimSpace(log.Note+" "+known.Advise(r.next))
	r.advise(b.hint(log.Shape()))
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

// logBasis never takes a range from the data: a rare payoff may not have been seen.
func logBasis(log *game.Log, options EstimateOptions) (basis, error) {
	overall := *cmp.Or(options.Range, &log.Range)
	if len(log.Sampled()) == 0 {
		return basis{}, errors.New("the log has no matches")
	}
	if !(overall.Lo <= overall.Hi) {
		return basis{}, fmt.Errorf("the range %s must give its lower end first", overall)
	}
	own := slices.Repeat([]game.Limits{game.Within(log.Range)}, len(log.Shape().Roles()))
	return chooseBasis(log.Shape(), overall, own, options.Range, options.Assume)
}

func estimateClaim(mixed bool) string {
	listing := "every pure equilibrium is listed, and no listed profile's regret exceeds its bound"
	if mixed {
		listing = "no listed mixture's regret exceeds its bound (there may be other equilibria)"
	}
	return "every payoff is in its interval, " + listing + ", if the matches were independent and none was left out for its outcome"
}
