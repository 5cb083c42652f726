// Package sample draws from a conditional game on all cores, and stops at any
// utility that would void a guarantee.
package sample

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

// Stream numbers the stream of conditions that has a name. Each algorithm has
// its own, so that equal seeds never correlate two of them.
func Stream(name string) uint64 { return random.NewKey(0).WithText(name).Uint64(0) }

// A Source is a game and the range that its utilities are held to.
type Source struct {
	Game  game.Conditional
	Range game.Range
}

// Workers is the size of the game's pool, or 0 if it has none.
func (s Source) Workers() int {
	if pool, ok := s.Game.(game.Pooled); ok {
		return pool.Workers()
	}
	return 0
}

// RequireBounded returns an error unless the range is finite.
func (s Source) RequireBounded() error {
	if s.Range.Bounded() {
		return nil
	}
	return fmt.Errorf("%w (their range is %s), and this guarantee needs bounds; "+
		"truncate the noise, as in truncated(normal(0, 1), -4, 4), give a range that every sample obeys, "+
		`or, for normal noise, use gs or psp with bound="subgaussian"`, game.ErrUnbounded, s.Range)
}

// Draw fills in the queries and checks every utility.
func (s Source) Draw(ctx context.Context, queries []game.Query) error {
	if s.Workers() > 0 {
		return s.draw(ctx, queries)
	}
	parts := min(len(queries), 4*runtime.GOMAXPROCS(0))
	return Parallel(ctx, parts, runtime.GOMAXPROCS(0), func(_, part int) error {
		return s.draw(ctx, queries[part*len(queries)/parts:(part+1)*len(queries)/parts])
	})
}

func (s Source) draw(ctx context.Context, queries []game.Query) error {
	if err := s.Game.Sample(ctx, queries); err != nil {
		return err
	}
	for _, q := range queries {
		if err := s.Check(q); err != nil {
			return err
		}
	}
	return nil
}

// Check returns an error that names the first utility outside the range.
func (s Source) Check(q game.Query) error {
	if vector.Within(q.Utilities, s.Range.Lo, s.Range.Hi) {
		return nil
	}
	for i, u := range q.Utilities {
		if s.Range.Contains(u) {
			continue
		}
		shape := s.Game.Shape()
		who := fmt.Sprintf("%q in profile %q", shape.Roles()[q.Profile[i/q.Conditions.Count].Role].Name, shape.Label(q.Profile))
		if math.IsNaN(u) {
			return fmt.Errorf("a sampled utility of %s is not a number (NaN)", who)
		}
		return fmt.Errorf("a sampled utility of %s is %v, %w %s; the guarantee needs a range that holds every sample", who, u, game.ErrOutOfRange, s.Range)
	}
	return nil
}

// Parallel runs tasks 0 to n-1 on up to workers goroutines. It returns the error
// of the lowest task that failed, so that errors too repeat on any machine.
func Parallel(ctx context.Context, n, workers int, run func(worker, task int) error) error {
	var (
		next     atomic.Int64
		mutex    sync.Mutex
		failedAt = n
		failure  error
		group    sync.WaitGroup
	)
	work := func(worker int) {
		for task := int(next.Add(1) - 1); task < n; task = int(next.Add(1) - 1) {
			if err := guarded(ctx, run, worker, task); err != nil {
				next.Store(int64(n))
				mutex.Lock()
				if task < failedAt {
					failedAt, failure = task, err
				}
				mutex.Unlock()
			}
		}
	}
	for worker := 1; worker < min(workers, n); worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	return failure
}

// guarded turns a simulator's panic, which no caller could catch on another
// goroutine, into an error.
func guarded(ctx context.Context, run func(worker, task int) error, worker, task int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the simulator failed: %v", cause)
		}
	}()
	if err := ctx.Err(); err != nil {
		return err
	}
	return run(worker, task)
}
