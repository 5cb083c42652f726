package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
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

// rowsPerPage bounds the memory of a recall, and the time for which it holds the store.
// A page has all the samples of its seeds, so one seed may make it longer.
const rowsPerPage = 512

// A recall is one use of Recall.
type recall struct {
	*Store
	reader
	entries string
	latest  int64
	tables  []table
	// known caches what read gave for each text of plays.
	known map[string]knownPlays
}

type knownPlays struct {
	profile game.Profile
	named   *Profile
}

// mostKnownPlays bounds that cache, where each text may have a thousand plays.
const mostKnownPlays = 1 << 12

// A table is one of samples. Its texts are parts of queries, whose first two arguments are a mark's
// entries and its latest number.
type table struct {
	name, byMark string
	// columns are those of a foundRow from its features on.
	columns string
}

func tablesOf(format int) []table {
	const ofEntries = " simulator IN (SELECT value FROM json_each(?1))"
	switch format {
	case 1:
		return []table{{"samples", ofEntries, "NULL, NULL, '', '', NULL"}}
	case 2:
		return []table{{"samples", ofEntries, "features, features_checksum, '', '', NULL"}}
	}
	return []table{
		{"samples", ofEntries + " AND ifnull(number, 0) <= ?2", "iif(features_after >= ?2, NULL, features), features_checksum, '', '', listing"},
		{"seated_samples", ofEntries + " AND number <= ?2", "features, NULL, seats, seat_payoffs, NULL"},
	}
}

// Recall is that of memory.Memory. The samples' numbers follow the workers' timing, so they
// decide only what a mark stands for. The order is that of the seeds, and then of plays and seats.
func (s *Store) Recall(ctx context.Context, names Names, mark int64, limit int, visit func(Recalled)) error {
	r := recall{Store: s, reader: names.reader(), known: map[string]knownPlays{}}
	var reserved ring
	err := s.read(ctx, func() (err error) {
		if reserved, err = s.ring(); err != nil {
			return err
		}
		if r.tables, r.entries, r.latest = tablesOf(s.format), encode(s.own.sources()), unrecordedMark(mark); mark < 0 {
			return nil
		}
		found, err := s.find("SELECT simulators, latest FROM marks WHERE id = ?", []any{mark}, &r.entries, &r.latest)
		if err == nil && !found {
			return errDamaged
		}
		return err
	})
	if err != nil {
		return err
	}
	seeds, err := r.seeds(ctx, reserved)
	if err != nil {
		return err
	}
	pages := paginate(seeds)
	// Counting back to the oldest sample to visit saves holding the rest.
	first, count := len(pages), 0
	if total := samplesIn(seeds); total <= limit {
		first, count = 0, total
	}
	for ; first > 0 && count < limit; first-- {
		found, err := r.page(ctx, pages[first-1], false)
		if err != nil {
			return err
		}
		count += len(found)
	}
	for _, page := range pages[first:] {
		found, err := r.page(ctx, page, true)
		if err != nil {
			return err
		}
		for _, f := range found {
			if count--; count >= limit {
				continue
			}
			sample, err := f.recalled()
			if err != nil {
				return explain(err, r.path)
			}
			visit(sample)
		}
	}
	return nil
}

// A usedSeed is a seed with its rank among all, and the number of its samples in a table.
type usedSeed struct {
	rank          int64
	seed, samples uint32
}

func samplesIn(seeds []usedSeed) (samples int) {
	for _, s := range seeds {
		samples += int(s.samples)
	}
	return samples
}

// seeds lists those of a mark's samples, by rank.
func (r *recall) seeds(ctx context.Context, reserved ring) (seeds []usedSeed, err error) {
	for _, t := range r.tables {
		query := fmt.Sprint("SELECT seed, count(*) FROM ", t.name, " CROSS JOIN profiles ON id = profile WHERE", t.byMark,
			" AND seed > ?3 GROUP BY seed ORDER BY seed LIMIT ", rowsPerPage)
		for after, more := int64(-1), true; more; {
			before := len(seeds)
			err := r.Store.read(ctx, func() error {
				seeds = seeds[:before]
				return r.each(query, []any{r.entries, r.latest, after}, func(rows *sql.Rows) error {
					var s usedSeed
					if rows.Scan(&s.seed, &s.samples) != nil {
						return errDamaged
					}
					s.rank = reserved.rank(s.seed)
					seeds = append(seeds, s)
					return nil
				})
			})
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			if more = len(seeds)-before == rowsPerPage; more {
				after = int64(seeds[len(seeds)-1].seed)
			}
		}
	}
	slices.SortFunc(seeds, func(a, b usedSeed) int { return cmp.Compare(a.rank, b.rank) })
	return seeds, nil
}

// paginate lists each seed once.
func paginate(seeds []usedSeed) (pages [][]uint32) {
	rows := rowsPerPage
	for i, s := range seeds {
		if i == 0 || s.seed != seeds[i-1].seed {
			if rows >= rowsPerPage {
				pages, rows = append(pages, nil), 0
			}
			pages[len(pages)-1] = append(pages[len(pages)-1], s.seed)
		}
		rows += int(s.samples)
	}
	return pages
}

// A foundRow is a sample as it was read.
type foundRow struct {
	knownPlays
	row
	// position is that of the seed in its page.
	position int
	entry    int64
	seed     uint32
	listing  any
}

// page reads the game's samples under some seeds. Unless whole, it is good only for counting them.
func (r *recall) page(ctx context.Context, seeds []uint32, whole bool) (found []foundRow, err error) {
	var f foundRow
	var plays string
	columns := []any{&plays}
	if whole {
		columns = append(columns, &f.position, &f.entry, &f.seed, &f.payoffs, &f.checksum, &f.features, &f.featuresChecksum, &f.seats, &f.seatPayoffs, &f.listing)
	}
	selects := make([]string, len(r.tables))
	for i, t := range r.tables {
		if selects[i] = "SELECT plays"; whole {
			selects[i] += ", listed.key, simulator, seed, payoffs, checksum, " + t.columns
		}
		selects[i] += " FROM json_each(?3) AS listed CROSS JOIN " + t.name + " ON seed = listed.value CROSS JOIN profiles ON profiles.id = profile WHERE" + t.byMark
	}
	err = r.Store.read(ctx, func() error {
		found = make([]foundRow, 0, rowsPerPage)
		return r.each(strings.Join(selects, " UNION ALL "), []any{r.entries, r.latest, encode(seeds)}, func(rows *sql.Rows) error {
			err := rows.Scan(columns...)
			if f.knownPlays = r.recognise(plays); f.profile != nil {
				found = append(found, f)
			}
			return err
		})
	})
	if whole {
		slices.SortFunc(found, func(a, b foundRow) int {
			if a.position != b.position {
				return a.position - b.position
			}
			return cmp.Or(strings.Compare(a.named.plays, b.named.plays), strings.Compare(a.seats, b.seats), cmp.Compare(a.entry, b.entry))
		})
	}
	return found, cmp.Or(err, ctx.Err())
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
