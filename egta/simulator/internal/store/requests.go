package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Request is a sample that is to be played elsewhere.
type Request struct {
	Sample
	// Seats has the position of each player's play. Keep sets the ID, and gives an
	// earlier request the seats that it was first listed with.
	Seats []int
	ID    int64
}

// Keep adds the requests that are new.
func (s *Store) Keep(ctx context.Context, requests []Request) error {
	return s.update(ctx, func() error {
		for i := range requests {
			if err := s.keep(&requests[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *Store) keep(r *Request) error {
	p := r.Profile
	ids, err := s.findProfile(p)
	if err != nil {
		return err
	}
	for _, profile := range ids.all {
		var seats string
		found, err := s.find("SELECT id, seats FROM requests WHERE seed = ? AND profile = ? AND seating = ?",
			[]any{int64(r.Seed), profile, p.seating}, &r.ID, &seats)
		if found {
			r.Seats, err = p.parseSeats(seats)
		}
		if found || err != nil {
			return err
		}
	}
	if s.replay {
		return errNoRecord
	}
	var call any
	if r.Call != 0 {
		if call, err = s.callID(r.Call); err != nil {
			return err
		}
	}
	profile, err := s.ownProfile(p, ids)
	if err == nil {
		_, err = s.find("INSERT INTO requests (call, profile, seed, seating, seats) VALUES (?, ?, ?, ?, ?) RETURNING id",
			[]any{call, profile, int64(r.Seed), p.seating, p.formatSeats(r.Seats)}, &r.ID)
	}
	return err
}

// Tell is that of memory.Memory. It takes the answers of the game's other configurations
// too, since a design asks for them together.
func (s *Store) Tell(ctx context.Context, bounds game.Range, answers []memory.Answer) (added int, err error) {
	err = s.update(ctx, func() error {
		added = 0
		for _, answer := range answers {
			isNew, err := s.tell(bounds, answer)
			if err != nil {
				return err
			}
			if isNew {
				added++
			}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return added, nil
}

// A keptRequest is a row of the table of requests.
type keptRequest struct {
	Request
	call    sql.NullInt64
	profile int64
	answer  sql.NullString
}

func (s *Store) findRequest(id int64) (r keptRequest, found bool, err error) {
	var plays, seats string
	var seating int64
	found, err = s.find(`SELECT call, profile, plays, seed, seating, seats, answer
		FROM requests JOIN profiles ON profiles.id = profile JOIN simulators ON simulators.id = simulator
		WHERE requests.id = ? AND command = ? AND protocol = ?`, []any{id, encode(s.simulator.Command), s.simulator.Protocol},
		&r.call, &r.profile, &plays, &r.Seed, &seating, &seats, &r.answer)
	if !found {
		return r, false, err
	}
	if r.Profile, err = storedProfile(plays); err == nil {
		r.Seats, err = r.Profile.parseSeats(seats)
	}
	if err == nil && seating != 0 {
		r.Profile = r.Profile.Seated(r.Seats)
	}
	return r, true, err
}

func (s *Store) tell(bounds game.Range, a memory.Answer) (isNew bool, err error) {
	refuse := func(format string, arguments ...any) (bool, error) {
		return false, mistakef("the answer with id %d %w. None of these answers was kept", a.ID, fmt.Errorf(format, arguments...))
	}
	r, found, err := s.findRequest(a.ID)
	switch {
	case err != nil:
		return false, err
	case !found:
		return refuse("belongs to no request of this game in %q; take each id from .wanted", s.path)
	case a.Seed != nil && *a.Seed != r.Seed:
		return refuse("has the seed %d, but that request has %d; it may be from another study's sheet", *a.Seed, r.Seed)
	case len(a.Payoffs) != len(r.Seats):
		return refuse("has %s for %s; give one for each strategy of its profile, in that order",
			wording.Count(len(a.Payoffs), "payoff", "payoffs"), wording.Count(len(r.Seats), "player", "players"))
	case slices.ContainsFunc(a.Payoffs, func(u float64) bool { return math.IsNaN(u) || math.IsInf(u, 0) }):
		return refuse("has a payoff that is missing or infinite; every payoff must be a finite number")
	}
	r.Answer = &protocol.Answer{Utilities: make([]float64, len(r.Profile.order)), Payoffs: a.Payoffs, Features: a.Features}
	r.Average(r.Seats)
	if err := r.Within(bounds); err != nil {
		return refuse("has %w", err)
	}
	switch {
	case r.answer.Valid:
		difference, err := s.difference(r)
		if difference != "" {
			return refuse("differs from the one that was told before, which has %s; a play has one answer, so leave this one out", difference)
		}
		return false, err
	case s.replay:
		return false, Absence(fmt.Sprintf("has no answer with id %d, and --replay writes nothing; run this once without it", a.ID))
	}
	return true, s.answer(r)
}

// difference shows the part of a request's stored answer that its new one contradicts.
func (s *Store) difference(r keptRequest) (string, error) {
	told := make([]float64, len(r.Payoffs))
	if !parseNumbers(r.answer.String, len(told), func(i int, x float64) { told[i] = x }) {
		return "", errDamaged
	}
	if !slices.Equal(told, r.Payoffs) {
		return fmt.Sprintf("the payoffs %.200s", r.answer.String), nil
	}
	stored := r.Sample
	stored.Answer, stored.NeedsFeatures = &protocol.Answer{Utilities: slices.Clone(r.Utilities), Payoffs: told}, true
	if _, _, err := s.load(stored, r.profile); err != nil {
		return "", err
	}
	if features := formatFeatures(stored.Features); len(r.Features) > 0 && features != formatFeatures(r.Features) {
		return fmt.Sprintf("the features %.200s", features), nil
	}
	return "", nil
}

func (s *Store) answer(r keptRequest) error {
	latest, err := s.latest()
	if err == nil {
		_, err = s.insert(r.Sample, r.profile, latest+1)
	}
	if err == nil {
		err = s.exec("UPDATE requests SET answer = ? WHERE seed = ? AND profile = ? AND seating = ?",
			formatList(r.Payoffs), int64(r.Seed), r.profile, r.Profile.seating)
	}
	if err == nil {
		err = s.exec("UPDATE calls SET queries = queries + 1 WHERE id = ?", r.call)
	}
	return err
}
