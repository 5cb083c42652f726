package store

import (
	"context"
	"sync"
)

// firstOpened holds the latest number in each store when this process first opened it.
var firstOpened sync.Map

func (s *Store) noteEarlier() error {
	latest, err := s.latest()
	if err == nil {
		firstOpened.LoadOrStore(s.path, latest)
	}
	return err
}

// A Repeats is what is known of whether a simulator repeats its answers.
type Repeats struct {
	// Matches counts the stored answers that it has repeated.
	Matches int
	// Never says that it gives one request different answers.
	Never bool
}

// checked holds the entries that this process has checked.
var checked sync.Map

type checkedEntry struct {
	path string
	id   int64
}

// CheckRepeats calls check with a mark of the samples that earlier processes stored, and
// records what it finds. It does so once in a process, unless the check fails.
func (s *Store) CheckRepeats(ctx context.Context, check func(earlier int64, known Repeats) (Repeats, error)) error {
	s.checking.Lock()
	defer s.checking.Unlock()
	s.mutex.Lock()
	key := checkedEntry{s.path, s.own.id}
	s.mutex.Unlock()
	if _, done := checked.Load(key); done || s.path == "" {
		return nil
	}
	var known Repeats
	if err := s.read(ctx, func() error {
		found, err := s.find("SELECT matches FROM repeats WHERE simulator IN (SELECT value FROM json_each(?)) ORDER BY simulator DESC LIMIT 1",
			[]any{encode(s.own.sources())}, &known.Matches)
		known.Never = found && known.Matches == 0
		return err
	}); err != nil {
		return err
	}
	latest, _ := firstOpened.Load(s.path)
	now, err := check(unrecordedMark(latest.(int64)), known)
	if err == nil && now != known {
		err = s.update(ctx, func() error { return s.exec("REPLACE INTO repeats VALUES (?, ?)", s.own.id, now.Matches) })
	}
	if err == nil {
		checked.Store(key, true)
	}
	return err
}
