// Package verify tests one pure or mixed profile by betting on its deviations,
// without listing the game's profiles. docs/proofs/learn.md proves its promises.
package verify

import (
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/sample"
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

// A Test is the state of one test.
type Test struct {
	source    sample.Source
	candidate Candidate
	deviators []deviator
	seed      uint64
	stream    uint64
	regret    float64
	tolerance float64

	accounts   []account
	open       []*account
	refuted    *account
	confidence betting.Confidence
	pace       betting.Pace
	samples    int
}

// An account bets on one deviation, twice: that it gains less than the
// tolerance, and that it gains more than half of it. Either wins at 1.
type account struct {
	deviator, strategy int
	below, above       betting.Account
	gain               betting.Moments
}

func (a *account) mean() float64 { return a.gain.Mean(gains) }
func (a *account) cleared() bool { return a.below.Wealth() >= 1 }
func (a *account) proved() bool  { return a.above.Wealth() >= 1 }

func (a *account) forecast() betting.Forecast {
	n := float64(a.gain.Count)
	spread := betting.Spread{Squares: a.gain.Squares() * gains.Width() * gains.Width(), Samples: n}
	return betting.Forecast{Gain: a.mean(), Variance: spread.Variance(betting.PriorVariance, 1), Samples: n}
}

// New prepares a test in a game with a bounded range. Tests that differ in name
// or candidate have independent conditions. Its memory follows the number of the
// candidate's deviations.
func New(source sample.Source, candidate Candidate, regret, delta float64, seed uint64, name string) *Test {
	v := &Test{
		source: source, candidate: candidate, deviators: candidate.deviators(),
		seed: seed, stream: candidate.stream(name),
		regret: regret, tolerance: regret / source.Range.Width(),
		confidence: betting.NewConfidence(boundShare * delta),
	}
	for s, deviator := range v.deviators {
		for strategy := range source.Game.Shape().Roles()[deviator.role].Strategies {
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

// Run samples until there is a verdict, the budget of queries allows no further
// round, or proceed, which is asked after each round, returns false. The test's
// answers hold even after an error.
func (v *Test) Run(ctx context.Context, budget int, proceed func() bool) error {
	for !v.Accepted() && !v.Refuted() {
		r := v.plan(v.focus())
		limit := min((budget-v.pace.Queries)/r.perCondition, max(1, roundValues/r.slots))
		if limit == 0 {
			return nil
		}
		batch := v.pace.Batch(r.perCondition, r.seen, limit)
		if err := v.draw(ctx, r, batch); err != nil {
			return err
		}
		v.pace.Record(batch, batch*r.perCondition)
		v.samples += batch * r.slots
		v.settle(r)
		if !proceed() {
			return nil
		}
	}
	return nil
}

// focus is the open accounts, or only the most suspect where some stand out: a
// single one can end the test.
func (v *Test) focus() []*account {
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
func (v *Test) bet(x *account, outcomes []float64) {
	half := v.tolerance / 2
	for len(outcomes) > 0 && !x.cleared() && !x.proved() {
		span := outcomes[:min(len(outcomes), betting.Step(x.gain.Count))]
		f := x.forecast()
		x.below.BetBelow(v.tolerance, f, span)
		x.above.BetAbove(half, half, f, span)
		x.gain.Add(span, gains.Width())
		outcomes = outcomes[len(span):]
	}
}

// Accepted reports that the regret is within the tolerance.
func (v *Test) Accepted() bool { return len(v.open) == 0 }

// Refuted reports that the Leading deviation gains more than half the tolerance.
func (v *Test) Refuted() bool { return v.refuted != nil }

// Open counts the deviations that are still in doubt.
func (v *Test) Open() int { return len(v.open) }

// Conditions is the number of conditions used.
func (v *Test) Conditions() int { return v.pace.Conditions }

// Cost is the number of queries made, and of single payoffs used.
func (v *Test) Cost() (queries, samples int) { return v.pace.Queries, v.samples }

// Unpromising guesses that a yes would be slow to come, or never come. earlier
// is the number of samples that said that no deviation gains anything.
func (v *Test) Unpromising(earlier int) bool {
	return slices.ContainsFunc(v.open, func(x *account) bool {
		n := float64(x.gain.Count)
		return x.mean()*n/(n+float64(earlier)+1) > breakEven*v.tolerance
	})
}

// A Deviation moves one player of a role to a strategy.
type Deviation struct {
	Role, To int
	// From is -1 where the player follows a mixture of several strategies.
	From int
	// Gain is an estimate, as a utility.
	Gain float64
}

// Leading is the deviation that refuted the candidate, or else the one that
// seems to gain most. There is none before the first sample.
func (v *Test) Leading() (d Deviation, found bool) {
	best := v.refuted
	for k := range v.accounts {
		if x := &v.accounts[k]; !v.Refuted() && x.gain.Count > 0 && (best == nil || x.mean() > best.mean()) {
			best = x
		}
	}
	if best == nil {
		return Deviation{}, false
	}
	deviator := v.deviators[best.deviator]
	d = Deviation{Role: deviator.role, From: -1, To: best.strategy, Gain: best.mean() * v.source.Range.Width()}
	if len(deviator.support) == 1 {
		d.From = deviator.support[0]
	}
	return d, true
}

// Regret gives an estimate, which is NaN without samples, and a certified bound.
func (v *Test) Regret() (estimate, bound float64) {
	for k := range v.accounts {
		bound = max(bound, v.upper(&v.accounts[k]))
	}
	if d, found := v.Leading(); found {
		return min(max(0, d.Gain), bound), bound
	}
	if bound == 0 {
		return 0, 0
	}
	return math.NaN(), bound
}

// upper bounds one deviation's gain.
func (v *Test) upper(x *account) float64 {
	upper := v.confidence.Interval(x.gain, gains).Hi * v.source.Range.Width()
	if x.cleared() {
		return min(upper, v.regret)
	}
	return upper
}

// Gains describes every deviation.
func (v *Test) Gains() []empirical.Gain {
	all := make([]empirical.Gain, len(v.accounts))
	for k := range v.accounts {
		x, deviator := &v.accounts[k], v.deviators[v.accounts[k].deviator]
		all[k] = empirical.Gain{Role: deviator.role, From: -1, To: x.strategy, Gain: math.NaN(), Bound: v.upper(x)}
		if len(deviator.support) == 1 {
			all[k].From = deviator.support[0]
		}
		if x.gain.Count > 0 {
			all[k].Gain = x.mean() * v.source.Range.Width()
		}
	}
	return all
}

// Needed guesses at the further queries that a verdict on a regret would take.
func (v *Test) Needed(regret float64) float64 {
	tolerance := regret / v.source.Range.Width()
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
