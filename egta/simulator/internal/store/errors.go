package store

import (
	"context"
	"errors"
	"fmt"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// A problem completes a sentence that begins with the store's name.
type problem string

func (p problem) Error() string { return string(p) }

const (
	errDamaged  problem = "is damaged, and was left as it is; restore a copy, salvage it with the .recover command of sqlite3, or choose another file name"
	errNeverRun problem = "has no answers from this command with this configuration; run once without --replay"
)

// code is SQLite's primary result code in an error, or 0.
func code(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code() & 0xff
	}
	return 0
}

func isBusy(err error) bool { return code(err) == codes.SQLITE_BUSY }

func isReadOnly(err error) bool {
	return code(err) == codes.SQLITE_READONLY || code(err) == codes.SQLITE_CANTOPEN
}

func explain(err error, path string) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return fmt.Errorf("the store %q %w", path, diagnose(err))
}

func diagnose(err error) problem {
	if known, ok := errors.AsType[problem](err); ok {
		return known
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
		return "is read-only; make it and its folder writable, or use --replay"
	case codes.SQLITE_CANTOPEN:
		return "cannot be opened; it must be a file in a folder that exists and is writable"
	case codes.SQLITE_CORRUPT:
		return errDamaged
	}
	return problem(fmt.Sprintf("cannot be used (%v); if it was changed by hand, restore a copy", err))
}
