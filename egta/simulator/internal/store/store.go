// Package store keeps the answers of simulators in an SQLite file that several
// processes may share.
package store

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

const applicationID = 0x4e617368 // "Nash"

// studyFormat is the first that remembers studies.
const studyFormat = 3

var (
	//go:embed format1.sql
	format1 string
	//go:embed format2.sql
	format2 string
	//go:embed format3.sql
	format3 string

	// upgrades[n] turns format n into the next, where 0 is an empty file. Stores
	// exist in each format, so none of these may change.
	upgrades = []string{format1, format2, format3}
)

// A Store holds the answers of one simulator. It is safe for concurrent use.
type Store struct {
	*database
	replay    bool
	simulator Simulator
	commits   commits
	// checking gives CheckRepeats to one goroutine at a time.
	checking sync.Mutex
	// unrecorded lists the edited files that no entry records yet. Only the
	// goroutine that writes a commit uses it.
	unrecorded []string

	// The database's mutex guards the rest. own is the entry that new answers go to.
	own entry
	// profiles caches the ids of each profile by its plays. newProfiles has those
	// found in the open transaction.
	profiles, newProfiles map[string]profileIDs
	// calls has the ids of the study's calls so far as they are known, in order.
	calls []int64
}

func newStore(d *database, simulator Simulator, replay bool) *Store {
	return &Store{database: d, replay: replay, simulator: simulator, profiles: map[string]profileIDs{}, newProfiles: map[string]profileIDs{}}
}

// Open opens the store at an absolute path. Unless it is for a replay, which
// never writes, it creates or upgrades the file and adds the simulator's entry.
func Open(ctx context.Context, path string, simulator Simulator, replay bool) (*Store, error) {
	if _, err := os.Stat(path); replay && errors.Is(err, fs.ErrNotExist) {
		return nil, Absence(fmt.Sprintf("there is no store %q to replay; run once without --replay to fill it", path))
	}
	s := newStore(&database{path: path}, simulator, replay)
	if err := s.open(ctx, diskOf(path), forWriting); err != nil {
		return nil, explain(err, path)
	}
	return s, nil
}

// inMemory holds the database of each folder whose games have no store.
var inMemory sync.Map

// OpenInMemory opens a store that lasts as long as this process. It needs no Close.
func OpenInMemory(ctx context.Context, folder string, simulator Simulator) (*Store, error) {
	connect, _ := inMemory.LoadOrStore(folder, sync.OnceValues(func() (*database, error) {
		d := &database{}
		return d, d.connect("")
	}))
	d, err := connect.(func() (*database, error))()
	if err != nil {
		return nil, err
	}
	s := newStore(d, simulator, false)
	s.simulator.Warn = func(string) {} // the user has no file to look after
	return s, explain(s.enter(ctx), "")
}

func (s *Store) open(ctx context.Context, on disk, options string) (err error) {
	switch {
	case s.replay:
		err = s.connectToRead()
	case on.lockless != "":
		return problem(fmt.Sprintf("is on a network disk whose locks do not reach other machines (%s), where two users would damage it; "+
			"keep it on a local disk, or on one that is mounted with locks. --replay can read it where it is", on.lockless))
	default:
		err = s.connect(options)
	}
	if err != nil {
		return err
	}
	if err = s.prepare(ctx, on); err != nil {
		_ = s.disconnect() // the first error says more
	}
	return err
}

// prepare writes nothing until it knows that the file is a sound store, or empty.
func (s *Store) prepare(ctx context.Context, on disk) error {
	var notice string
	err := s.transact(ctx, "BEGIN", func() error {
		err := s.identify()
		if err == nil && s.format == 0 && s.replay {
			return errNeverRun
		}
		if s.simulator.Files == nil { // Configurations needs no entry
			return err
		}
		if err == nil {
			err = s.checkPages(ctx)
		}
		if err == nil && s.replay {
			notice, err = s.findEntryOrFormer()
		}
		return err
	})
	if err == nil && !s.replay {
		err = s.chooseJournal(ctx, on)
	}
	if err == nil && !s.replay {
		err = s.enter(ctx)
	}
	if err == nil {
		s.warn(notice)
	}
	return err
}

// enter readies the database for the simulator's answers.
func (s *Store) enter(ctx context.Context) error {
	var notice string
	err := s.transact(ctx, "BEGIN IMMEDIATE", func() (err error) {
		if err = s.upgrade(); err == nil {
			notice, err = s.adoptAndAddEntry()
		}
		if err == nil {
			err = s.noteEarlier()
		}
		return err
	})
	if err == nil {
		s.warn(notice)
	}
	return err
}

// warn completes a sentence that begins with the store's name.
func (s *Store) warn(notice string) {
	if notice != "" {
		s.simulator.Warn(fmt.Sprintf("the store %q %s", filepath.Base(s.path), notice))
	}
}

// upgrade brings the file to the latest format. It runs in one transaction, so a
// kill or a full disk leaves the old format whole.
func (s *Store) upgrade() error {
	if err := s.identify(); err != nil { // again, since another process may have been quicker
		return err
	}
	for ; s.format < len(upgrades); s.format++ {
		const mark = "PRAGMA application_id = %d; PRAGMA user_version = %d;"
		if _, err := s.db.Exec(upgrades[s.format] + fmt.Sprintf(mark, applicationID, s.format+1)); err != nil {
			return err
		}
	}
	return nil
}

// identify reads the file's format.
func (s *Store) identify() error {
	var application, objects int
	err := s.db.QueryRow(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &s.format, &objects)
	switch {
	case err != nil || application == 0 && s.format == 0 && objects == 0:
		return err
	case application != applicationID:
		return problem("is another program's database, and was left untouched; choose another file name")
	case s.format < 1:
		return errDamaged
	case s.format > len(upgrades):
		return problem(fmt.Sprintf("has format version %d, from a newer Nashbook; this one reads up to version %d, so upgrade it", s.format, len(upgrades)))
	}
	return nil
}

// sound holds the state in which this process last closed each store, so that a
// sweep does not read a whole file again for each game.
var sound sync.Map

func (s *Store) checkPages(ctx context.Context) error {
	if last, _ := sound.Load(s.path); last == stamp(s.path) {
		return nil
	}
	var verdict string
	if err := s.db.QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&verdict); err != nil {
		return errors.Join(ctx.Err(), err)
	}
	if verdict != "ok" {
		return errDamaged
	}
	return nil
}

// Close folds the log into the file, unless another process still has it open.
func (s *Store) Close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	err := s.disconnect()
	sound.Store(s.path, stamp(s.path))
	return explain(err, s.path)
}
