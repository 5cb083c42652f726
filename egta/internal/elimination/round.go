package elimination

import (
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
)

// roundValues bounds the utilities of a round of more than one condition.
const roundValues = 1 << 22

// A round samples some profiles under the next batch of conditions.
type round struct {
	profiles []int32
	// firstRow gives each profile's first row of utilities, or none.
	firstRow []int32
	// payoffs counts the rows, and contested the profiles that asked for them.
	payoffs, contested int
	// seen is the harmonic mean of the samples that these profiles have had.
	seen int
	// cells lists the sampled cells, choice by choice, and ends divides them.
	cells, ends []int32
	// ranks ranks the sampled cells of each choice.
	ranks []topTwo

	// batch counts the conditions, and is 0 until the round begins.
	batch      int
	conditions game.Conditions
	utilities  []float64
	// asked counts the profiles of the parts so far, each of which reuses queries.
	asked   int
	queries []game.Query
}

// begin gives the planned round its conditions, and reports whether the budget pays for any.
func (l *Learner) begin() bool {
	d := &l.round
	affordable := l.d.Room() / len(d.profiles)
	limit := min(affordable, max(1, roundValues/d.payoffs))
	batch := min(limit, max(l.pace.Batch(len(d.profiles), d.seen, limit), l.firstBatch-l.pace.Conditions))
	if l.sdTests != nil { // the tests need pairs
		batch = min(batch+batch%2, affordable)
	}
	d.batch, d.conditions = batch, l.d.Conditions(batch)
	d.utilities = slices.Grow(d.utilities[:0], batch*d.payoffs)[:batch*d.payoffs]
	return batch > 0
}

// mark asks for a cell's profile in the next round.
func (l *Learner) mark(cell int32) { l.round.firstRow[l.choices.profile(cell)] = 0 }

func (l *Learner) sampled(cell int32) bool { return l.round.firstRow[l.choices.profile(cell)] != none }

// row is a sampled cell's utilities in this round.
func (l *Learner) row(cell int32) []float64 {
	start := int(l.round.firstRow[l.choices.profile(cell)]+cell%l.choices.width) * l.round.batch
	return l.round.utilities[start : start+l.round.batch]
}

// layOut gives the marked profiles their rows.
func (l *Learner) layOut() {
	d := &l.round
	d.profiles, d.payoffs = d.profiles[:0], 0
	var seen betting.Experience
	for profile, row := range d.firstRow {
		if row != none {
			first, faced := l.choices.faced(int32(profile))
			seen.Add(l.payoffs[first].Count)
			d.profiles = append(d.profiles, int32(profile))
			d.firstRow[profile] = int32(d.payoffs)
			d.payoffs += len(faced)
		}
	}
	d.seen = seen.Typical()
	d.cells, d.ends = d.cells[:0], d.ends[:0]
	for choice := range l.choices.count() {
		start := len(d.cells)
		for _, cell := range l.choices.cells(choice) {
			if l.sampled(cell) {
				d.cells = append(d.cells, cell)
			}
		}
		if len(d.cells) > start {
			d.ends = append(d.ends, int32(len(d.cells)))
		}
	}
}

func (l *Learner) eachSampledChoice(visit func(choice int32, cells []int32)) {
	start := int32(0)
	for _, end := range l.round.ends {
		visit(l.choices.of[l.round.cells[start]], l.round.cells[start:end])
		start = end
	}
}

// part asks for some of the round's profiles. Parts bound the memory of the queries,
// and let a slow simulator show progress.
func (l *Learner) part() *driver.Round {
	d := &l.round
	size := 128 * betting.Pool
	if workers := l.source.Workers(); workers > 0 {
		size = 8 * max(workers, betting.Pool)
	}
	if size = min(size, len(d.profiles)-d.asked); size > len(d.queries) {
		d.queries = make([]game.Query, size)
	}
	part := &driver.Round{Queries: d.queries[:0]}
	for k, index := range d.profiles[d.asked:][:size] {
		profile := l.shape.Profile(int(index), d.queries[k].Profile)
		start, length := int(d.firstRow[index])*d.batch, len(profile)*d.batch
		part.Ask(game.Query{Profile: profile, Conditions: d.conditions, Utilities: d.utilities[start : start+length : start+length]}, driver.Chosen)
	}
	d.asked += size
	return part
}

// A span is some of a round's conditions, over which stakes stay as they are.
type span struct{ from, to int }

// settle goes through a drawn round in order. It places the bets of each span
// before it learns from that span, so that no stake has seen its outcome.
func (l *Learner) settle() error {
	d := &l.round
	for _, cell := range d.cells {
		l.roleOf(cell).gauge.Add(&l.payoffs[cell], l.row(cell))
	}
	if l.sdTests != nil {
		if err := l.checkSD(); err != nil {
			return err
		}
	}
	for s := (span{}); s.to < d.batch; {
		if err := l.d.Err(); err != nil {
			return err
		}
		s = span{s.to, min(d.batch, s.to+betting.Step(d.seen+s.to))}
		l.eachSampledChoice(func(choice int32, cells []int32) { d.ranks[choice] = l.rank(cells) })
		for _, profile := range d.profiles {
			if l.profiles[profile].status == open {
				l.betToAdmit(profile, s)
				l.betToEliminate(profile, s)
			}
		}
		l.eachSampledChoice(func(_ int32, cells []int32) {
			if len(cells) > 1 {
				l.compare(cells, s)
			}
		})
	}
	if l.warmSD != nil {
		for _, cell := range d.cells {
			if gauge := &l.roleOf(cell).gauge; gauge.Warm(l.payoffs[cell]) {
				l.warmSD[cell] = gauge.SD(l.payoffs[cell]) / l.unit
			}
		}
	}
	return nil
}

// A term is a deviation's weight in a bet. The weights of a bet add up to 1.
type term struct {
	deviation
	weight float64
}

// gains gives the weighted sum of some deviations' gains under each condition of a span. They last
// until the next call.
func (l *Learner) gains(terms []term, s span) []float64 {
	gains := slices.Grow(l.scratch[:0], s.to-s.from)[:s.to-s.from]
	l.scratch = gains
	clear(gains)
	for _, h := range terms {
		before, after := l.row(h.from)[s.from:s.to], l.row(h.to)[s.from:s.to]
		for j, u := range before {
			gains[j] += float64(h.weight * ((after[j] - u) / l.unit))
		}
	}
	return gains
}
