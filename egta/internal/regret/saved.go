package regret

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/betting"
)

// Saved is all that a test has learned, for a later run to carry it on.
type Saved struct {
	Seats      []experience
	Deviations []SavedDeviation
}

// A SavedDeviation is that of the candidate's Seat-th lottery to a strategy.
type SavedDeviation struct {
	Seat, Strategy int
	Evidence
}

// Save leaves out the deviations that still wait for Fund.
func (t *Test) Save() (s Saved) {
	seats := map[*seat]int{}
	for i, seat := range t.seats {
		s.Seats, seats[seat] = append(s.Seats, seat.latest), i
	}
	for _, d := range t.deviations {
		if d.funded() {
			s.Deviations = append(s.Deviations, SavedDeviation{seats[d.seat], d.strategy, d.Evidence})
		}
	}
	return s
}

// funded is false while no samples could bound the gain, as in a test with a Delta of 0.
func (d *deviation) funded() bool { return d.Gain.Threshold < math.Inf(1) }

// Restore gives a new test, with a Delta of 0, what an earlier one of the same candidate learned. The game may have
// gained strategies since: renumber gives today's number of an earlier one. It reports whether there
// are new deviations, which need Fund before any sample.
func (t *Test) Restore(s Saved, renumber func(role, strategy int) int) (grown bool) {
	type place struct {
		*seat
		strategy int
	}
	saved := map[place]Evidence{}
	for _, d := range s.Deviations {
		seat := t.seats[d.Seat]
		saved[place{seat, renumber(seat.Role, d.Strategy)}] = d.Evidence
	}
	for i, seat := range t.seats {
		seat.latest = s.Seats[i]
	}
	for _, d := range t.deviations {
		evidence, found := saved[place{d.seat, d.strategy}]
		if !found {
			evidence, grown = d.Evidence, true
		}
		d.Evidence = evidence
	}
	t.open = slices.Clone(t.deviations)
	t.close()
	for _, d := range t.deviations {
		if d.Known {
			t.noteRefutation(d, d.mean())
		} else if d.funded() && d.lacking(t.Regret) <= 0 {
			t.noteRefutation(d, -d.Loss.Bound())
		}
	}
	return grown
}

// Fund gives the deviations that are new since Restore a failure probability of their own. The user
// may have chosen them after seeing the others' samples, so they cannot share theirs.
func (t *Test) Fund(delta float64) {
	t.fund(slices.DeleteFunc(slices.Clone(t.deviations), func(d *deviation) bool { return d.funded() }), delta)
}

// Prospects guesses at the further queries that would bring this test's bound to a line, and at those of
// a new test, with some failure probability, of a candidate as good as a proposer expects to find.
// The first is NaN until every open deviation has had a few samples.
func (t *Test) Prospects(line, delta float64) (carried, afresh float64) {
	guessing, wary, unsampled := *t, []*deviation{}, []*deviation{}
	for _, d := range t.deviations {
		// A stake hopes for the best, and this choice must not.
		mean, variance := d.estimate()
		if feared := *d; d.Bound > line {
			feared.guess = guess{mean + float64(t.Wariness*math.Sqrt(variance)), math.MaxFloat32 / square(line)}
			wary = append(wary, &feared)
		}
		fresh := *d
		fresh.Gain, fresh.Bound, fresh.guess = betting.NewUpper(delta), d.boundUnsampled(), guess{min(mean, t.Abandon.Gain*line), math.MaxFloat32 / square(line)}
		unsampled = append(unsampled, &fresh)
	}
	guessing.Regret, guessing.Suspect, carried = line, 1-t.Abandon.Hopeless, math.NaN()
	if !slices.ContainsFunc(wary, func(d *deviation) bool { return d.count() < t.Approximation.WarmUp }) {
		carried = guessing.cheapest(wary, line, math.MaxInt).cost
	}
	return carried, guessing.cheapest(unsampled, line, math.MaxInt).cost
}
