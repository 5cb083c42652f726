package simulator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
	"github.com/nashbook/nashbook/egta/simulator/internal/store"
)

// blockSize is how many samples are looked up in the store at once, and how many
// queries are interleaved.
const blockSize = 512

// A call is one use of Sample.
type call struct {
	names    store.Names
	snapshot *snapshot
	pool     *pool.Pool
	// store is nil where no answer is kept.
	store *store.Store

	// study says that the call is a study's, which has that number for it.
	study       bool
	number      int
	substitutes store.Substitutes
	// lacking has the tasks that are to be played elsewhere.
	lacking []*task

	// open counts the unanswered tasks, and one more until all are submitted.
	open     atomic.Int64
	answered chan struct{}
	block    []task
	// outcomes guards the queries' maps of that name, which workers add rows to.
	outcomes sync.Mutex
}

// A subject is a query with its profile as the program and the store name it.
type subject struct {
	game.Query
	position int
	request  protocol.Request
	stored   *store.Profile
	// seats is nil unless they were dealt. It then has the position of each player's play.
	seats []int
}

// A task is one condition of a subject.
type task struct {
	pool.Job
	call      *call
	subject   *subject
	condition int
}

func newCall(names store.Names, s *snapshot, p *pool.Pool) *call {
	c := &call{names: names, snapshot: s, store: s.store, pool: p, answered: make(chan struct{})}
	c.open.Store(1)
	return c
}

// run stops the pool before it returns an error, so that nothing writes to the
// queries afterwards.
func (c *call) run(ctx context.Context, queries []game.Query) error {
	defer context.AfterFunc(ctx, func() { _ = c.pool.Stop(errInterrupted) })()
	for first := 0; first < len(queries); first += blockSize {
		if err := c.submit(ctx, queries[first:min(first+blockSize, len(queries))], first); err != nil {
			return c.pool.Stop(err)
		}
	}
	if err := c.submitBlock(ctx); err != nil {
		return c.pool.Stop(err)
	}
	c.finishOne()
	select {
	case <-c.answered:
		return nil
	case <-c.pool.Stopped():
		return c.pool.Stop(errInterrupted)
	}
}

// submit takes the queries' conditions in turn, so that a slow profile is spread
// over the workers and a faulty one is met early.
func (c *call) submit(ctx context.Context, queries []game.Query, first int) (err error) {
	subjects := make([]*subject, len(queries))
	for i, q := range queries {
		if subjects[i], err = c.newSubject(q, first+i); err != nil {
			return err
		}
	}
	for j := 0; len(subjects) > 0; j++ {
		subjects = slices.DeleteFunc(subjects, func(s *subject) bool { return j >= s.Conditions.Count })
		for _, s := range subjects {
			job := pool.Job{Request: s.request, Seed: c.substitutes.Seed(s.Conditions, j), WantsFeatures: s.Outcomes != nil || s.stored != nil}
			job.Answer = s.request.NewAnswer()
			if c.block = append(c.block, task{job, c, s, j}); len(c.block) < blockSize {
				continue
			}
			if err := c.submitBlock(ctx); err != nil {
				return err
			}
			c.block = make([]task, 0, blockSize)
		}
	}
	return nil
}

func (c *call) newSubject(q game.Query, position int) (s *subject, err error) {
	if q.Conditions.First < 0 || int64(q.Conditions.First)+int64(q.Conditions.Count) > protocol.MaxConditions {
		return nil, errors.New("a run can ask a simulator for at most 2^32 samples of a profile, one for each seed")
	}
	clear(q.Outcomes) // of an earlier call, or an interrupted attempt
	s = &subject{Query: q, position: position, request: c.snapshot.encoder.Request(q.Profile)}
	if c.store != nil {
		s.stored = c.names.Profile(q.Profile)
	}
	if q.Seats == nil {
		return s, nil
	}
	// Individuals have only one seating, so their samples are the same whoever asks.
	shape := c.names.Shape
	if s.seats, err = seatsOf(shape, q); err == nil && shape.Players() > len(shape.Roles()) {
		if s.request = s.request.Seated(s.seats); s.stored != nil {
			s.stored = s.stored.Seated(s.seats)
		}
	}
	return s, err
}

func (c *call) submitBlock(ctx context.Context) error {
	stored, err := c.load(ctx)
	if err == nil && c.study && !c.snapshot.Replay && !c.snapshot.remote() && slices.ContainsFunc(stored, func(p store.Presence) bool { return p != store.Present }) {
		err = c.checkRepeats(ctx)
	}
	if ctx.Err() != nil {
		return errInterrupted
	}
	if err != nil {
		return err
	}
	c.open.Add(int64(len(c.block)))
	for i := range c.block {
		t := &c.block[i]
		t.Owner = t
		switch {
		case stored[i] == store.Present, stored[i] == store.PayoffsOnly && c.snapshot.Replay:
			t.finish()
		case c.snapshot.remote() && c.study:
			c.lacking = append(c.lacking, t)
			c.finishOne()
		case c.snapshot.remote():
			return store.Absence(fmt.Sprintf("this game has no simulator, and its store has no answer for profile %q; plays that are made elsewhere need a study, "+
				"as in search(study(game), …), whose result lists them in .wanted. Otherwise add a utility or a simulator", t.Request.Label()))
		case c.snapshot.Replay:
			return store.Absence(fmt.Sprintf("the store %q has no answer for profile %q with seed %d; --replay can repeat only what was run before, "+
				"so run this once without it", c.snapshot.Store, t.Request.Label(), t.Seed))
		case !c.pool.Submit(&t.Job):
			return errInterrupted
		}
	}
	return nil
}

// load fills in the tasks of the block that the store has, and says which.
func (c *call) load(ctx context.Context) ([]store.Presence, error) {
	if c.store == nil {
		return make([]store.Presence, len(c.block)), nil
	}
	samples := make([]store.Sample, len(c.block))
	for i := range c.block {
		samples[i] = c.block[i].sample()
	}
	return c.store.Load(ctx, samples)
}

func (c *call) finishOne() {
	if c.open.Add(-1) == 0 {
		close(c.answered)
	}
}

// deliver saves answers before their call sees them.
func deliver(ctx context.Context, jobs []*pool.Job) error {
	// The calls that share a pool have one store, or none.
	var into *store.Store
	var samples []store.Sample
	for _, job := range jobs {
		if t := job.Owner.(*task); t.call.store != nil {
			into, samples = t.call.store, append(slices.Grow(samples, len(jobs)-len(samples)), t.sample())
		}
	}
	if into != nil {
		if err := into.Save(ctx, samples); err != nil {
			return err
		}
	}
	for _, job := range jobs {
		job.Owner.(*task).finish()
	}
	return nil
}

func (t *task) sample() store.Sample {
	return store.Sample{Profile: t.subject.stored, Seed: t.Seed, Answer: &t.Answer, NeedsFeatures: t.subject.Outcomes != nil, Call: t.call.number}
}

func (t *task) finish() {
	for k, u := range t.Utilities {
		t.subject.Row(k)[t.condition] = u
	}
	for seat, k := range t.subject.seats {
		payoff := t.Utilities[k]
		if t.Payoffs != nil {
			payoff = t.Payoffs[seat]
		}
		t.subject.Payoffs[seat*t.subject.Conditions.Count+t.condition] = payoff
	}
	if t.subject.Outcomes != nil {
		t.recordFeatures()
	}
	t.call.finishOne()
}

func (t *task) recordFeatures() {
	t.call.outcomes.Lock()
	defer t.call.outcomes.Unlock()
	rows, count := t.subject.Outcomes, t.subject.Conditions.Count
	for name, value := range t.Features {
		if rows[name] == nil {
			rows[name] = slices.Repeat([]float64{math.NaN()}, count)
		}
		rows[name][t.condition] = value
	}
}
