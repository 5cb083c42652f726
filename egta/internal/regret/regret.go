// Package regret bounds the regret of one pure or mixed profile, in a game of any
// size, under a range for each role, a bound on the variance, or neither.
//
// Each deviation has an upper bound on its gain. The greatest of them bounds the
// regret, and is wrong only if the bound of the best deviation is, so the failure
// probability is not divided among them.
//
// sweep.go and dealing.go turn queries into unbiased samples of gains, and say how
// large those can be; with betting.Upper they carry the guarantee, which
// docs/proofs/search.md proves. plan.go and forecast.go decide only the cost.
package regret

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/internal/extras"
)

// Settings are those of a Test.
type Settings struct {
	Shape  *game.Shape
	Limits []game.Limits
	// LocalSD, unless it is nil, bounds the standard deviation of one payoff of one
	// profile, which may be far below its role's.
	LocalSD func(extras.Move) float64
	// Parts, unless it is nil, has those of each role's noise.
	Parts []extras.GainLimits
	// Approximate asks for the large-sample approximation, whatever the limits.
	Approximate bool
	// Regret is the bound to reach. It may be 0, to get the best within Budget.
	Regret, Delta float64
	// Budget is the driver's count of queries at which the test ends.
	Budget int
	// Hoped counts the queries beyond Budget that the stakes should allow for.
	Hoped int
	// Refute also ends the test on proof that a deviation gains more than Regret/2.
	Refute bool
	// RefuteShare is the part of Delta that covers a wrong refutation.
	RefuteShare float64
	// Seats says that a query can put each player in a seat, and give each seat's payoff.
	Seats bool
	// RunDelta is that of the whole run, of which Delta is this test's part.
	RunDelta float64
}

// A Test is the state of one candidate's bounds.
type Test struct {
	Settings
	Tuning
	run        *driver.Driver
	candidate  deal.Lotteries
	seats      []*seat
	deviations []*deviation
	// open holds the deviations whose bounds are above Regret.
	open    []*deviation
	refuted *deviation
	// support is nil where the candidate can deal too many profiles to list.
	support []deal.Dealt
	// line is the bound that the bets aim at: Regret, or what the budget allows.
	line float64
	// planned is the last plan made, when the driver had read plannedAt queries.
	planned   plan
	plannedAt int
	// sharing is about the number of deviations that share the cost of the dealt profiles.
	sharing float64
	// dealt counts the queries of this run that were no sweep.
	dealt int
	// columns numbers the strategies that are dealt, for the controls. Those of a role begin at first.
	columns, first []int
}

// A seat is the players of one lottery, any of whom might deviate.
type seat struct {
	deal.Lottery
	test        *Test
	limits      game.Limits
	parts       *extras.GainLimits
	approximate bool
	// controls is nil, or has one for each strategy. All their values lie within reach.
	controls []control
	reach    game.Range
	// The experience is that of earlier rounds. What one deviation shows in a round
	// must not steer another's bets on the same conditions, so it waits in latest.
	experience
	latest experience
	terms  []term
	// anchors are the terms of the first strategy of the support. Moving its player
	// gives each profile of the others once.
	anchors []term
}

// A deviation moves one player of a seat to a strategy.
type deviation struct {
	*seat
	strategy int
	chance   float64
	Evidence
	guess guess
	// pending counts the samples that are under way.
	pending int
	// weights is nil where the strategy is seldom dealt.
	weights *weights
	// A sweep's noise has a standard deviation of at most sweepSD. Under separate
	// conditions, it has the variances of its part on the support and of the rest.
	sweepSD, leastVariance float64
	separateVariance       [2]float64
}

// Evidence is what the samples have shown of a deviation.
type Evidence struct {
	// Gain bounds the gain from above, and Loss its negative.
	Gain, Loss betting.Upper
	Bound      float64
	// Known says that the bound is the gain itself, as in a game with no randomness.
	Known   bool
	Streams [ways]stream
	Pairing pairing
}

// A way is a method of sampling a gain.
type way int

const (
	// common goes through the others' support under one condition.
	common way = iota
	// separate does so under a condition for each query.
	separate
	// seated deals the others, and moves one player.
	seated
	// weighted reads the gain off the dealt profile alone.
	weighted
	// split deals the others anew, under another condition, and compares with all the dealt profiles.
	split
	ways
)

// Deviations counts those of a candidate.
func Deviations(shape *game.Shape, c deal.Lotteries) (count int) {
	for _, l := range c {
		count += len(shape.Roles()[l.Role].Strategies)
	}
	return count
}

// New prepares a test of a candidate that was chosen without the conditions that
// the driver has yet to give.
func New(run *driver.Driver, candidate deal.Lotteries, s Settings, tuning Tuning) *Test {
	t := &Test{Settings: s, Tuning: tuning, run: run, candidate: candidate, line: s.Regret, sharing: 1}
	if size := candidate.Size(); size == 1 || size <= mostSwept && size*float64(s.Shape.Width()) <= driver.MaxValues {
		t.support = candidate.All()
	}
	for _, l := range candidate {
		seat := t.newSeat(l)
		for strategy := range s.Shape.Roles()[l.Role].Strategies {
			if chance := l.Chance(strategy); chance == 0 || len(l.Support) > 1 {
				d := &deviation{seat: seat, strategy: strategy, chance: chance}
				d.Bound, d.weights = d.boundUnsampled(), newWeights(l.Count, chance)
				t.boundSweep(d)
				t.deviations = append(t.deviations, d)
			}
		}
	}
	t.fund(t.deviations, s.Delta)
	t.open = slices.Clone(t.deviations)
	t.close()
	return t
}

// fund gives some deviations a failure probability. Each has the whole of its part for upper
// bounds, and they share the rest.
func (t *Test) fund(deviations []*deviation, delta float64) {
	gain, loss := betting.NewUpper((1-t.RefuteShare)*delta), betting.NewUpper(t.RefuteShare*delta/float64(Deviations(t.Shape, t.candidate)))
	for _, d := range deviations {
		d.Gain, d.Loss = gain, loss
	}
}

func (d *deviation) boundUnsampled() float64 { return (1 - d.chance) * d.limits.Range.Width() }

func (t *Test) newSeat(l deal.Lottery) *seat {
	s := &seat{Lottery: l, test: t, limits: t.Limits[l.Role]}
	s.latest.Extent = game.Range{Lo: math.Inf(1), Hi: math.Inf(-1)}
	s.limits.Means = game.Range{Lo: max(s.limits.Means.Lo, s.limits.Range.Lo), Hi: min(s.limits.Means.Hi, s.limits.Range.Hi)}
	// A bound on the noise says nothing of how the means differ among dealt profiles.
	exact := s.limits.Range.Bounded() || s.limits.SD < math.Inf(1) && (t.support != nil || s.limits.Means.Bounded())
	if s.approximate = t.Approximate || !exact; t.Parts != nil && !s.approximate && s.limits.SD < math.Inf(1) {
		s.parts = &t.Parts[l.Role]
	}
	t.listTerms(s)
	t.seats = append(t.seats, s)
	return s
}

// close ends a round.
func (t *Test) close() {
	for _, s := range t.seats {
		s.experience = s.latest
	}
	t.open = slices.DeleteFunc(t.open, func(d *deviation) bool { return d.Bound <= t.Regret })
}

// observe takes in samples of a gain. tails holds for their negatives too, unless
// they are weighted.
func (t *Test) observe(d *deviation, w way, gains []float64, tails betting.Tails, line float64) {
	for len(gains) > 0 {
		span := gains[:min(len(gains), 1+d.Streams[w].Count/4)]
		f := d.forecast(w, tails)
		if assumed, ok := d.assumed(w, tails, line); ok {
			d.Gain.Observe(span, assumed, f, line)
			if t.Refute && w != weighted {
				t.observeLoss(d, span, assumed, f)
			}
			d.restartIfPassed(assumed, span, line)
		}
		d.record(w, span)
		gains = gains[len(span):]
	}
	t.tighten(d, line)
}

func (t *Test) tighten(d *deviation, line float64) {
	if d.lacking(line) <= 0 {
		d.Bound = min(d.Bound, d.Gain.Bound())
		t.noteRefutation(d, -d.Loss.Bound())
	}
}

func (t *Test) observeLoss(d *deviation, gains []float64, tails betting.Tails, f betting.Forecast) {
	losses := make([]float64, len(gains))
	for i, gain := range gains {
		losses[i] = -gain
	}
	if d.approximate {
		tails.Top -= 2 * f.Gain
	}
	f.Gain = -f.Gain
	d.Loss.Observe(losses, tails, f, -t.Regret/2)
}

func (t *Test) noteRefutation(d *deviation, least float64) {
	if t.Refute && least > t.Regret/2 && d.Bound > t.Regret && (t.refuted == nil || d.mean() > t.refuted.mean()) {
		t.refuted = d
	}
}

// Accepted reports that the bound is within Regret.
func (t *Test) Accepted() bool { return len(t.open) == 0 }

// Refuted reports that the Leading deviation gains more than Regret/2.
func (t *Test) Refuted() bool { return t.refuted != nil }

// Settled reports that some gain above Regret is known exactly, so that no samples can help.
func (t *Test) Settled() bool {
	return slices.ContainsFunc(t.open, func(d *deviation) bool { return d.Known })
}

// Open counts the deviations that are still in doubt.
func (t *Test) Open() int { return len(t.open) }

// IsApproximate reports that the bounds rest on the large-sample approximation.
func (t *Test) IsApproximate() bool {
	return slices.ContainsFunc(t.deviations, func(d *deviation) bool { return d.approximate })
}

// Bound is the certified bound on the regret. It holds at any time.
func (t *Test) Bound() (bound float64) {
	for _, d := range t.deviations {
		bound = max(bound, d.Bound)
	}
	return bound
}

// Estimate guesses at the regret. It is NaN without samples.
func (t *Test) Estimate() float64 {
	bound := t.Bound()
	if leading, found := t.Leading(); found {
		return min(max(0, leading.Gain), bound)
	} else if bound == 0 {
		return 0
	}
	return math.NaN()
}

func (d *deviation) describe() empirical.Gain {
	g := empirical.Gain{Role: d.Role, To: d.strategy, From: -1, Gain: math.NaN(), Bound: d.Bound}
	if len(d.Support) == 1 {
		g.From = d.Support[0]
	}
	if d.count() > 0 {
		g.Gain = d.mean()
	}
	return g
}

// Gains describes every deviation. The greatest bound is above the best one's gain, and
// each holds with probability 1 - δ on its own.
func (t *Test) Gains() []empirical.Gain {
	gains := make([]empirical.Gain, len(t.deviations))
	for i, d := range t.deviations {
		gains[i] = d.describe()
	}
	return gains
}

// Leading is the deviation that refuted the candidate, or else the one that seems
// to gain most. There is none before the first sample.
func (t *Test) Leading() (empirical.Gain, bool) {
	best := t.refuted
	for _, d := range t.deviations {
		if t.refuted == nil && d.count() > 0 && (best == nil || min(d.mean(), d.Bound) > min(best.mean(), best.Bound)) {
			best = d
		}
	}
	if best == nil {
		return empirical.Gain{}, false
	}
	return best.describe(), true
}

// Payoffs estimates the payoff of a player of each lottery, or gives NaN.
func (t *Test) Payoffs() []float64 {
	payoffs := make([]float64, len(t.seats))
	for i, s := range t.seats {
		if payoffs[i] = s.Payoff.Mean; s.Payoff.Count == 0 {
			payoffs[i] = math.NaN()
		}
	}
	return payoffs
}
