package race

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

// roundValues bounds the utilities of a round of more than one condition.
const roundValues = 1 << 22

var stream = sample.Stream("learn")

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
	ranks []podium

	batch                       int
	utilities, surprises, gains []float64
	basket                      []holding
	queries                     []game.Query
	plays                       game.Profile
}

func (r *Race) sampled(cell int32) bool { return r.round.firstRow[r.choices.profile(cell)] != none }

// row is a sampled cell's utilities in this round.
func (r *Race) row(cell int32) []float64 {
	start := int(r.round.firstRow[r.choices.profile(cell)]+cell%r.choices.width) * r.round.batch
	return r.round.utilities[start : start+r.round.batch]
}

// play draws the planned round and settles its bets. Stakes are revised within
// the round, so a long one loses nothing but the chance to stop.
func (r *Race) play(ctx context.Context, batch int) error {
	if err := r.draw(ctx, batch); err != nil {
		return err
	}
	seen := r.round.seen
	r.pace.Record(batch, batch*len(r.round.profiles))
	r.samples += batch * r.round.payoffs
	for _, cell := range r.round.cells {
		r.payoffs[cell].Add(r.row(cell), r.source.Range.Width())
	}
	for from := 0; from < batch; {
		to := min(batch, from+betting.Step(seen+from))
		r.eachSampledChoice(func(choice int32, cells []int32) { r.round.ranks[choice] = r.rank(cells) })
		for _, profile := range r.round.profiles {
			if r.profiles[profile].status == open && seen+from > 0 {
				r.betIn(profile, from, to)
				r.betOut(profile, from, to)
			}
		}
		r.eachSampledChoice(func(_ int32, cells []int32) {
			if len(cells) > 1 {
				r.compare(cells, from, to)
			}
		})
		from = to
	}
	return nil
}

func (r *Race) eachSampledChoice(visit func(choice int32, cells []int32)) {
	start := int32(0)
	for _, end := range r.round.ends {
		visit(r.choices.of[r.round.cells[start]], r.round.cells[start:end])
		start = end
	}
}

func (r *Race) draw(ctx context.Context, batch int) error {
	d := &r.round
	d.batch = batch
	d.utilities = slices.Grow(d.utilities[:0], batch*d.payoffs)[:batch*d.payoffs]
	d.plays = slices.Grow(d.plays[:0], d.payoffs)[:d.payoffs]
	d.queries = slices.Grow(d.queries[:0], len(d.profiles))
	conditions := game.Conditions{Seed: r.seed, Stream: stream, First: r.pace.Conditions, Count: batch}
	for _, index := range d.profiles {
		row := int(d.firstRow[index])
		profile := slices.Clip(r.shape.Profile(int(index), d.plays[row:]))
		end := (row + len(profile)) * batch
		d.queries = append(d.queries, game.Query{Profile: profile, Conditions: conditions, Utilities: d.utilities[row*batch : end : end]})
	}
	return r.source.Draw(ctx, d.queries)
}

// A holding is a deviation's weight in a bet. The weights of a bet add up to 1.
type holding struct {
	deviation
	weight float64
}

// wager stakes a share of wealth on a basket's gain - line under each condition
// of a span, or, if the stake is negative, on line - gain. It returns the factor
// by which the wealth has grown, and the squared errors of the forecast.
func (r *Race) wager(basket []holding, from, to int, stake, line float64) (growth, squares float64) {
	gains := slices.Grow(r.round.gains[:0], to-from)[:to-from]
	r.round.gains = gains
	clear(gains)
	width, forecast := r.source.Range.Width(), 0.0
	for _, h := range basket {
		before, after := r.row(h.from)[from:to], r.row(h.to)[from:to]
		for j, u := range before {
			gains[j] += float64(h.weight * ((after[j] - u) / width))
		}
		forecast += float64(h.weight * r.gain(h.deviation))
	}
	growth = 1
	for _, gain := range gains {
		growth *= 1 + float64(stake*(gain-line))
		squares += float64((gain - forecast) * (gain - forecast))
	}
	return growth, squares
}
