package store

import (
	"database/sql"
	"encoding/json"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// A ring is the reservations of one command and configuration.
type ring struct {
	shuffle uint64
	// stretches are in the order of their places.
	stretches []stretch
	// standsFor gives a substitute's reserved place, and -1 for a place that has a substitute.
	standsFor map[int]int
}

type stretch struct{ first, end int }

func (s *Store) ring() (r ring, err error) {
	if s.format < studyFormat {
		return r, nil
	}
	_, configured, err := s.relatives()
	if err != nil {
		return r, err
	}
	if _, err = s.findShuffle(configured, &r.shuffle); err != nil {
		return r, err
	}
	r.standsFor = map[int]int{}
	err = s.each(`SELECT first, first + size, substitutes FROM reservations JOIN calls ON id = call
		WHERE shuffle = ? AND simulator IN (SELECT value FROM json_each(?)) ORDER BY first`, []any{int64(r.shuffle), configured}, func(rows *sql.Rows) error {
		var own stretch
		var text []byte
		var substitutes map[int]int
		if rows.Scan(&own.first, &own.end, &text) != nil || json.Unmarshal(text, &substitutes) != nil {
			return errDamaged
		}
		for place, substitute := range substitutes {
			r.standsFor[place], r.standsFor[substitute] = -1, place
		}
		r.stretches = append(r.stretches, own)
		return nil
	})
	return r, err
}

// findShuffle finds the key of the ring that some entries reserve on.
func (s *Store) findShuffle(entries string, shuffle *uint64) (found bool, err error) {
	return s.find(`SELECT shuffle FROM reservations JOIN calls ON id = call
		WHERE simulator IN (SELECT value FROM json_each(?)) ORDER BY call LIMIT 1`, []any{entries}, shuffle)
}

// rank puts the reserved seeds last, in the order in which they were given out, and the others by
// their values. A sample's rank never changes, since no later reservation can have its seed.
func (r ring) rank(seed uint32) int64 {
	place := protocol.Place(game.Conditions{Seed: r.shuffle, Stream: reservedStream}, seed)
	reserved, listed := r.standsFor[place]
	if !listed {
		i, _ := slices.BinarySearchFunc(r.stretches, place+1, func(s stretch, end int) int { return s.end - end })
		if reserved = place; i == len(r.stretches) || place < r.stretches[i].first {
			reserved = -1
		}
	}
	if reserved < 0 {
		return int64(seed)
	}
	return protocol.MaxConditions + int64(reserved)
}
