package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// Mark is that of memory.Memory. It records the entries too, since an edit may change them.
func (s *Store) Mark(ctx context.Context) (mark int64, err error) {
	err = s.update(ctx, func() error {
		latest, err := s.latest()
		if mark = unrecordedMark(latest); err != nil || s.replay {
			return err
		}
		key := []any{encode(s.own.sources()), latest}
		if err = s.exec("INSERT OR IGNORE INTO marks (simulators, latest) VALUES (?, ?)", key...); err == nil {
			_, err = s.find("SELECT id FROM marks WHERE simulators = ? AND latest = ?", key, &mark)
		}
		return err
	})
	return mark, err
}

// unrecordedMark turns a sample's number into a mark of the present entries, and back.
func unrecordedMark(number int64) int64 { return -1 - number }

// A Recalled is a sample in the terms of a game.
type Recalled struct {
	Profile game.Profile
	Seed    uint32
	// Seats is nil unless they were dealt. It then has the position of each player's play.
	Seats []int
	protocol.Answer
	// Repeatable says that the game would send just the request that got this answer.
	Repeatable bool
}

// A place orders the samples of an era: by number, or by seed and profile.
type place [2]int64

// An era is the samples from before format 3, or those since. Its queries take the
// entries, a place to start from, and the latest number.
type era struct {
	// newestFirst gives each sample's place and plays, and oldestFirst its row too.
	newestFirst, oldestFirst string
}

// rowsPerPage bounds the memory of a recall, and the time for which it holds the store.
const rowsPerPage = 512

func (s *Store) eras() (oldestFirst []era) {
	const from = " CROSS JOIN profiles ON id = profile WHERE simulator IN (SELECT value FROM json_each(?1)) AND "
	features, old := "features, features_checksum", "TRUE"
	if s.format == 1 {
		features = "NULL, NULL"
	} else if s.format >= studyFormat {
		features, old = "iif(features_after >= ?4, NULL, features), features_checksum", "number IS NULL"
	}
	page := func(order string, selects ...string) string {
		return fmt.Sprint(strings.Join(selects, " UNION ALL "), " ORDER BY ", order, " LIMIT ", rowsPerPage)
	}
	eras := []era{{
		page("1 DESC, 2 DESC", "SELECT seed, profile, plays FROM samples"+from+old+" AND (seed, profile) < (?2, ?3)"),
		page("1, 2", "SELECT seed, profile, plays, seed, payoffs, checksum, "+features+", '', '', NULL FROM samples"+from+old+" AND (seed, profile) > (?2, ?3)"),
	}}
	if s.format < studyFormat {
		return eras
	}
	const before, after = from + "number < min(?2, ?4 + 1)", from + "number > ?2 AND number <= ?4"
	return append(eras, era{
		page("1 DESC", "SELECT number, 0, plays FROM samples"+before, "SELECT number, 0, plays FROM seated_samples"+before),
		page("1", "SELECT number, 0, plays, seed, payoffs, checksum, features, features_checksum, '', '', listing FROM samples"+after,
			"SELECT number, 0, plays, seed, payoffs, checksum, features, NULL, seats, seat_payoffs, NULL FROM seated_samples"+after),
	})
}

// A recall is one use of Recall.
type recall struct {
	*Store
	reader
	entries string
	latest  int64
	// known caches what read gave for each text of plays.
	known map[string]knownPlays
}

type knownPlays struct {
	profile game.Profile
	named   *Profile
}

// mostKnownPlays bounds that cache, where each text may have a thousand plays.
const mostKnownPlays = 1 << 12

// Recall is that of memory.Memory. It first counts back to the oldest sample to visit,
// so that it need hold none. Samples from before format 3 count as the oldest.
func (s *Store) Recall(ctx context.Context, names Names, mark int64, limit int, visit func(Recalled)) error {
	r := recall{Store: s, reader: names.reader(), known: map[string]knownPlays{}}
	var eras []era
	err := s.read(ctx, func() error {
		if eras, r.entries, r.latest = s.eras(), encode(s.own.sources()), unrecordedMark(mark); mark < 0 {
			return nil
		}
		found, err := s.find("SELECT simulators, latest FROM marks WHERE id = ?", []any{mark}, &r.entries, &r.latest)
		if err == nil && !found {
			return errDamaged
		}
		return err
	})
	start, first := place{}, len(eras)
	for err == nil && limit > 0 && first > 0 {
		first--
		start, err = r.countBack(ctx, eras[first], &limit)
	}
	for i := first; i < len(eras) && err == nil; i++ {
		err, start = r.visitAfter(ctx, eras[i], start, visit), place{-1}
	}
	return err
}

// A foundRow is a sample as it was read.
type foundRow struct {
	knownPlays
	row
	seed    uint32
	listing any
}

// page reads the rows that follow a place. Those of other games have no profile.
func (r *recall) page(ctx context.Context, query string, from place, whole bool) (places []place, found []foundRow, err error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	err = r.Store.read(ctx, func() error {
		places, found = make([]place, 0, rowsPerPage), make([]foundRow, 0, rowsPerPage)
		var at place
		var plays string
		var f foundRow
		columns := []any{&at[0], &at[1], &plays}
		if whole {
			columns = append(columns, &f.seed, &f.payoffs, &f.checksum, &f.features, &f.featuresChecksum, &f.seats, &f.seatPayoffs, &f.listing)
		}
		return r.each(query, []any{r.entries, from[0], from[1], r.latest}, func(rows *sql.Rows) error {
			err := rows.Scan(columns...)
			f.knownPlays = r.recognise(plays)
			places, found = append(places, at), append(found, f)
			return err
		})
	})
	return places, found, err
}

func (r *recall) recognise(plays string) knownPlays {
	k, cached := r.known[plays]
	if !cached {
		if len(r.known) == mostKnownPlays {
			clear(r.known)
		}
		k.profile, k.named = r.reader.read(plays)
		r.known[plays] = k
	}
	return k
}

// countBack takes an era's newest samples off a limit, and gives the place just before them.
func (r *recall) countBack(ctx context.Context, e era, limit *int) (place, error) {
	for from := (place{math.MaxInt64}); ; {
		places, found, err := r.page(ctx, e.newestFirst, from, false)
		for i, f := range found {
			if from = places[i]; *limit == 0 {
				return from, err
			}
			if f.profile != nil {
				*limit--
			}
		}
		if err != nil || len(found) < rowsPerPage {
			return place{-1}, err
		}
	}
}

func (r *recall) visitAfter(ctx context.Context, e era, from place, visit func(Recalled)) error {
	for {
		places, found, err := r.page(ctx, e.oldestFirst, from, true)
		if err != nil {
			return err
		}
		for i, f := range found {
			if from = places[i]; f.profile == nil {
				continue
			}
			sample, err := f.recalled()
			if err != nil {
				return explain(err, r.path)
			}
			visit(sample)
		}
		if len(found) < rowsPerPage {
			return nil
		}
	}
}

func (f foundRow) recalled() (r Recalled, err error) {
	r = Recalled{Profile: slices.Clone(f.profile), Seed: f.seed, Repeatable: f.seats != "" || f.listing == f.named.listing}
	r.Utilities = make([]float64, len(f.profile))
	named := *f.named
	if f.seats != "" {
		if r.Seats, err = named.parseSeats(f.seats); err != nil {
			return r, err
		}
		named.dealt, named.seats, r.Payoffs = r.Seats, f.seats, make([]float64, len(r.Seats))
	}
	err = Sample{Profile: &named, Seed: f.seed, Answer: &r.Answer}.fill(f.row)
	return r, err
}
