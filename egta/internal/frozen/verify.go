package frozen

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
)

// The shares of δ that cover a wrong yes, a wrong no and a wrong bound.
const yesShare, noShare, boundShare = 0.8, 0.1, 0.1

// breakEven is the gain, in tolerances, above which the verdict "no" tends to come
// before "yes".
const breakEven = 0.75

// roundValues bounds the gains held for a round of more than one condition.
const roundValues = 1 << 20

// gains is the range of a gain, in widths of the range of utilities.
var gains = game.Range{Lo: -1, Hi: 1}

// meanGauge gives means alone, so its failure probability does not matter.
var meanGauge = betting.NewGauge(game.Within(gains), 1)

// A Verifier tests one pure or mixed profile by betting on its deviations, without
// listing the game's profiles.
type Verifier struct {
	d         *driver.Driver
	candidate dealer
	deviators []deviator
	stream    uint64
	tolerance float64

	accounts []account
	open     []*account
	refuted  *account
	gauge    betting.Gauge
	pace     betting.Pace
	// Samples counts the single payoffs used.
	Samples int
}

// An account bets on one deviation, twice: that it gains less than the
// tolerance, and that it gains more than half of it. Either wins at 1.
type account struct {
	deviator, strategy int
	below, above       betting.Account
	gain               betting.Moments
}

func (a *account) mean() float64 { return meanGauge.Mean(a.gain) }
func (a *account) cleared() bool { return a.below.Wealth() >= 1 }
func (a *account) proved() bool  { return a.above.Wealth() >= 1 }

func (a *account) forecast() betting.Forecast {
	n := float64(a.gain.Count)
	spread := betting.Spread{Squares: float64(a.gain.Squares() * gains.Width() * gains.Width()), Samples: n}
	return betting.Forecast{Gain: a.mean(), Variance: spread.Variance(betting.PriorVariance, 1), Samples: n}
}

// Certify tests a valid candidate. The verifier's answers hold even after an error.
func Certify(d *driver.Driver, c deal.Candidate, delta float64) (*Verifier, error) {
	v := newVerifier(d, c, delta, "certify")
	d.Undecided, d.Needed, d.Bounds = v.undecided, v.needed, driver.Only(v.Bound)
	return v, v.run(func() bool { return true })
}

// newVerifier gives independent conditions to tests that differ in name or candidate.
func newVerifier(d *driver.Driver, c deal.Candidate, delta float64, name string) *Verifier {
	candidate := newDealer(d.Source.Game.Shape(), c)
	v := &Verifier{
		d: d, candidate: candidate, deviators: candidate.deviators(), stream: candidate.stream(name),
		tolerance: d.Target / d.Source.Range.Width(), gauge: betting.NewGauge(game.Within(gains), boundShare*delta),
	}
	for s, deviator := range v.deviators {
		for strategy := range d.Source.Game.Shape().Roles()[deviator.role].Strategies {
			if deviator.chance(strategy) < 1 || len(deviator.support) > 1 {
				v.accounts = append(v.accounts, account{deviator: s, strategy: strategy})
			}
		}
	}
	for k := range v.accounts {
		v.accounts[k].below.Deposit(yesShare * delta)
		v.accounts[k].above.Deposit(noShare * delta / float64(len(v.accounts)))
		if v.tolerance < 1 {
			v.open = append(v.open, &v.accounts[k])
		}
	}
	return v
}

// run samples until there is a verdict, the budget allows no further round, or
// proceed, which is asked after each round, returns false.
func (v *Verifier) run(proceed func() bool) error {
	for len(v.open) > 0 && v.refuted == nil {
		r := v.plan(v.focus())
		limit := min(v.d.Room()/r.perCondition, max(1, roundValues/r.slots))
		if limit == 0 {
			return nil
		}
		if err := v.draw(r, v.pace.Batch(r.perCondition, r.seen, limit)); err != nil || !proceed() {
			return err
		}
	}
	return nil
}

// focus is the open accounts, or only the most suspect where some stand out: a
// single one can end the test.
func (v *Verifier) focus() []*account {
	excess := func(x *account) float64 {
		f := x.forecast()
		return f.Gain - 2*f.Doubt() - float64(breakEven*v.tolerance)
	}
	most := 0.0
	for _, x := range v.open {
		most = max(most, excess(x))
	}
	if most == 0 {
		return v.open
	}
	var suspects []*account
	for _, x := range v.open {
		if excess(x) >= most/2 {
			suspects = append(suspects, x)
		}
	}
	return suspects
}

// bet settles an account's bets on the gains of a round.
func (v *Verifier) bet(x *account, outcomes []float64) {
	half := v.tolerance / 2
	for len(outcomes) > 0 && !x.cleared() && !x.proved() {
		span := outcomes[:min(len(outcomes), betting.Step(x.gain.Count))]
		f := x.forecast()
		x.below.Below(betting.Gain{InWidths: true}, v.tolerance, f, span)
		x.above.Above(betting.Gain{InWidths: true}, half, half, f, span)
		x.gain.Add(span, gains.Width())
		outcomes = outcomes[len(span):]
	}
}

// undecided counts the deviations that are still in doubt.
func (v *Verifier) undecided() int { return len(v.open) }

// unpromising guesses that a yes would be slow to come, or never come. earlier
// is the number of samples that said that no deviation gains anything.
func (v *Verifier) unpromising(earlier int) bool {
	return slices.ContainsFunc(v.open, func(x *account) bool {
		n := float64(x.gain.Count)
		return x.mean()*n/(n+float64(earlier)+1) > breakEven*v.tolerance
	})
}

// Refuting is the deviation that gains more than half the tolerance, or nil.
func (v *Verifier) Refuting() *empirical.Gain {
	if v.refuted == nil {
		return nil
	}
	return new(v.describe(v.refuted))
}

// Bound is a certified bound on the regret.
func (v *Verifier) Bound() (bound float64) {
	for k := range v.accounts {
		bound = max(bound, v.upper(&v.accounts[k]))
	}
	return bound
}

// Estimate is the gain of the deviation that refuted the candidate, or else of the one
// that seems to gain most. It is NaN without samples.
func (v *Verifier) Estimate() float64 {
	best, bound := v.refuted, v.Bound()
	for k := range v.accounts {
		if x := &v.accounts[k]; v.refuted == nil && x.gain.Count > 0 && (best == nil || x.mean() > best.mean()) {
			best = x
		}
	}
	switch {
	case best != nil:
		return min(max(0, v.describe(best).Gain), bound)
	case bound == 0:
		return 0
	}
	return math.NaN()
}

// upper bounds one deviation's gain.
func (v *Verifier) upper(x *account) float64 {
	upper := v.gauge.Interval(x.gain).Hi * v.d.Source.Range.Width()
	if x.cleared() {
		return min(upper, v.d.Target)
	}
	return upper
}

// Gains describes every deviation.
func (v *Verifier) Gains() []empirical.Gain {
	all := make([]empirical.Gain, len(v.accounts))
	for k := range v.accounts {
		all[k] = v.describe(&v.accounts[k])
	}
	return all
}

func (v *Verifier) describe(x *account) empirical.Gain {
	deviator := v.deviators[x.deviator]
	g := empirical.Gain{Role: deviator.role, From: -1, To: x.strategy, Gain: math.NaN(), Bound: v.upper(x)}
	if len(deviator.support) == 1 {
		g.From = deviator.support[0]
	}
	if x.gain.Count > 0 {
		g.Gain = x.mean() * v.d.Source.Range.Width()
	}
	return g
}

// needed guesses at the further queries that a verdict on a regret would take.
func (v *Verifier) needed(regret float64) float64 {
	tolerance := regret / v.d.Source.Range.Width()
	sum, most, refuting := 0.0, 0.0, math.Inf(1)
	for _, x := range v.open {
		f := x.forecast()
		left := max(0, f.Needed(tolerance/2, tolerance, 1)-f.Samples)
		if sum, most = sum+left, max(most, left); f.NearestToTie() > breakEven*tolerance {
			refuting = min(refuting, 2*left)
		}
	}
	return min(sum+most, refuting)
}
