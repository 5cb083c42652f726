package egta

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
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

type progressKey struct{}

// WithProgress returns a context under which runs call report as they go. It is
// called often, never from two goroutines at once, and should return quickly.
func WithProgress(ctx context.Context, report func(Progress)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

// forecastInterval is the least time between two guesses at the time left.
var forecastInterval = 400 * time.Millisecond

// A tracker reports a run's progress, and keeps the history of its bound. Only
// its guesses look at the clock, and they change nothing in the run.
type tracker struct {
	Progress
	report func(Progress)
	budget int
	// bounds gives the least and the greatest certified bound of what would be
	// listed now, or NaN if that would take more work than some queries do.
	bounds func(queries int) game.Range
	// needed guesses at the further queries that a target would take. NaN is no guess.
	needed func(target float64) float64

	history   []boundAt
	lastBound int
	// The pace is measured from older, which is at least a third of the run ago.
	start, older, newer checkpoint
	nextForecast        time.Time
}

type boundAt struct {
	queries int
	bounds  game.Range
}

type checkpoint struct {
	time    time.Time
	queries int
}

// newTracker takes a budget of 0 or math.MaxInt for none.
func newTracker(ctx context.Context, method string, target float64, budget int) *tracker {
	report, _ := ctx.Value(progressKey{}).(func(Progress))
	start := checkpoint{time: time.Now()}
	return &tracker{
		Progress: Progress{Method: method, Target: target}, report: report, budget: budget,
		start: start, older: start, newer: start, nextForecast: start.time.Add(forecastInterval),
	}
}

// advance takes the queries so far. It looks at the bound each time that they
// have grown by a quarter, which costs a run next to nothing.
func (t *tracker) advance(queries, undecided int) {
	t.Queries, t.Undecided = queries, undecided
	if since := queries - t.lastBound; since > t.lastBound/4 {
		t.lastBound = queries
		t.record(queries, t.bounds(since))
	}
	if t.report == nil {
		return
	}
	if now := time.Now(); !now.Before(t.nextForecast) {
		t.forecast(now)
		t.nextForecast = now.Add(max(forecastInterval, 30*time.Since(now)))
	}
	t.report(t.Progress)
}

func (t *tracker) record(queries int, bounds game.Range) {
	if n := len(t.history); n > 0 && t.history[n-1].queries == queries {
		t.history = t.history[:n-1]
	}
	if bounds.Hi < math.Inf(1) && queries > 0 {
		t.Bound, t.history = bounds.Hi, append(t.history, boundAt{queries, bounds})
	}
}

func (t *tracker) forecast(now time.Time) {
	// Samples from a store come first and fast, so only the recent pace counts.
	if now.Sub(t.newer.time) > now.Sub(t.start.time)/3 {
		t.older, t.newer = t.newer, checkpoint{now, t.Queries}
	}
	pace := float64(t.Queries-t.older.queries) / now.Sub(t.older.time).Seconds()
	left := t.needed(t.Target)
	if rest := float64(t.budget - t.Queries); t.budget > 0 && t.budget < math.MaxInt && !(left < rest) {
		left = rest
	}
	if t.SecondsLeft, t.InAnHour = left/pace, 0; !(t.SecondsLeft > 0 && t.SecondsLeft < math.Inf(1)) {
		t.SecondsLeft = 0
	}
	if hour := time.Hour.Seconds(); t.SecondsLeft > hour && t.Target > 0 {
		low, high := t.Target, 1e12*t.Target
		for high > 1.05*low {
			if middle := math.Sqrt(low) * math.Sqrt(high); t.needed(middle) <= pace*hour {
				high, t.InAnHour = middle, middle
			} else {
				low = middle
			}
		}
	}
}

// finish gives a result the history, with its own bound last.
func (t *tracker) finish(r *Result) {
	var bounds []float64
	for _, e := range r.Pure {
		bounds = append(bounds, e.RegretBound)
	}
	for _, e := range r.Mixed {
		bounds = append(bounds, e.RegretBound)
	}
	if bounds != nil {
		t.record(r.Queries, game.Range{Lo: slices.Min(bounds), Hi: slices.Max(bounds)})
	}
	r.history = t.history
}

// only makes the bounds of a run that has one candidate at a time.
func only(bound func(queries int) float64) func(int) game.Range {
	return func(queries int) game.Range {
		b := bound(queries)
		return game.Range{Lo: b, Hi: b}
	}
}

// History says what the run would have certified at some earlier points: queries,
// the regret_bound of all that it would have listed, and the best_bound of any one.
func (r *Result) History() *frame.Frame {
	return frame.Must(
		columns.From("queries", r.history, func(b boundAt) int { return b.queries }),
		columns.From("regret_bound", r.history, func(b boundAt) float64 { return b.bounds.Hi }),
		columns.From("best_bound", r.history, func(b boundAt) float64 { return b.bounds.Lo }),
	)
}
