package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"time"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/nashbook/nashbook/internal/memory"
)

const (
	// lockPatience bounds the wait for another process's write.
	lockPatience = 5 * time.Minute
	// mostCachedProfiles bounds memory where most profiles are met only once.
	mostCachedProfiles = 1 << 16
)

// transact runs work in a transaction, again if the file was locked. The context
// only ends that wait: an answer that has arrived is saved despite an interrupt.
func (s *Store) transact(ctx context.Context, begin string, work func() error) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return whileBusy(ctx, func() error {
		clear(s.newProfiles)
		err := s.exec(begin)
		if err == nil {
			err = work()
		}
		if s.thawed() {
			return cmp.Or(s.disconnect(), s.connectToRead(), error(errThawed))
		}
		if err == nil {
			err = s.exec("COMMIT")
		}
		if err != nil {
			_ = s.exec("ROLLBACK") // SQLite may have done so already
			return err
		}
		if len(s.profiles) > mostCachedProfiles {
			clear(s.profiles)
		}
		maps.Copy(s.profiles, s.newProfiles)
		return nil
	})
}

// read runs work on one state of the store.
func (s *Store) read(ctx context.Context, work func() error) error {
	return explain(s.transact(ctx, "BEGIN", work), s.path)
}

// update runs work while no other process writes. In a replay, work must only read.
func (s *Store) update(ctx context.Context, work func() error) error {
	if s.replay {
		return s.read(ctx, work)
	}
	return explain(s.transact(ctx, "BEGIN IMMEDIATE", work), s.path)
}

func whileBusy(ctx context.Context, attempt func() error) error {
	for start := time.Now(); ; time.Sleep(time.Millisecond) {
		if err := attempt(); !isBusy(err) || time.Since(start) > lockPatience {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func (d *database) statement(query string) (statement *sql.Stmt, err error) {
	if statement = d.statements[query]; statement == nil {
		if statement, err = d.db.Prepare(query); err == nil {
			d.statements[query] = statement
		}
	}
	return statement, err
}

func (d *database) exec(query string, arguments ...any) error {
	_, err := d.change(query, arguments...)
	return err
}

// change reports whether the query changed a row.
func (d *database) change(query string, arguments ...any) (bool, error) {
	statement, err := d.statement(query)
	if err != nil {
		return false, err
	}
	result, err := statement.Exec(arguments...)
	if err != nil {
		return false, err
	}
	rows, err := result.RowsAffected()
	return rows > 0, err
}

// each calls scan on every row of a query.
func (d *database) each(query string, arguments []any, scan func(*sql.Rows) error) error {
	statement, err := d.statement(query)
	if err != nil {
		return err
	}
	rows, err := statement.Query(arguments...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// find scans the row of a query, if it has one.
func (d *database) find(query string, arguments []any, columns ...any) (found bool, err error) {
	statement, err := d.statement(query)
	if err == nil {
		err = statement.QueryRow(arguments...).Scan(columns...)
	}
	if err == sql.ErrNoRows {
		return false, nil
	}
	return err == nil, err
}

// A mistake is the caller's, and says nothing of the store.
type mistake struct{ error }

func mistakef(format string, arguments ...any) error {
	return mistake{fmt.Errorf(format, arguments...)}
}

// A problem completes a sentence that begins with the store's name.
type problem string

func (p problem) Error() string { return string(p) }

const errDamaged problem = "is damaged, and was left as it is; restore a copy, salvage it with the .recover command of sqlite3, or choose another file name"

const errThawed problem = "keeps changing while it is replayed; wait for the run that writes to it"

// ErrNotStored is what every Absence is.
var ErrNotStored = memory.ErrNotStored

// An Absence is an error that says what a replay lacks.
type Absence string

func (a Absence) Error() string { return string(a) }

// Unwrap gives ErrNotStored.
func (Absence) Unwrap() error { return ErrNotStored }

const errNeverRun Absence = "has no answers from this command with this configuration; run once without --replay"

const errNoRecord Absence = "has no record of this call of the study; --replay can repeat only what was run before, so run this once without it"

// code is SQLite's primary result code in an error, or 0.
func code(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code() & 0xff
	}
	return 0
}

func isBusy(err error) bool { return code(err) == codes.SQLITE_BUSY || errors.Is(err, errThawed) }

func explain(err error, path string) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if own, ok := errors.AsType[mistake](err); ok {
		return own.error
	}
	if path == "" {
		return fmt.Errorf("the study's memory %w", diagnose(err))
	}
	return fmt.Errorf("the store %q %w", path, diagnose(err))
}

func diagnose(err error) error {
	if errors.Is(err, ErrNotStored) {
		return err
	}
	if known, ok := errors.AsType[problem](err); ok {
		return known
	}
	return describe(err)
}

func describe(err error) problem {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		switch failure.Code() {
		case codes.SQLITE_IOERR_LOCK, codes.SQLITE_IOERR_RDLOCK, codes.SQLITE_IOERR_SHMLOCK, codes.SQLITE_IOERR_SHMMAP:
			return "is on a disk that cannot lock it; keep it on a local disk, or on one that is mounted with locks"
		case codes.SQLITE_READONLY_ROLLBACK:
			return "was being written when a run was killed; run once without --replay, which mends that"
		}
	}
	switch code(err) {
	case codes.SQLITE_FULL:
		return "cannot grow, because the disk is full; what it holds is safe, so free some space and run again"
	case codes.SQLITE_IOERR:
		return "could not be read or written; the disk may be full or over its quota. What was saved is safe, so mend that and run again"
	case codes.SQLITE_NOTADB:
		return "is not an SQLite database, or its start is damaged; it was left untouched, so restore a copy or choose another file name"
	case codes.SQLITE_BUSY:
		return "is locked by another program; end that program's transaction and run again"
	case codes.SQLITE_READONLY:
		return "is read-only; make it and its folder writable, or use --replay. " +
			"If another user has left a -shm file and an empty -wal file beside it, remove those two"
	case codes.SQLITE_CANTOPEN:
		return "cannot be opened; it must be a file in a folder that exists and is writable"
	case codes.SQLITE_CORRUPT:
		return errDamaged
	}
	return problem(fmt.Sprintf("cannot be used (%v); if it was changed by hand, restore a copy", err))
}
