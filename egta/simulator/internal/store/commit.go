package store

import (
	"context"
	"sync"
)

// A commit gathers the samples that arrive while the one before it is written, so
// that many workers do not queue for a transaction each.
type commit struct {
	samples []Sample
	done    chan struct{}
	err     error
}

type commits struct {
	writing sync.Mutex
	// mutex guards next, which is nil until it has samples.
	mutex sync.Mutex
	next  *commit
}

// Save adds samples, and returns once they are committed. Where the store already
// has one, it takes the place of the new one, so that all who share a store see
// one answer for each key.
func (s *Store) Save(ctx context.Context, samples []Sample) error {
	c, first := s.commits.join(samples)
	if !first {
		<-c.done
		return c.err
	}
	defer close(c.done)
	s.commits.writing.Lock()
	defer s.commits.writing.Unlock()
	s.commits.seal()
	c.err = explain(s.transact(ctx, "BEGIN IMMEDIATE", func() error {
		for _, sample := range c.samples {
			if err := s.save(sample); err != nil {
				return err
			}
		}
		return nil
	}), s.path)
	return c.err
}

func (q *commits) join(samples []Sample) (c *commit, first bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if first = q.next == nil; first {
		q.next = &commit{done: make(chan struct{})}
	}
	q.next.samples = append(q.next.samples, samples...)
	return q.next, first
}

func (q *commits) seal() {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.next = nil
}
