package driver

import (
	"context"
	"math"
	"time"

	"github.com/nashbook/nashbook/egta/game"
)

// Progress is egta.Progress, which describes the fields.
type Progress struct {
	Method                               string
	Queries, Undecided                   int
	Bound, Target, SecondsLeft, InAnHour float64
}

type progressKey struct{}

// WithProgress returns a context under which runs call report as they go.
func WithProgress(ctx context.Context, report func(Progress)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

// forecastInterval is the least time between two guesses at the time left.
const forecastInterval = 400 * time.Millisecond

// A Tracker reports a run's progress, and keeps the history of its bound. Only its
// guesses look at the clock, and they change nothing in the run. A method sets those of
// the three functions that it can answer.
type Tracker struct {
	// Undecided counts what still needs samples.
	Undecided func() int
	// Bounds gives the least and the greatest certified bound of what would be
	// listed now, or NaN if that would take more work than some queries do.
	Bounds func(queries int) game.Range
	// Needed guesses at the further queries that a target would take. NaN is no guess.
	Needed  func(target float64) float64
	History []BoundAt

	progress  Progress
	report    func(Progress)
	budget    int
	lastBound int
	// The pace is measured from older, which is at least a third of the run ago.
	first, older, newer checkpoint
	nextForecast        time.Time
}

// A BoundAt is what a run would have certified after some queries.
type BoundAt struct {
	Queries int
	Bounds  game.Range
}

type checkpoint struct {
	time    time.Time
	queries int
}

func newTracker(ctx context.Context, s Settings) Tracker {
	report, _ := ctx.Value(progressKey{}).(func(Progress))
	first := checkpoint{time: time.Now()}
	return Tracker{
		Undecided: func() int { return 0 },
		Bounds:    func(int) game.Range { return game.Unbounded() },
		Needed:    func(float64) float64 { return math.NaN() },
		progress:  Progress{Method: s.Method, Target: s.Target}, report: report, budget: s.Budget,
		first: first, older: first, newer: first, nextForecast: first.time.Add(forecastInterval),
	}
}

// Only makes the Bounds of a run that has one candidate at a time.
func Only(bound func() float64) func(int) game.Range {
	return func(int) game.Range {
		b := bound()
		return game.Range{Lo: b, Hi: b}
	}
}

// Advance takes the queries so far. It looks at the bound each time that they
// have grown by a quarter, which costs a run next to nothing.
func (t *Tracker) Advance(queries int) {
	if since := queries - t.lastBound; since > t.lastBound/4 {
		t.lastBound = queries
		t.Record(queries, t.Bounds(since))
	}
	if t.report == nil {
		return
	}
	t.progress.Queries, t.progress.Undecided = queries, t.Undecided()
	if now := time.Now(); !now.Before(t.nextForecast) {
		t.forecast(now)
		t.nextForecast = now.Add(max(forecastInterval, 30*time.Since(now)))
	}
	t.report(t.progress)
}

// Record adds to the History, in place of any entry for the same queries.
func (t *Tracker) Record(queries int, bounds game.Range) {
	if n := len(t.History); n > 0 && t.History[n-1].Queries == queries {
		t.History = t.History[:n-1]
	}
	if bounds.Hi < math.Inf(1) && queries > 0 {
		t.progress.Bound, t.History = bounds.Hi, append(t.History, BoundAt{queries, bounds})
	}
}

func (t *Tracker) forecast(now time.Time) {
	p := &t.progress
	// Samples from a store come first and fast, so only the recent pace counts.
	if now.Sub(t.newer.time) > now.Sub(t.first.time)/3 {
		t.older, t.newer = t.newer, checkpoint{now, p.Queries}
	}
	pace := float64(p.Queries-t.older.queries) / now.Sub(t.older.time).Seconds()
	left := t.Needed(p.Target)
	if rest := float64(t.budget - p.Queries); t.budget < math.MaxInt && !(left < rest) {
		left = rest
	}
	if p.SecondsLeft, p.InAnHour = left/pace, 0; !(p.SecondsLeft > 0 && p.SecondsLeft < math.Inf(1)) {
		p.SecondsLeft = 0
	}
	if hour := time.Hour.Seconds(); p.SecondsLeft > hour && p.Target > 0 {
		low, high := p.Target, 1e12*p.Target
		for high > 1.05*low {
			if middle := math.Sqrt(low) * math.Sqrt(high); t.Needed(middle) <= pace*hour {
				high, p.InAnHour = middle, middle
			} else {
				low = middle
			}
		}
	}
}
