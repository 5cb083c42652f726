package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"encoding/json"
	"path/filepath"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// Reservations follow one another on a ring of seeds. Other runs have other rings, so
// their seeds lie all over this one, and no long stretch of it is sure to be free.
// Each place whose seed is spent therefore has a substitute just after its reservation.
//
// All entries of one command and configuration have one ring, since any two of them may later
// be inherited together. A seed is spent in any configuration, since a design plays one
// under the conditions of another.

// reservedStream marks the conditions of reservations. Stores depend on it.
const reservedStream uint64 = 0x5245534552564544 // "RESERVED"

// seedsPerLookup bounds the memory and the wait for an interrupt.
const seedsPerLookup = 1 << 14

// relatives lists, as JSON, the entries of the simulator's command: with any configuration, and with its own.
func (s *Store) relatives() (all, configured string, err error) {
	every, same := s.own.sources(), s.own.sources()
	err = s.each("SELECT id, configuration = ? FROM simulators WHERE command = ? AND protocol = ?",
		[]any{string(s.simulator.Configuration), encode(s.simulator.Command), s.simulator.Protocol}, func(rows *sql.Rows) error {
			var id int64
			var isSame bool
			err := rows.Scan(&id, &isSame)
			if every = append(every, id); isSame {
				same = append(same, id)
			}
			return err
		})
	return encode(every), encode(same), err
}

// newRing gives each simulator its own luck, and so too each seed= of its first call.
// Where the program is installed makes no difference.
func (s *Store) newRing(call int64) (shuffle uint64, err error) {
	var method, arguments string
	_, err = s.find("SELECT method, arguments FROM calls WHERE id = ?", []any{call}, &method, &arguments)
	key := slices.Concat([]string{method, arguments, s.simulator.Version, string(s.simulator.Configuration)}, s.simulator.Command)
	if program := len(key) - len(s.simulator.Command); program < len(key) && filepath.IsAbs(key[program]) {
		key[program] = filepath.Base(key[program])
	}
	sum := sha256.Sum256([]byte(encode(key)))
	return binary.BigEndian.Uint64(sum[:]) >> 1, err // SQLite's integers have a sign
}

// Reserve is that of memory.Memory.
func (s *Store) Reserve(ctx context.Context, call, index, size int) (c game.Conditions, err error) {
	c.Stream = reservedStream
	err = s.update(ctx, func() error {
		id, err := s.callID(call)
		if err != nil {
			return err
		}
		found, err := s.find("SELECT shuffle, first, size FROM reservations WHERE call = ? AND step = ?", []any{id, index}, &c.Seed, &c.First, &c.Count)
		switch {
		case found || err != nil:
			return err
		case s.replay:
			return errNoRecord
		}
		c.Count = size
		return s.reserve(ctx, id, index, &c)
	})
	return c, err
}

func (s *Store) reserve(ctx context.Context, call int64, index int, c *game.Conditions) error {
	all, configured, err := s.relatives()
	if err != nil {
		return err
	}
	found, err := s.findShuffle(configured, &c.Seed)
	if err == nil && !found {
		c.Seed, err = s.newRing(call)
	}
	if err == nil { // by the ring, since the same program from another folder has it too
		_, err = s.find("SELECT ifnull(max(first + span), 0) FROM reservations WHERE shuffle = ?", []any{int64(c.Seed)}, &c.First)
	}
	if err != nil {
		return err
	}
	substitutes, end, err := s.substitute(ctx, all, *c)
	if err != nil {
		return err
	}
	return s.exec("INSERT INTO reservations VALUES (?, ?, ?, ?, ?, ?, ?)", call, index, int64(c.Seed), c.First, c.Count, end-c.First, encode(substitutes))
}

// substitute finds a later place for each of some conditions whose seed is spent.
func (s *Store) substitute(ctx context.Context, entries string, c game.Conditions) (substitutes map[int]int, end int, err error) {
	substitutes, end = map[int]int{}, c.First
	own := c.First + c.Count
	var lacking []int
	for end < own || len(lacking) > 0 {
		next := game.Conditions{Seed: c.Seed, Stream: c.Stream, First: end, Count: min(max(own-end, 0)+len(lacking), seedsPerLookup)}
		if int64(max(own, end+next.Count)) > protocol.MaxConditions {
			return nil, 0, mistakef("the study has used up the 2^32 seeds of its simulator; go on with a new store")
		}
		spent, err := s.spent(entries, next)
		if err != nil {
			return nil, 0, err
		}
		for _, isSpent := range spent {
			if end < own && isSpent {
				lacking = append(lacking, end)
			} else if end >= own && !isSpent {
				substitutes[lacking[0]], lacking = end, lacking[1:]
			}
			end++
		}
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
	}
	return substitutes, end, nil
}

// spent says for each of some conditions whether a sample or a request has its seed.
func (s *Store) spent(entries string, c game.Conditions) ([]bool, error) {
	seeds, spent := make([]uint32, c.Count), make([]bool, c.Count)
	for j := range seeds {
		seeds[j] = protocol.Seed(c, j)
	}
	in := func(table string) string {
		return "EXISTS (SELECT 1 FROM " + table + ` CROSS JOIN profiles ON profiles.id = profile
			WHERE seed = place.value AND simulator IN (SELECT value FROM json_each(?2)))`
	}
	query := "SELECT key FROM json_each(?1) AS place WHERE " + in("samples") + " OR " + in("seated_samples") + " OR " + in("requests")
	return spent, s.each(query, []any{encode(seeds), entries}, func(rows *sql.Rows) error {
		var j int
		err := rows.Scan(&j)
		spent[j] = true
		return err
	})
}

// A ringPlace is a place on one ring.
type ringPlace struct {
	shuffle uint64
	place   int
}

// Substitutes gives the place that stands in for a reserved one, where they differ.
type Substitutes map[ringPlace]int

// Seed is the seed of the j-th of some conditions.
func (s Substitutes) Seed(c game.Conditions, j int) uint32 {
	if place, found := s[ringPlace{c.Seed, c.First + j}]; found && c.Stream == reservedStream {
		return protocol.Seed(c, place-c.First)
	}
	return protocol.Seed(c, j)
}

// Substitutes finds those that some queries need, whichever simulator reserved their conditions.
func (s *Store) Substitutes(ctx context.Context, queries []game.Query) (Substitutes, error) {
	stretches := map[uint64][2]int{}
	for _, q := range queries {
		if c := q.Conditions; c.Stream == reservedStream {
			stretch, known := stretches[c.Seed]
			if !known {
				stretch[0] = c.First
			}
			stretches[c.Seed] = [2]int{min(stretch[0], c.First), max(stretch[1], c.First+c.Count)}
		}
	}
	found := Substitutes{}
	for shuffle, stretch := range stretches {
		if err := s.read(ctx, func() error { return s.addSubstitutes(found, shuffle, stretch[0], stretch[1]) }); err != nil {
			return nil, err
		}
	}
	return found, nil
}

func (s *Store) addSubstitutes(found Substitutes, shuffle uint64, first, end int) error {
	if s.format < studyFormat {
		return nil
	}
	return s.each("SELECT substitutes FROM reservations WHERE shuffle = ? AND span > size AND first < ? AND first + size > ?",
		[]any{int64(shuffle), end, first}, func(rows *sql.Rows) error {
			var text []byte
			var some map[int]int
			if rows.Scan(&text) != nil || json.Unmarshal(text, &some) != nil {
				return errDamaged
			}
			for place, substitute := range some {
				found[ringPlace{shuffle, place}] = substitute
			}
			return nil
		})
}
