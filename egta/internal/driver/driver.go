// Package driver is the one sampling loop. A method plans rounds and reads their answers.
// The driver samples them, and owns the conditions, the budget, progress, interrupts,
// faults and the pool.
//
// It keeps several rounds under way, so that one slow query does not idle a pool of
// workers. Rounds are read in the order in which they were planned, and each is planned
// from a set of earlier rounds that only their sizes decide. So neither the real number
// of workers nor the order in which they finish can change a result.
package driver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/random"
)

var (
	// ErrNoConditions says that a run has used all of its 2^31 conditions.
	ErrNoConditions = errors.New("the run has used all its conditions; ask for a larger regret or epsilon")
	// ErrWaiting is wrapped by the error of a game whose answers will come later. The run
	// ends as at any fault, but its result stands even if it read nothing.
	ErrWaiting = errors.New("waiting for answers")

	errOverBudget = errors.New("a round was planned beyond the budget; please report this fault in Nashbook")
)

// patience is the number of queries after which a run without a budget must have a target
// that it could reach. Until then, clear gains may settle any target at all.
const patience = 1_000_000

// Settings are those of a run.
type Settings struct {
	// Method and Target label the reports of progress.
	Method string
	Target float64
	// Source is the game, and the limits that its samples are held to.
	Source sample.Source
	// Seed, Stream and First place the run's conditions, unless the Source has a Ledger.
	// A Stream of 0 means random.StudyStream.
	Seed, Stream uint64
	First        int
	// Parallel is the number of workers that rounds are sized for.
	Parallel int
	// Budget is the most queries to make. 0 means no limit.
	Budget int
	// Serial keeps one round under way, so that each is planned from all before it.
	Serial bool
}

// A Driver samples the rounds of one run.
type Driver struct {
	Settings
	Tracker
	// Observe, unless it is nil, is called after each round is read. An error ends the run.
	Observe func(*Round) error
	// Queries and Samples count the calls and the payoffs of the rounds read.
	Queries, Samples int
	// Planned also counts the calls that are under way.
	Planned int

	ctx    context.Context
	cancel context.CancelFunc
	// used counts the conditions given out.
	used     int
	underWay []*Round
	err      error
}

// New starts a run, which ctx can interrupt. Close the driver when done.
func New(ctx context.Context, s Settings) *Driver {
	s.Stream, s.Budget = cmp.Or(s.Stream, random.StudyStream), cmp.Or(s.Budget, math.MaxInt)
	s.Serial = s.Serial || s.Source.Remote()
	d := &Driver{Settings: s, Tracker: newTracker(ctx, s)}
	d.ctx, d.cancel = context.WithCancel(ctx)
	return d
}

// Room is the number of queries that may still be planned.
func (d *Driver) Room() int { return d.Budget - d.Planned }

// SetBudget replaces the budget, which counts all the run's queries. 0 means no limit.
func (d *Driver) SetBudget(budget int) {
	d.Budget = cmp.Or(budget, math.MaxInt)
	d.budget = d.Budget
}

// Charge counts the queries of another run that was made on behalf of this one.
func (d *Driver) Charge(queries int) { d.Queries, d.Planned = d.Queries+queries, d.Planned+queries }

// Conditions gives n conditions that the run has not used. If there are none, the run
// ends before the round that is being planned is sampled.
func (d *Driver) Conditions(n int) game.Conditions {
	c := game.Conditions{Seed: d.Seed, Stream: d.Stream, First: d.First + d.used, Count: n}
	d.used += n
	if ledger := d.Source.Ledger; ledger != nil {
		fresh, err := ledger.Fresh(n)
		if err == nil {
			return fresh
		}
		d.Fail(err)
	} else if d.Stream == random.StudyStream && d.used > random.FirstOutcomeCondition {
		d.Fail(ErrNoConditions)
	}
	return c
}

// Rand gives a generator for the run's own choices. It is named after a condition that is
// never sampled, so it is apart from all conditions and from every other generator.
func (d *Driver) Rand() *rand.Rand {
	c := d.Conditions(1)
	key := random.NewKey(c.Seed).WithText("deal")
	if c.Stream != random.StudyStream {
		key = key.With(c.Stream)
	}
	return key.With(uint64(c.First)).Rand()
}

// Fail ends the run with err, unless that is nil. The first error is the one returned,
// by this call of Run and by all later ones.
func (d *Driver) Fail(err error) { d.err = cmp.Or(d.err, err) }

// Err is what has ended the run, or nil.
func (d *Driver) Err() error { return cmp.Or(d.err, d.ctx.Err()) }

// Run samples the rounds that plan gives, until done, or until plan gives none with
// nothing under way. A nil done is never true. Rounds that are still under way are read
// by the next call.
//
// After an error or an interrupt, the rounds that were read stand, and no other is read.
func (d *Driver) Run(plan func() *Round, done func() bool) error {
	for d.err == nil && (done == nil || !done()) {
		for d.err == nil && d.hungry() {
			r := plan()
			if r == nil || r.size == 0 {
				break
			}
			d.start(r)
		}
		if d.err != nil || len(d.underWay) == 0 {
			return d.Err()
		}
		d.readNext()
	}
	return d.err
}

// Do samples and reads one round, after any that are under way.
func (d *Driver) Do(r *Round) error {
	return d.Run(func() (next *Round) {
		next, r = r, nil
		return next
	}, nil)
}

// Drain reads the rounds that are under way, so that a store holds every sample
// that a replay will ask for.
func (d *Driver) Drain() error { return d.Do(nil) }

// hungry reports that another round should be started. A wide pool nearly always holds
// some slow call, and must have work for as long as that takes.
func (d *Driver) hungry() bool {
	if d.Serial {
		return len(d.underWay) == 0
	}
	window, held := d.Parallel*min(max(2, d.Parallel/24), 10), 0
	for _, r := range d.underWay {
		held += r.values
	}
	return len(d.underWay) < 2 || d.Planned-d.Queries < window && held < 8*MaxValues
}

func (d *Driver) start(r *Round) {
	if r.size -= cmp.Or(r.Source, &d.Source).Unplayed(r.Queries); r.size > d.Room() {
		d.Fail(errOverBudget)
	}
	if d.err != nil {
		return
	}
	r.done, d.Planned, d.underWay = make(chan error, 1), d.Planned+r.size, append(d.underWay, r)
	if d.Serial {
		d.draw(r)
	} else {
		go d.draw(r)
	}
}

func (d *Driver) draw(r *Round) {
	source := cmp.Or(r.Source, &d.Source)
	if r.pass == nil {
		r.done <- r.draw(d.ctx, source)
		return
	}
	r.size = 0
	r.done <- r.pass.Run(d.ctx, *source, func(queries int) {
		d.Queries += queries
		d.Advance(d.Queries)
	})
}

func (d *Driver) readNext() {
	r := d.underWay[0]
	d.underWay[0], d.underWay = nil, d.underWay[1:]
	if err := <-r.done; err != nil {
		d.Fail(cmp.Or(d.ctx.Err(), err))
		return
	}
	d.Queries, d.Samples = d.Queries+r.size, d.Samples+r.values
	if r.Read != nil {
		r.Read()
	}
	if d.err == nil && d.Observe != nil {
		d.Fail(d.Observe(r))
	}
	if d.Queries-r.size < patience && d.Queries >= patience && d.Budget == math.MaxInt {
		d.Fail(d.Source.CheckTarget(d.Target))
	}
	if d.err == nil && !r.Partial {
		d.Advance(d.Queries)
	}
	d.Fail(d.ctx.Err())
}

// Close gives up the rounds that are under way, and waits for them to end.
func (d *Driver) Close() {
	d.cancel()
	for _, r := range d.underWay {
		<-r.done //nolint:errcheck // a round that is given up has nothing to report
	}
	d.underWay = nil
}
