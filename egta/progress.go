package egta

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/columns"
)

// Progress is a snapshot of a run.
type Progress struct {
	Method  string
	Queries int
	// Undecided counts the profiles, or for Certify the deviations, that still
	// need samples.
	Undecided int
	// Bound is the regret that has been certified so far, and Target the one asked
	// for. For GS and PSP both are accuracies, as Epsilon is. Each is 0 if there is none.
	Bound, Target float64
	// SecondsLeft guesses at the time to finish, at the recent pace, if all that now
	// looks like a tie is one. It promises nothing, and is 0 while there is no guess.
	SecondsLeft float64
	// InAnHour guesses at the least Target that an hour more would reach. It is 0
	// unless the run seems to need longer.
	InAnHour float64
}

// WithProgress returns a context under which runs call report as they go. It is
// called often, never from two goroutines at once, and should return quickly.
func WithProgress(ctx context.Context, report func(Progress)) context.Context {
	if report == nil {
		return driver.WithProgress(ctx, nil)
	}
	return driver.WithProgress(ctx, func(p driver.Progress) { report(Progress(p)) })
}

// finishHistory takes the history of a run, with the result's own bound last.
func (r *Result) finishHistory(d *driver.Driver) {
	if bounds := regretBounds(r); bounds != nil {
		d.Record(r.Queries, game.Range{Lo: slices.Min(bounds), Hi: slices.Max(bounds)})
	}
	r.history = d.History
}

// History says what the run would have certified at some earlier points: queries,
// the regret_bound of all that it would have listed, and the best_bound of any one.
func (r *Result) History() *frame.Frame {
	return frame.Must(
		columns.From("queries", r.history, func(b driver.BoundAt) int { return b.Queries }),
		columns.From("regret_bound", r.history, func(b driver.BoundAt) float64 { return b.Bounds.Hi }),
		columns.From("best_bound", r.history, func(b driver.BoundAt) float64 { return b.Bounds.Lo }),
	)
}
