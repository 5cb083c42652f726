package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"hash/crc32"
	"maps"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// Reservations follow one another on a ring of seeds. Other runs have other rings, so
// their seeds lie all over this one, and no long stretch of it is sure to be free.
// Each place whose seed is spent therefore has a substitute just after its reservation.
//
// Whether a seed is spent goes by all entries of the simulator's command and configuration,
// since any two of them may later be inherited together.

// reservedStream marks the conditions of reservations. Stores depend on it.
const reservedStream uint64 = 0x5245534552564544 // "RESERVED"

// seedsPerLookup bounds the memory and the wait for an interrupt.
const seedsPerLookup = 1 << 14

// family lists, as JSON, the entries whose seeds are spent.
func (s *Store) family() (string, error) {
	ids := s.own.sources()
	err := s.each("SELECT id FROM simulators WHERE command = ? AND protocol = ? AND configuration = ?",
		[]any{encode(s.simulator.Command), s.simulator.Protocol, string(s.simulator.Configuration)}, func(rows *sql.Rows) error {
			ids = append(ids, 0)
			return rows.Scan(&ids[len(ids)-1])
		})
	return encode(ids), err
}

const reservationsOfFamily = " FROM reservations JOIN calls ON id = call WHERE simulator IN (SELECT value FROM json_each(?))"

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
	family, err := s.family()
	if err != nil {
		return err
	}
	found, err := s.find("SELECT shuffle, first + span"+reservationsOfFamily+" ORDER BY 2 DESC LIMIT 1", []any{family}, &c.Seed, &c.First)
	if err == nil && !found {
		// So studies that begin with another seed= see other luck.
		var arguments []byte
		_, err = s.find("SELECT arguments FROM calls WHERE id = ?", []any{call}, &arguments)
		c.Seed, c.First = uint64(crc32.ChecksumIEEE(arguments)), 0
	}
	if err != nil {
		return err
	}
	substitutes, end, err := s.substitute(ctx, family, *c)
	if err != nil {
		return err
	}
	return s.exec("INSERT INTO reservations VALUES (?, ?, ?, ?, ?, ?, ?)", call, index, int64(c.Seed), c.First, c.Count, end-c.First, encode(substitutes))
}

// substitute finds a later place for each of some conditions whose seed is spent.
func (s *Store) substitute(ctx context.Context, family string, c game.Conditions) (substitutes map[int]int, end int, err error) {
	substitutes, end = map[int]int{}, c.First
	own := c.First + c.Count
	var lacking []int
	for end < own || len(lacking) > 0 {
		next := game.Conditions{Seed: c.Seed, Stream: c.Stream, First: end, Count: min(max(own-end, 0)+len(lacking), seedsPerLookup)}
		if int64(max(own, end+next.Count)) > protocol.MaxConditions {
			return nil, 0, mistakef("the study has used up the 2^32 seeds of its simulator; go on with a new store")
		}
		spent, err := s.spent(family, next)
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
func (s *Store) spent(family string, c game.Conditions) ([]bool, error) {
	seeds, spent := make([]uint32, c.Count), make([]bool, c.Count)
	for j := range seeds {
		seeds[j] = protocol.Seed(c, j)
	}
	in := func(table string) string {
		return "EXISTS (SELECT 1 FROM " + table + ` CROSS JOIN profiles ON profiles.id = profile
			WHERE seed = place.value AND simulator IN (SELECT value FROM json_each(?2)))`
	}
	query := "SELECT key FROM json_each(?1) AS place WHERE " + in("samples") + " OR " + in("seated_samples") + " OR " + in("requests")
	return spent, s.each(query, []any{encode(seeds), family}, func(rows *sql.Rows) error {
		var j int
		err := rows.Scan(&j)
		spent[j] = true
		return err
	})
}

// Substitutes gives the place on the ring that stands in for a reserved one, where they differ.
type Substitutes map[int]int

// Seed is the seed of the j-th of some conditions.
func (s Substitutes) Seed(c game.Conditions, j int) uint32 {
	if place, found := s[c.First+j]; found && c.Stream == reservedStream {
		return protocol.Seed(c, place-c.First)
	}
	return protocol.Seed(c, j)
}

// Substitutes finds those that some queries need.
func (s *Store) Substitutes(ctx context.Context, queries []game.Query) (found Substitutes, err error) {
	first, end := protocol.MaxConditions, 0
	for _, q := range queries {
		if c := q.Conditions; c.Stream == reservedStream {
			first, end = min(first, c.First), max(end, c.First+c.Count)
		}
	}
	if end == 0 {
		return nil, nil
	}
	found = Substitutes{}
	return found, s.read(ctx, func() error {
		family, err := s.family()
		if err != nil || s.format < studyFormat {
			return err
		}
		return s.each("SELECT substitutes"+reservationsOfFamily+" AND span > size AND first < ? AND first + size > ?",
			[]any{family, end, first}, func(rows *sql.Rows) error {
				var text []byte
				var some Substitutes
				if rows.Scan(&text) != nil || json.Unmarshal(text, &some) != nil {
					return errDamaged
				}
				maps.Copy(found, some)
				return nil
			})
	})
}
