// Package store keeps the answers of simulators in an SQLite file that several
// processes may share.
package store

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

const (
	applicationID = 0x4e617368 // "Nash"
	version       = 1
)

//go:embed schema.sql
var schema string

// A Store holds the answers of one simulator. It is safe for concurrent use.
type Store struct {
	path      string
	replay    bool
	simulator int64
	commits   commits

	// mutex gives each transaction the one connection, and guards the rest.
	mutex                 sync.Mutex
	db                    *sql.DB
	statements            map[string]*sql.Stmt
	profiles, newProfiles map[string]int64
}

// Open opens the store at an absolute path. Unless it is for a replay, which
// never writes, it creates the file and the simulator's entry as needed.
func Open(ctx context.Context, path string, simulator Simulator, replay bool) (*Store, error) {
	if _, err := os.Stat(path); replay && errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no store %q to replay; run once without --replay to fill it", path)
	}
	s, err := open(ctx, path, simulator, replay, "")
	if _, noLog := os.Stat(path + "-wal"); replay && noLog != nil && isReadOnly(err) {
		// SQLite needs files beside the store even to read, unless nobody can write.
		s, err = open(ctx, path, simulator, replay, "&immutable=1")
	}
	return s, explain(err, path)
}

func open(ctx context.Context, path string, simulator Simulator, replay bool, options string) (*Store, error) {
	// With a write-ahead log, NORMAL loses nothing to a kill and corrupts nothing in a power cut.
	options = "_pragma=busy_timeout(20)&_pragma=synchronous(NORMAL)" + options
	if replay {
		options += "&_pragma=query_only(1)"
	}
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}
	db, err := sql.Open("sqlite", location.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	s := &Store{path: path, replay: replay, db: db,
		statements: map[string]*sql.Stmt{}, profiles: map[string]int64{}, newProfiles: map[string]int64{}}
	if err := s.prepare(ctx, simulator); err != nil {
		db.Close()
		return nil, err
	}
	return s, nil
}

// prepare writes nothing until it knows that the file is a sound store, or empty.
func (s *Store) prepare(ctx context.Context, simulator Simulator) error {
	err := s.transact(ctx, "BEGIN", func() error {
		empty, err := s.identify()
		switch {
		case err != nil:
			return err
		case empty && s.replay:
			return errNeverRun
		}
		return s.checkPages(ctx)
	})
	if err != nil {
		return err
	}
	if s.replay {
		return s.transact(ctx, "BEGIN", func() error { return s.findSimulator(simulator) })
	}
	if err := whileBusy(ctx, func() error { return s.exec("PRAGMA journal_mode = WAL") }); err != nil {
		return err
	}
	return s.transact(ctx, "BEGIN IMMEDIATE", func() error {
		empty, err := s.identify() // another process may have been quicker
		if err == nil && empty {
			_, err = s.db.Exec(fmt.Sprintf("%s PRAGMA application_id = %d; PRAGMA user_version = %d;", schema, applicationID, version))
		}
		if err != nil {
			return err
		}
		return s.addSimulator(simulator)
	})
}

func (s *Store) identify() (empty bool, err error) {
	var application, written, objects int
	err = s.db.QueryRow(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &written, &objects)
	switch {
	case err != nil:
		return false, err
	case application == 0 && written == 0 && objects == 0:
		return true, nil
	case application != applicationID:
		return false, problem("is another program's database, and was left untouched; choose another file name")
	case written > version:
		return false, problem(fmt.Sprintf("has format version %d, from a newer Nashbook; this one reads version %d, so upgrade it", written, version))
	}
	return false, nil
}

// sound holds the state in which this process last closed each store, so that a
// sweep does not read a whole file again for each game.
var sound sync.Map

func stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}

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
	for _, statement := range s.statements {
		statement.Close()
	}
	err := s.db.Close()
	sound.Store(s.path, stamp(s.path))
	return explain(err, s.path)
}
