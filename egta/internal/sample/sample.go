// Package sample draws from a conditional game on all cores, and stops at any
// utility that would void a guarantee.
package sample

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/random"
)

// Stream numbers the stream of conditions that has a name. Each algorithm has
// its own, so that equal seeds never correlate two of them.
func Stream(name string) uint64 { return random.NewKey(0).WithText(name).Uint64(0) }

// A Source is a game and the range that its utilities are held to.
type Source struct {
	Game  game.Conditional
	Range game.Range
	// Limits, unless it is nil, holds each role to a range of its own, within Range.
	Limits []game.Limits
	// Seen, unless it is nil, is told of every utility that Draw gives.
	Seen *Extent
	// Ledger is nil unless the run is a call on a study.
	Ledger Ledger
	// Mover, unless it is nil, samples the moves of a run that reads no other payoff of their queries.
	Mover extras.Mover
}

// A Ledger samples in the game's place, and knows which of its conditions are spent.
type Ledger interface {
	Sample(ctx context.Context, queries []game.Query) error
	// Fresh gives n conditions that it has never given.
	Fresh(n int) (game.Conditions, error)
	// Remote reports that the answers come later, so that each round should wait for the last.
	Remote() bool
}

// Workers is the size of the game's pool, or 0 if it has none.
func (s Source) Workers() int {
	if pool, ok := s.Game.(game.Pooled); ok {
		return pool.Workers()
	}
	return 0
}

// Remote reports that the plays are made elsewhere.
func (s Source) Remote() bool { return s.Ledger != nil && s.Ledger.Remote() }

// Draw fills in the queries and checks every utility.
func (s Source) Draw(ctx context.Context, queries []game.Query) error {
	if s.skipsMirrors() {
		if queries = s.answerMirrors(queries); len(queries) == 0 {
			return ctx.Err()
		}
	}
	if s.Workers() > 0 || s.Remote() {
		return s.draw(ctx, queries)
	}
	parts := min(len(queries), 4*runtime.GOMAXPROCS(0))
	return Parallel(ctx, parts, runtime.GOMAXPROCS(0), func(_, part int) error {
		return s.draw(ctx, queries[part*len(queries)/parts:(part+1)*len(queries)/parts])
	})
}

func (s Source) draw(ctx context.Context, queries []game.Query) error {
	sample := s.Game.Sample
	if s.Ledger != nil {
		sample = s.Ledger.Sample
	}
	if err := sample(ctx, queries); err != nil {
		return err
	}
	for _, q := range queries {
		if err := s.Check(q); err != nil {
			return err
		}
	}
	if s.Seen != nil {
		s.Seen.addQueries(queries)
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
