package elimination

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

// A role is what is known in advance of one role's payoffs and gains.
type role struct {
	gauge betting.Gauge
	gain  betting.Gain
	// prior guesses at the variance of a gain.
	prior float64
	// sd is a stated bound, which the samples are checked against, or +Inf.
	sd     float64
	pooled sample.SDTest
}

// leastSD, in tolerances, replaces a smaller bound, so that stakes are finite.
const leastSD = 1e-3

// assume fixes the unit of gains and what is known of each role.
func (l *Learner) assume(delta float64, approximate bool) {
	failure := betting.PayoffFailure(delta, l.shape.Payoffs())
	l.roles = make([]role, len(l.shape.Roles()))
	if l.source.OneRange() {
		l.unit, l.origin = l.source.Range.Width(), l.source.Range.Lo
		for r := range l.roles {
			l.roles[r] = role{
				gauge: betting.NewGauge(game.Within(l.source.Range), failure),
				gain:  betting.Gain{Reach: 1, SD: 1, InWidths: true}, prior: betting.PriorVariance, sd: math.Inf(1),
			}
		}
		return
	}
	l.unit = l.regret
	for r, limits := range l.source.Limits {
		if approximate {
			l.roles[r] = role{
				gauge: betting.NewApproximateGauge(limits, failure, l.unit, delta),
				gain:  betting.Gain{Approximate: true}, prior: 1, sd: math.Inf(1),
			}
			continue
		}
		// Nothing is known of how two payoffs depend on each other, so the standard
		// deviation of their difference may be twice theirs.
		reach := limits.Range.Width() / l.unit
		sd := max(min(2*limits.SD/l.unit, reach), leastSD)
		l.roles[r] = role{
			gauge: betting.NewGauge(limits, failure),
			gain:  betting.Gain{Reach: reach, SD: sd}, prior: min(sd*sd/2, betting.PriorVariance*max(reach*reach, sd*sd)), sd: math.Inf(1),
		}
		if limits.Stated && !math.IsInf(limits.SD, 1) {
			l.roles[r].sd, l.firstBatch = limits.SD, firstChecked
		}
	}
	if l.firstBatch > 0 {
		l.sdTests = make([]sample.SDTest, l.shape.Cells())
	}
	if approximate {
		l.firstBatch, l.warmSD = betting.WarmUp, slices.Repeat([]float64{-1}, l.shape.Cells())
	}
}

func (l *Learner) roleOf(cell int32) *role { return &l.roles[l.choices.roles[l.choices.of[cell]]] }

// needless reports that no deviation could gain more than the tolerance.
func (l *Learner) needless() bool {
	for r, role := range l.shape.Roles() {
		if len(role.Strategies) > 1 && l.source.RangeOf(r).Width() > l.regret {
			return false
		}
	}
	return true
}

// bettable reports that a deviation may be bet on. An approximate bet must wait
// until both of its payoffs have shown how much they vary.
func (l *Learner) bettable(d deviation) bool {
	return l.warmSD == nil || l.warmSD[d.from] >= 0 && l.warmSD[d.to] >= 0
}

// firstChecked is the size of the first round where a stated sd is checked. An sd
// that is far too small would otherwise end the run before it could be noticed.
const firstChecked = 12

// checkSD tests a round's samples against each stated sd: payoff by payoff, and
// each role's payoffs together, which notices a general excess sooner.
func (l *Learner) checkSD() error {
	d := &l.round
	sums, counts := make([]float64, len(l.roles)), make([]float64, len(l.roles))
	for j := 0; j+1 < d.batch; j += 2 {
		clear(sums)
		clear(counts)
		for _, cell := range d.cells {
			r := l.choices.roles[l.choices.of[cell]]
			if role := &l.roles[r]; !math.IsInf(role.sd, 1) {
				excess := sample.Excess(l.row(cell)[j], l.row(cell)[j+1], role.sd)
				if l.sdTests[cell].Add(excess, sample.FalseAlarm/2/float64(l.shape.Payoffs())) {
					return sample.Contradiction(l.shape.Roles()[r], role.sd, role.gauge.SD(l.payoffs[cell]))
				}
				sums[r], counts[r] = sums[r]+excess, counts[r]+1
			}
		}
		for r := range l.roles {
			if counts[r] > 0 && l.roles[r].pooled.Add(sums[r]/counts[r], sample.FalseAlarm/2/float64(len(l.roles))) {
				return sample.Contradiction(l.shape.Roles()[r], l.roles[r].sd, l.pooledSD(&l.roles[r]))
			}
		}
	}
	return nil
}

// pooledSD is the root mean square of the sample deviations of a role's payoffs
// in this round.
func (l *Learner) pooledSD(r *role) float64 {
	var squares, count float64
	for _, cell := range l.round.cells {
		if l.roleOf(cell) == r {
			sd := r.gauge.SD(l.payoffs[cell])
			squares, count = squares+float64(sd*sd), count+1
		}
	}
	return math.Sqrt(squares / count)
}

// Means is the empirical game.
func (l *Learner) Means() *game.Table {
	means, _ := game.NewTable(l.shape) // the shape is listable
	for cell, m := range l.payoffs {
		if m.Count > 0 {
			means.Set(cell, l.roleOf(int32(cell)).gauge.Mean(m))
		}
	}
	return means
}

// Intervals bounds the payoff in each cell, and counts the samples behind it. It
// keeps little of the run's working memory.
func (l *Learner) Intervals() func(cell int) (game.Range, int) {
	payoffs, roles, choiceOf, roleOf := l.payoffs, l.roles, l.choices.of, l.choices.roles
	return func(cell int) (game.Range, int) {
		role := roleOf[max(choiceOf[cell], 0)] // a cell that is not in use has no choice
		return roles[role].gauge.Interval(payoffs[cell]), payoffs[cell].Count
	}
}
