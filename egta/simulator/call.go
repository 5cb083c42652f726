package simulator

import (
	"context"
	"errors"
	"fmt"
	"slices"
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
	shape   *game.Shape
	version *version
	pool    *pool.Pool
	// open counts the unanswered tasks, and one more until all are submitted.
	open     atomic.Int64
	answered chan struct{}
	block    []task
}

// A subject is a query with its profile as the program and the store name it.
type subject struct {
	game.Query
	request protocol.Request
	stored  *store.Profile
}

// A task is one condition of a subject.
type task struct {
	pool.Job
	call      *call
	subject   *subject
	condition int
}

func newCall(g *Game, v *version, p *pool.Pool) *call {
	c := &call{shape: g.shape, version: v, pool: p, answered: make(chan struct{})}
	c.open.Store(1)
	return c
}

// run stops the pool before it returns an error, so that nothing writes to the
// queries afterwards.
func (c *call) run(ctx context.Context, queries []game.Query) error {
	defer context.AfterFunc(ctx, func() { _ = c.pool.Stop(errInterrupted) })()
	for some := range slices.Chunk(queries, blockSize) {
		if err := c.submit(ctx, some); err != nil {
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
func (c *call) submit(ctx context.Context, queries []game.Query) error {
	subjects := make([]*subject, len(queries))
	for i, q := range queries {
		if int64(q.Conditions.First)+int64(q.Conditions.Count) > protocol.MaxConditions {
			return errors.New("a run can ask a simulator for at most 2^32 samples of a profile, one for each seed")
		}
		subjects[i] = &subject{Query: q, request: c.version.encoder.Request(q.Profile)}
		if c.version.store != nil {
			subjects[i].stored = store.NewProfile(c.shape, q.Profile)
		}
	}
	for j := 0; len(subjects) > 0; j++ {
		subjects = slices.DeleteFunc(subjects, func(s *subject) bool { return j >= s.Conditions.Count })
		for _, s := range subjects {
			job := pool.Job{Request: s.request, Seed: protocol.Seed(s.Conditions, j), Utilities: make([]float64, len(s.Profile))}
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

func (c *call) submitBlock(ctx context.Context) error {
	stored, err := c.load(ctx)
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
		case stored[i]:
			t.finish()
		case c.version.Replay:
			return fmt.Errorf("the store %q has no answer for profile %q with seed %d; --replay can repeat only what was run before, "+
				"so run this once without it", c.version.Store, t.Request.Label(), t.Seed)
		case !c.pool.Submit(&t.Job):
			return errInterrupted
		}
	}
	return nil
}

// load fills in the tasks of the block that the store has, and says which.
func (c *call) load(ctx context.Context) ([]bool, error) {
	if c.version.store == nil {
		return make([]bool, len(c.block)), nil
	}
	samples := make([]store.Sample, len(c.block))
	for i := range c.block {
		samples[i] = c.block[i].sample()
	}
	return c.version.store.Load(ctx, samples)
}

func (c *call) finishOne() {
	if c.open.Add(-1) == 0 {
		close(c.answered)
	}
}

// deliver saves answers before their call sees them.
func (v *version) deliver(ctx context.Context, jobs []*pool.Job) error {
	if v.Store != "" {
		samples := make([]store.Sample, len(jobs))
		for i, job := range jobs {
			samples[i] = job.Owner.(*task).sample()
		}
		if err := v.store.Save(ctx, samples); err != nil {
			return err
		}
	}
	for _, job := range jobs {
		job.Owner.(*task).finish()
	}
	return nil
}

func (t *task) sample() store.Sample {
	return store.Sample{Profile: t.subject.stored, Seed: t.Seed, Utilities: t.Utilities}
}

func (t *task) finish() {
	for k, u := range t.Utilities {
		t.subject.Row(k)[t.condition] = u
	}
	t.call.finishOne()
}
