package store

import (
	"context"
	"database/sql"
	"maps"
	"time"
)

// lockPatience bounds the wait for another process's write.
const lockPatience = 5 * time.Minute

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
		if err == nil {
			err = s.exec("COMMIT")
		}
		if err != nil {
			_ = s.exec("ROLLBACK") // SQLite may have done so already
			return err
		}
		maps.Copy(s.profiles, s.newProfiles)
		return nil
	})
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

func (s *Store) statement(query string) (statement *sql.Stmt, err error) {
	if statement = s.statements[query]; statement == nil {
		if statement, err = s.db.Prepare(query); err == nil {
			s.statements[query] = statement
		}
	}
	return statement, err
}

func (s *Store) exec(query string, arguments ...any) error {
	_, err := s.change(query, arguments...)
	return err
}

// change reports whether the query changed a row.
func (s *Store) change(query string, arguments ...any) (bool, error) {
	statement, err := s.statement(query)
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

// find scans the row of a query, if it has one.
func (s *Store) find(query string, arguments []any, columns ...any) (found bool, err error) {
	statement, err := s.statement(query)
	if err == nil {
		err = statement.QueryRow(arguments...).Scan(columns...)
	}
	if err == sql.ErrNoRows {
		return false, nil
	}
	return err == nil, err
}
