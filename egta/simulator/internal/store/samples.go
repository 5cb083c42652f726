package store

import (
	"context"
	"sync"

	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// A Sample is the answer for a profile under a seed.
type Sample struct {
	Profile *Profile
	Seed    uint32
	*protocol.Answer
	// NeedsFeatures says that the payoffs alone will not do.
	NeedsFeatures bool
	// Call is the number of the study's call that asked for it, or 0.
	Call int
}

// A Presence is how much of a sample a store has.
type Presence int

const (
	// Absent is nothing.
	Absent Presence = iota
	// PayoffsOnly is a sample of format 1 whose features are needed.
	PayoffsOnly
	// Present is all that is needed.
	Present
)

// Load fills in what the store has of each sample, and says how much that is.
func (s *Store) Load(ctx context.Context, samples []Sample) ([]Presence, error) {
	found := make([]Presence, len(samples))
	return found, s.read(ctx, func() error {
		for i, sample := range samples {
			ids, err := s.findProfile(sample.Profile)
			if err == nil {
				_, found[i], err = s.load(sample, ids.all...)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// load fills in a sample from the first of some profiles that has it.
func (s *Store) load(sample Sample, profiles ...int64) (profile int64, _ Presence, _ error) {
	var r row
	query, key, columns := "SELECT payoffs, checksum FROM samples WHERE profile = ? AND seed = ?",
		[]any{nil, int64(sample.Seed)}, []any{&r.payoffs, &r.checksum}
	switch seated := sample.Profile.seats != ""; {
	case seated && s.format < studyFormat:
		return 0, Absent, nil
	case seated:
		query = "SELECT payoffs, checksum, features, seats, seat_payoffs FROM seated_samples WHERE profile = ? AND seed = ? AND seating = ?"
		key, columns = append(key, sample.Profile.seating), append(columns, &r.features, &r.seats, &r.seatPayoffs)
	case sample.NeedsFeatures && s.format > 1:
		query = "SELECT payoffs, checksum, features, features_checksum FROM samples WHERE profile = ? AND seed = ?"
		columns = append(columns, &r.features, &r.featuresChecksum)
	}
	for _, profile := range profiles {
		key[0] = profile
		found, err := s.find(query, key, columns...)
		switch {
		case err != nil:
			return 0, Absent, err
		case found && sample.NeedsFeatures && !r.features.Valid:
			return profile, PayoffsOnly, sample.fill(r)
		case found:
			return profile, Present, sample.fill(r)
		}
	}
	return 0, Absent, nil
}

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

// Save adds samples with their features, and returns once they are committed.
// Where the store already has one, it takes the place of the new one, so that all
// who share a store see one answer for each key.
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
	// Every answer of this commit has arrived, so any edit that it saw shows now.
	if c.err = s.followEdits(ctx); c.err != nil {
		return c.err
	}
	c.err = s.update(ctx, func() error { return s.saveAll(c.samples) })
	return c.err
}

// latest is the number of the newest sample, or 0.
func (s *Store) latest() (number int64, err error) {
	if s.format >= studyFormat {
		_, err = s.find(`SELECT max(ifnull((SELECT max(number) FROM samples WHERE number IS NOT NULL), 0),
			ifnull((SELECT max(number) FROM seated_samples), 0))`, nil, &number)
	}
	return number, err
}

// saveAll counts for each call the samples that are new.
func (s *Store) saveAll(samples []Sample) error {
	latest, err := s.latest()
	queries := map[int]int{}
	for i := 0; i < len(samples) && err == nil; i++ {
		var added bool
		if added, err = s.save(samples[i], latest); added {
			latest++
			queries[samples[i].Call]++
		}
	}
	delete(queries, 0)
	for call, count := range queries {
		var id int64
		if err == nil {
			id, err = s.callID(call)
		}
		if err == nil {
			err = s.exec("UPDATE calls SET queries = queries + ? WHERE id = ?", count, id)
		}
	}
	return err
}

func (s *Store) save(sample Sample, latest int64) (added bool, err error) {
	ids, _ := s.cachedProfile(sample.Profile)
	if len(s.own.inherits) > 0 {
		if ids, err = s.findProfile(sample.Profile); err != nil {
			return false, err
		}
		if found, err := s.merge(sample, latest, ids.all...); found || err != nil {
			return false, err
		}
	}
	profile, err := s.ownProfile(sample.Profile, ids)
	if err == nil {
		added, err = s.insert(sample, profile, latest+1)
	}
	if err == nil && !added {
		_, err = s.merge(sample, latest, profile)
	}
	return added, err
}

// insert leaves a stored sample as it is.
func (s *Store) insert(sample Sample, profile, number int64) (added bool, err error) {
	r, p, seed := sample.row(), sample.Profile, int64(sample.Seed)
	switch {
	case p.seats != "":
		return s.change("INSERT OR IGNORE INTO seated_samples VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
			number, profile, seed, p.seating, r.checksum, r.payoffs, r.features.String, r.seats, r.seatPayoffs)
	case r.features.String == noFeatures: // every bound value takes time
		return s.change("INSERT OR IGNORE INTO samples VALUES (?, ?, ?, ?, '"+noFeatures+"', NULL, ?, ?, NULL)",
			profile, seed, r.payoffs, r.checksum, number, p.listing)
	}
	return s.change("INSERT OR IGNORE INTO samples VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL)",
		profile, seed, r.payoffs, r.checksum, r.features.String, r.featuresChecksum, number, p.listing)
}

// merge replaces a new sample by the stored one, if there is one. A stored sample
// of format 1 keeps its payoffs and gains the new features.
func (s *Store) merge(sample Sample, latest int64, profiles ...int64) (found bool, err error) {
	sample.NeedsFeatures = true
	profile, presence, err := s.load(sample, profiles...)
	if err == nil && presence == PayoffsOnly {
		r := sample.row()
		err = s.exec("UPDATE samples SET features = ?, features_checksum = ?, features_after = ? WHERE profile = ? AND seed = ?",
			r.features.String, r.featuresChecksum, latest, profile, int64(sample.Seed))
	}
	return presence != Absent, err
}
