package store

import (
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
)

// A database is one connection to SQLite.
type database struct {
	// path is empty for a database in memory.
	path string

	// mutex gives each transaction the connection, and guards the rest.
	mutex      sync.Mutex
	db         *sql.DB
	statements map[string]*sql.Stmt
	// format is below the latest only in a replay.
	format int
	// frozen has the stamp of each file that is read without locks.
	frozen map[string]string
}

const (
	// New profiles land on scattered pages, so 16 MB of cache and of log save many reads and writes.
	forReading = "_pragma=busy_timeout(20)&_pragma=cache_size(-16000)"
	// With a write-ahead log, NORMAL loses nothing to a kill and corrupts nothing in a power cut.
	forWriting = forReading + "&_pragma=synchronous(NORMAL)&_pragma=wal_autocheckpoint(4000)"
)

func (d *database) connect(options string) (err error) {
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(d.path), "/"), RawQuery: options}
	name := location.String()
	if d.path == "" {
		name = ":memory:"
	}
	if d.db, err = sql.Open("sqlite", name); err == nil {
		d.db.SetMaxOpenConns(1)
		d.statements = map[string]*sql.Stmt{}
	}
	return err
}

// connectToRead makes no file. Left to itself, SQLite makes two beside a store even
// to read it, and those of another user would lock the owner out.
func (d *database) connectToRead() error {
	path := realPath(d.path)
	d.frozen = map[string]string{path: stamp(path)}
	log, err := os.Stat(path + "-wal")
	logged := err == nil && log.Size() > 0
	switch {
	case stamp(path+"-journal") != "", logged && stamp(path+"-shm") != "" && !diskOf(path).shared:
		d.frozen = nil
		return d.connect(forReading + "&mode=ro")
	case logged:
		d.frozen[path+"-wal"] = stamp(path + "-wal")
		withoutLocks := "unix-none"
		if runtime.GOOS == "windows" {
			withoutLocks = "win32-none"
		}
		// In this mode the log's index is kept in memory.
		return d.connect("mode=ro&_pragma=locking_mode(EXCLUSIVE)&vfs=" + withoutLocks)
	}
	return d.connect(forReading + "&mode=ro&immutable=1")
}

// thawed reports whether another process has written to a file that is read without locks.
func (d *database) thawed() bool {
	for path, then := range d.frozen {
		if stamp(path) != then {
			return true
		}
	}
	return false
}

// chooseJournal gives a new store a write-ahead log, which is quick but needs all
// users on one machine. A store that has been on a shared disk never gets one again,
// since the disk's own server cannot tell that others use it.
func (d *database) chooseJournal(ctx context.Context, on disk) error {
	switch {
	case on.shared:
		return whileBusy(ctx, func() error { return d.exec("PRAGMA journal_mode = DELETE") })
	case d.format == 0:
		return whileBusy(ctx, func() error { return d.exec("PRAGMA journal_mode = WAL") })
	}
	return nil
}

func (d *database) disconnect() error {
	for _, statement := range d.statements {
		statement.Close()
	}
	return d.db.Close()
}

func stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}
