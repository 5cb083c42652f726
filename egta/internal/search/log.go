package search

import (
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

const (
	// logRoom bounds the sum of the squares of the logged profiles' widths, which is the
	// size of their frame: each payoff has a row, with the whole profile as its label.
	logRoom = 1 << 20
	// storedRoom takes its place on a study, which stores every result.
	storedRoom = 1 << 16
	// mostLogged also counts the payoffs of the pure profiles that are tested.
	mostLogged = 2 * logRoom
)

// A Log keeps the payoffs of the first profiles that a run samples, and holds
// all samples to any standard deviation that was stated.
type Log struct {
	limits []game.Limits
	// trusting says that the run relies on what was stated of the noise.
	trusting bool
	shape    *game.Shape
	Payoffs  *empirical.Sparse[Logged]
	// wait is the number of samples that an approximate interval needs.
	wait   float64
	gauges []betting.Gauge
	// used is the part of room that is taken, and payoffs counts those that are kept.
	room, used, payoffs int
	// pooled tests each role's pairs of samples, and strays their distances from its means.
	pooled, strays []sample.SDTest
	// prints has those of the logged profiles, and originPrint that of the last that a move was from.
	prints      map[fingerprint]bool
	origin      game.Profile
	originPrint fingerprint
	// parts is nil unless the run relies on a statement of the noise's parts.
	parts *sample.GainCheck
}

// Logged sums up the samples of one payoff.
type Logged struct {
	betting.Moments
	last float64
	test sample.SDTest
}

// newLog gives intervals that hold together, except with probability delta.
func newLog(q Request, delta float64) *Log {
	shape, roles := q.Source.Game.Shape(), len(q.Source.Limits)
	l := &Log{
		limits: q.Source.Limits, trusting: !q.Approximate, shape: shape, prints: map[fingerprint]bool{},
		Payoffs: empirical.NewSparse[Logged](shape), pooled: make([]sample.SDTest, roles), strays: make([]sample.SDTest, roles),
	}
	if l.room = logRoom; q.Call != nil {
		l.room = storedRoom
	}
	if q.checksParts() {
		l.parts = sample.NewGainCheck(shape, q.parts())
	}
	failure := delta / 2 / min(shape.Size()*float64(shape.Width()), mostLogged)
	for _, limits := range l.limits {
		gauge := betting.NewGauge(limits, failure)
		if q.approximates() {
			gauge, l.wait = betting.NewApproximateGauge(limits, failure, 1, delta), -q.Test.Approximation.Rarity*math.Log(q.Delta)
		}
		l.gauges = append(l.gauges, gauge)
	}
	return l
}

// statedSD is +Inf unless a role's bound is the user's word, and the run relies on it.
func (l *Log) statedSD(role int) float64 {
	if !l.limits[role].Stated || !l.trusting {
		return math.Inf(1)
	}
	return l.limits[role].SD
}

func (l *Log) checks() bool {
	for role := range l.limits {
		if l.statedSD(role) < math.Inf(1) {
			return true
		}
	}
	return false
}

// probe samples a few profiles several times each, where an sd is stated. One that is
// far too small could otherwise end the run before any payoff was sampled twice.
func (l *Log) probe(run *driver.Driver, c deal.Lotteries, budget int) error {
	const profiles, conditions = 4, 12
	if !l.checks() || budget < 2*conditions {
		return nil
	}
	round, rng := &driver.Round{}, run.Rand()
	for range min(profiles, int(min(c.Size(), profiles)), budget/2/conditions) {
		round.Add(c.Draw(rng), driver.Dealt, run.Conditions(conditions))
	}
	return run.Do(round)
}

// keep logs a profile even where there is no room for others.
func (l *Log) keep(p game.Profile) {
	if _, found := l.Payoffs.Find(p); !found && l.payoffs+len(p) <= mostLogged {
		l.Payoffs.Add(p)
		l.prints[profilePrint(p)] = true
		l.used, l.payoffs = l.used+len(p)*len(p), l.payoffs+len(p)
	}
}

func (l *Log) fits(width int) bool { return l.used+width*width <= l.room }

func (l *Log) add(queries []game.Query) error {
	for _, q := range queries {
		if l.fits(len(q.Profile)) {
			l.keep(q.Profile)
		}
		number, found := l.Payoffs.Find(q.Profile)
		for k := 0; found && k < len(q.Profile); k++ {
			if err := l.addRow(&l.Payoffs.At(number)[k], q.Profile[k].Role, q.Row(k)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *Log) addRow(cell *Logged, role int, row []float64) error {
	count := cell.Count
	l.gauges[role].Add(&cell.Moments, row)
	for j, sd := 0, l.statedSD(role); j < len(row) && sd < math.Inf(1); j++ {
		if (count+j)%2 == 1 && cell.test.Add(sample.Excess(cell.last, row[j], sd), sample.FalseAlarm/3/mostLogged) {
			return sample.Contradiction(l.shape.Roles()[role], sd, l.gauges[role].SD(cell.Moments))
		}
		cell.last = row[j]
	}
	return nil
}

// checkPooled averages a role's evidence under each condition, since payoffs under the
// same one are not independent. A round's queries start at the same condition, or
// share none.
func (l *Log) checkPooled(queries []game.Query) error {
	type place struct{ condition, role int }
	type evidence struct{ excess, pairs, stray, samples float64 }
	found := map[place]evidence{}
	for _, q := range queries {
		for k, play := range q.Profile {
			sd, means, row := l.statedSD(play.Role), l.limits[play.Role].Means, q.Row(k)
			for j := 0; j < len(row) && sd < math.Inf(1); j++ {
				at := place{q.Conditions.First + j, play.Role}
				e := found[at]
				if j%2 == 1 {
					e.excess, e.pairs = e.excess+sample.Excess(row[j-1], row[j], sd), e.pairs+1
				}
				e.stray, e.samples = e.stray+2*sample.Excess(row[j], min(max(row[j], means.Lo), means.Hi), sd), e.samples+1
				found[at] = e
			}
		}
	}
	risk := sample.FalseAlarm / 3 / float64(len(l.limits))
	for _, at := range slices.SortedFunc(maps.Keys(found), func(a, b place) int { return (a.condition-b.condition)*len(l.limits) + a.role - b.role }) {
		e, role, limits := found[at], l.shape.Roles()[at.role], l.limits[at.role]
		if e.pairs > 0 && l.pooled[at.role].Add(e.excess/e.pairs, risk) {
			return sample.Contradiction(role, limits.SD, l.seenSD(at.role))
		}
		if l.strays[at.role].Add(e.stray/e.samples, risk) {
			return sample.StrayMeans(role, limits)
		}
	}
	return nil
}

// seenSD pools the standard deviations of a role's logged payoffs.
func (l *Log) seenSD(role int) float64 {
	var squares, freedom float64
	var p game.Profile
	for number := range l.Payoffs.Len() {
		p = l.Payoffs.Profile(number, p)
		for k, cell := range l.Payoffs.At(number) {
			if sd := l.gauges[role].SD(cell.Moments); p[k].Role == role && cell.Count > 1 {
				squares, freedom = squares+float64(sd*sd*float64(cell.Count-1)), freedom+float64(cell.Count-1)
			}
		}
	}
	return math.Sqrt(squares / freedom)
}

// Describe gives the estimate of one of a role's Payoffs, and its interval.
func (l *Log) Describe(role int, cell Logged) (float64, game.Range) {
	if float64(cell.Count) < l.wait {
		return l.gauges[role].Mean(cell.Moments), l.limits[role].Range
	}
	return l.gauges[role].Mean(cell.Moments), l.gauges[role].Interval(cell.Moments)
}
