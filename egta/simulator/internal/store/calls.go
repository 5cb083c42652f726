package store

import (
	"context"
	"database/sql"
	"hash/crc32"
	"slices"

	"github.com/nashbook/nashbook/internal/memory"
)

// findCalls brings s.calls up to date.
//
// Each call follows the last one that its study could see. After an edit, two calls may
// thus follow the same one, and a later entry may inherit both. Each branch has counted
// its tests without the other, so the study goes on with one alone: the longest.
func (s *Store) findCalls() error {
	if s.format < studyFormat {
		return nil
	}
	var last int64
	if len(s.calls) > 0 {
		last = s.calls[len(s.calls)-1]
	}
	previous, length, tip := map[int64]int64{}, map[int64]int{last: 0}, last
	err := s.each("SELECT id, ifnull(previous, 0) FROM calls WHERE id > ? AND simulator IN (SELECT value FROM json_each(?)) ORDER BY id",
		[]any{last, encode(s.own.sources())}, func(rows *sql.Rows) error {
			var id, before int64
			err := rows.Scan(&id, &before)
			if earlier, follows := length[before]; follows {
				if previous[id], length[id] = before, earlier+1; length[id] > length[tip] {
					tip = id
				}
			}
			return err
		})
	if err != nil {
		return err
	}
	known := len(s.calls)
	for ; tip != last; tip = previous[tip] {
		s.calls = append(s.calls, tip)
	}
	slices.Reverse(s.calls[known:])
	return nil
}

func (s *Store) callID(number int) (int64, error) {
	if number > len(s.calls) {
		if err := s.findCalls(); err != nil {
			return 0, err
		}
	}
	if number < 1 || number > len(s.calls) {
		return 0, mistakef("the study has no call %d; if its simulator or its store was just changed, run again", number)
	}
	return s.calls[number-1], nil
}

// readCalls gives the study's calls that meet a condition.
func (s *Store) readCalls(condition string, arguments ...any) (calls []memory.Call, err error) {
	if err := s.findCalls(); err != nil || len(s.calls) == 0 {
		return nil, err
	}
	err = s.each(`SELECT number, method, game, arguments, engine, finished, queries, summary, checksum, start, state, result
		FROM calls JOIN records ON call = id WHERE id IN (SELECT value FROM json_each(?)) AND `+condition+" ORDER BY id",
		append([]any{encode(s.calls)}, arguments...), func(rows *sql.Rows) error {
			var c memory.Call
			var checksum int64
			if rows.Scan(&c.Number, &c.Method, &c.Game, &c.Arguments, &c.Engine, &c.Finished, &c.Queries, &c.Summary,
				&checksum, &c.Start, &c.State, &c.Result) != nil || checksum != checksumOf(c) {
				return errDamaged
			}
			calls = append(calls, c)
			return nil
		})
	return calls, err
}

func checksumOf(c memory.Call) int64 {
	return int64(crc32.ChecksumIEEE(slices.Concat(c.Start, c.State, c.Result)))
}

// Calls is that of memory.Memory.
func (s *Store) Calls(ctx context.Context) (calls []memory.Call, err error) {
	err = s.read(ctx, func() (err error) {
		calls, err = s.readCalls("TRUE")
		return err
	})
	return calls, err
}

// Begin is that of memory.Memory.
func (s *Store) Begin(ctx context.Context, call memory.Call) (begun memory.Call, err error) {
	var id int64
	err = s.update(ctx, func() error {
		id = 0
		same, err := s.readCalls("method = ? AND game = ? AND arguments = ? AND engine = ?", call.Method, call.Game, call.Arguments, call.Engine)
		switch {
		case err != nil:
			return err
		case len(same) > 0:
			begun = same[0]
			return nil
		case s.replay:
			return errNoRecord
		}
		begun = call
		begun.Number, begun.Queries = len(s.calls)+1, 0
		id, err = s.addCall(begun)
		return err
	})
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if err == nil && id != 0 && len(s.calls) == begun.Number-1 {
		s.calls = append(s.calls, id)
	}
	return begun, err
}

func (s *Store) addCall(c memory.Call) (id int64, err error) {
	var previous any
	if len(s.calls) > 0 {
		previous = s.calls[len(s.calls)-1]
	}
	if _, err := s.find(`INSERT INTO calls (simulator, previous, number, method, game, arguments, engine, finished, summary)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id`,
		[]any{s.own.id, previous, c.Number, c.Method, c.Game, c.Arguments, c.Engine, c.Finished, c.Summary}, &id); err != nil {
		return 0, err
	}
	return id, s.exec("INSERT INTO records VALUES (?, ?, ?, ?, ?)", id, checksumOf(c), c.Start, c.State, c.Result)
}

// SaveCall is the Save of memory.Memory. The call moves to the present entry, since
// it may now rest on that entry's answers.
func (s *Store) SaveCall(ctx context.Context, call memory.Call) error {
	if s.replay {
		return nil
	}
	return s.update(ctx, func() error {
		id, err := s.callID(call.Number)
		if err != nil {
			return err
		}
		open, err := s.change("UPDATE calls SET simulator = ?, finished = ?, summary = ? WHERE id = ? AND NOT finished",
			s.own.id, call.Finished, call.Summary, id)
		if err != nil || !open {
			return err
		}
		if _, err := s.find("SELECT start FROM records WHERE call = ?", []any{id}, &call.Start); err != nil {
			return err
		}
		return s.exec("UPDATE records SET checksum = ?, state = ?, result = ? WHERE call = ?", checksumOf(call), call.State, call.Result, id)
	})
}

// Claim is that of memory.Memory.
func (s *Store) Claim(ctx context.Context, counter string, call, index int) (number int, err error) {
	err = s.update(ctx, func() error {
		id, err := s.callID(call)
		if err != nil {
			return err
		}
		found, err := s.find("SELECT number FROM claims WHERE counter = ? AND call = ? AND step = ?", []any{counter, id, index}, &number)
		switch {
		case found || err != nil:
			return err
		case s.replay:
			return errNoRecord
		}
		if err := s.findCalls(); err != nil {
			return err
		}
		_, err = s.find(`INSERT INTO claims SELECT ?1, ?2, ?3, ifnull(max(number) + 1, 0) FROM claims
			WHERE counter = ?1 AND call IN (SELECT value FROM json_each(?4)) RETURNING number`, []any{counter, id, index, encode(s.calls)}, &number)
		return err
	})
	return number, err
}
