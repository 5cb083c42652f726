package store

import (
	"cmp"
	"context"
	"database/sql"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// A Profile is a profile by its names, so that adding or moving a strategy does
// not change it.
type Profile struct {
	plays string
	// order lists the positions of the plays by role and then by strategy name.
	order []int
}

// NewProfile names a profile.
func NewProfile(shape *game.Shape, profile game.Profile) *Profile {
	roles := shape.Roles()
	strategy := func(k int) string { return roles[profile[k].Role].Strategies[profile[k].Strategy] }
	order := make([]int, len(profile))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(profile[a].Role-profile[b].Role, strings.Compare(strategy(a), strategy(b)))
	})
	plays := append(make([]byte, 0, 32*len(order)), '[')
	for _, k := range order {
		plays = append(appendText(append(plays, '['), roles[profile[k].Role].Name), ',')
		plays = append(appendText(plays, strategy(k)), ',')
		plays = append(strconv.AppendInt(plays, int64(profile[k].Count), 10), "],"...)
	}
	plays[len(plays)-1] = ']'
	return &Profile{string(plays), order}
}

// appendText is a quicker encode for a name, which seldom needs an escape.
func appendText(b []byte, text string) []byte {
	if strings.ContainsFunc(text, func(r rune) bool {
		return r < ' ' || r > '~' || r == '"' || r == '\\' || r == '<' || r == '>' || r == '&'
	}) {
		return append(b, encode(text)...)
	}
	return append(append(append(b, '"'), text...), '"')
}

// A Sample is the answer for a profile under a seed.
type Sample struct {
	Profile *Profile
	Seed    uint32
	*protocol.Answer
	// NeedsFeatures says that the payoffs alone will not do.
	NeedsFeatures bool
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
	return found, explain(s.transact(ctx, "BEGIN", func() error {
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
	}), s.path)
}

// profileIDs are a profile's rows under the simulator's entry and those that it
// inherits, oldest entry first. own is 0 until the entry itself has one.
type profileIDs struct {
	own int64
	all []int64
}

func (s *Store) cachedProfile(p *Profile) (ids profileIDs, known bool) {
	if ids, known = s.newProfiles[p.plays]; !known {
		ids, known = s.profiles[p.plays]
	}
	return ids, known
}

func (s *Store) findProfile(p *Profile) (profileIDs, error) {
	ids, known := s.cachedProfile(p)
	if known {
		return ids, nil
	}
	for _, simulator := range s.own.sources() {
		var id int64
		found, err := s.find("SELECT id FROM profiles WHERE simulator = ? AND plays = ?", []any{simulator, p.plays}, &id)
		if err != nil {
			return ids, err
		}
		if !found {
			continue
		}
		if ids.all = append(ids.all, id); simulator == s.own.id {
			ids.own = id
		}
		s.newProfiles[p.plays] = ids
	}
	return ids, nil
}

// load fills in a sample from the first of some profiles that has it.
func (s *Store) load(sample Sample, profiles ...int64) (profile int64, _ Presence, _ error) {
	query, withFeatures := "SELECT payoffs, checksum FROM samples WHERE profile = ? AND seed = ?", sample.NeedsFeatures && s.format > 1
	var payoffs string
	var features sql.NullString
	var checksum, featuresChecksum any
	columns := []any{&payoffs, &checksum}
	if withFeatures {
		query = "SELECT payoffs, checksum, features, features_checksum FROM samples WHERE profile = ? AND seed = ?"
		columns = append(columns, &features, &featuresChecksum)
	}
	for _, profile := range profiles {
		found, err := s.find(query, []any{profile, int64(sample.Seed)}, columns...)
		switch {
		case err != nil:
			return 0, Absent, err
		case !found:
			continue
		case checksum != sample.checksum(payoffs) || !sample.parsePayoffs(payoffs),
			features.Valid && featuresChecksum != sample.checksum(features.String):
			return 0, Absent, errDamaged
		case features.Valid:
			sample.Features = protocol.ParseFeatures([]byte(features.String))
		case sample.NeedsFeatures:
			return profile, PayoffsOnly, nil
		}
		return profile, Present, nil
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

func (s *Store) save(sample Sample) error {
	ids, _ := s.cachedProfile(sample.Profile)
	if len(s.own.inherits) > 0 {
		var err error
		if ids, err = s.findProfile(sample.Profile); err != nil {
			return err
		}
		if found, err := s.merge(sample, ids.all...); found || err != nil {
			return err
		}
	}
	if ids.own == 0 {
		if _, err := s.find("INSERT INTO profiles (simulator, plays) VALUES (?, ?) ON CONFLICT DO UPDATE SET plays = plays RETURNING id",
			[]any{s.own.id, sample.Profile.plays}, &ids.own); err != nil {
			return err
		}
		ids.all = append(slices.Clip(ids.all), ids.own)
		s.newProfiles[sample.Profile.plays] = ids
	}
	payoffs := sample.formatPayoffs()
	// Every bound value takes time, so the commonest case has a statement of its own.
	insert := "INSERT OR IGNORE INTO samples VALUES (?, ?, ?, ?, '" + noFeatures + "', NULL)"
	values := []any{ids.own, int64(sample.Seed), payoffs, sample.checksum(payoffs)}
	if features := sample.formatFeatures(); features != noFeatures {
		insert, values = "INSERT OR IGNORE INTO samples VALUES (?, ?, ?, ?, ?, ?)", append(values, features, sample.checksum(features))
	}
	added, err := s.change(insert, values...)
	if err == nil && !added {
		_, err = s.merge(sample, ids.own)
	}
	return err
}

// merge replaces a new sample by the stored one, if there is one. A stored sample
// of format 1 keeps its payoffs and gains the new features.
func (s *Store) merge(sample Sample, profiles ...int64) (found bool, err error) {
	sample.NeedsFeatures = true
	profile, presence, err := s.load(sample, profiles...)
	if presence == PayoffsOnly {
		features := sample.formatFeatures()
		err = s.exec("UPDATE samples SET features = ?, features_checksum = ? WHERE profile = ? AND seed = ?",
			features, sample.checksum(features), profile, int64(sample.Seed))
	}
	return presence != Absent, err
}

func (s Sample) formatPayoffs() string {
	text := []byte{'['}
	for _, k := range s.Profile.order {
		text = append(strconv.AppendFloat(text, s.Utilities[k], 'g', -1, 64), ',')
	}
	text[len(text)-1] = ']'
	return string(text)
}

func (s Sample) parsePayoffs(payoffs string) bool {
	numbers := strings.Split(strings.Trim(payoffs, "[]"), ",")
	if len(numbers) != len(s.Profile.order) {
		return false
	}
	for i, k := range s.Profile.order {
		var err error
		if s.Utilities[k], err = strconv.ParseFloat(numbers[i], 64); err != nil {
			return false
		}
	}
	return true
}

const noFeatures = "{}"

func (s Sample) formatFeatures() string {
	if len(s.Features) == 0 {
		return noFeatures
	}
	text := []byte{'{'}
	for _, name := range slices.Sorted(maps.Keys(s.Features)) {
		text = append(appendText(text, name), ':')
		if value := s.Features[name]; math.IsNaN(value) {
			text = append(text, "null,"...)
		} else {
			text = append(strconv.AppendFloat(text, value, 'g', -1, 64), ',')
		}
	}
	text[len(text)-1] = '}'
	return string(text)
}

// checksum catches damage inside a column of a row, which SQLite does not. It is
// an int64, or nil for a sample's lack of features.
func (s Sample) checksum(column string) any {
	if column == noFeatures {
		return nil
	}
	text := strconv.AppendUint([]byte(s.Profile.plays), uint64(s.Seed), 10)
	return int64(crc32.ChecksumIEEE(append(text, column...)))
}
