package predict

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/extras"
)

// This file carries the exact guarantee, which docs/proofs/predict.md proves. A pure profile
// from which every deviation loses is an equilibrium, so its outcomes can be measured directly.

const (
	// strictShare is the part of δ for the attempts to show strictness, and mostAttempts those of one run.
	strictShare, mostAttempts = 0.24, 3
	// An attempt is judged once each deviation has had judgedAfter samples.
	judgedAfter = 30
)

// attemptShare is the part of δ for the n-th attempt, counting those of the runs that this one carries on.
// The shares add up to strictShare.
func attemptShare(n int) float64 { return strictShare / 3 / float64(max(1, (n-2)*(n-1))) }

// A deviation is the gain of one player who leaves a pure profile.
type deviation struct {
	profile game.Profile
	// from is the player's play before, and to its play after.
	from, to int
	gain     *betting.Interval
	// size is the greatest absolute payoff, which bounds the rounding.
	size float64
	// spread tests a stated sd.
	spread sample.SDTest
}

func (d *deviation) loses() bool {
	const rounding = 1e-12
	return d.gain.Count() > 0 && d.gain.Bounds().Hi < -rounding*d.size
}

// need guesses, on the low side, at the further samples that would show a loss.
func (d *deviation) need() float64 {
	// A test ends after about this many squared standard errors.
	const squaredErrors = 8
	n, radius := float64(d.gain.Count()), d.gain.Bounds().Hi-d.gain.Mean()
	loss := 1.5*d.gain.SD()/math.Sqrt(n) - d.gain.Mean()
	switch {
	case radius > 0 && n < judgedAfter:
		return 0
	case !(loss > 0) || radius == 0:
		return math.Inf(1)
	case math.IsInf(radius, 1):
		radius = 0
	}
	return max(n*radius/loss, squaredErrors*square(d.gain.SD()/loss)) - n
}

// lawOf describes one payoff. Its local range would give away the true payoff, so only the spread is used.
func (r *Run) lawOf(p game.Profile, play int) betting.Law {
	g, limits := r.Source.Game, r.Source.Limits[p[play].Role]
	if local, ok := g.(extras.LocallyLimited); ok {
		if own, known := local.PlayLimits(g, p, play); known {
			limits.SD = min(limits.SD, own.SD)
		}
	}
	return betting.Law{Range: limits.Range, SD: limits.SD, Means: limits.Means, Noise: limits.SD}
}

func (r *Run) deviations(p game.Profile, allowance int) (all []*deviation) {
	for k, play := range p {
		for s := range r.shape.Roles()[play.Role].Strategies {
			if s != play.Strategy {
				moved, to := p.Deviate(k, s, nil)
				all = append(all, &deviation{profile: moved, from: k, to: to})
			}
		}
	}
	for _, d := range all {
		// The claim is that all lose, so each test may have the attempt's whole share.
		aim := betting.Aim{Samples: float64(allowance) / float64(4*len(all))}
		d.gain = betting.NewInterval(r.lawOf(d.profile, d.to).Minus(r.lawOf(p, d.from)), aim, attemptShare(r.earlierAttempts+r.attempts+1)*r.Delta, r.Delta)
		if r.Approximate {
			d.gain.Approximate()
		}
	}
	return all
}

// tryStrict spends up to an allowance on showing that every deviation from a profile loses.
func (r *Run) tryStrict(p game.Profile, allowance int) error {
	all, end, plays := r.deviations(p, allowance), r.driver.Planned+allowance, 0
	if r.attempts == mostAttempts || allowance < 2*(len(all)+1) {
		return nil
	}
	r.attempts++
	for open := slices.Clone(all); len(open) > 0; open = slices.DeleteFunc(open, (*deviation).loses) {
		need, room := 0.0, end-r.driver.Planned
		for _, d := range open {
			if plays > 0 {
				need += max(0, d.need())
			}
		}
		n := min(max(plays/2, r.driver.Parallel/len(open), 2), room/(len(open)+1), 1+driver.MaxValues/len(p)/len(open))
		if n == 0 || need > float64(room) {
			r.tried, r.triedNeed = p, 2*(need+float64(r.driver.Planned+allowance-end))
			return nil
		}
		if err := r.driver.Do(r.compare(p, open, n)); err != nil {
			return err
		}
		plays += n
	}
	r.strict, r.strictlyApproximate = p, slices.ContainsFunc(all, func(d *deviation) bool { return d.gain.IsApproximate() })
	return nil
}

// compare plays a profile and its deviations under the same conditions.
func (r *Run) compare(p game.Profile, open []*deviation, plays int) *driver.Round {
	round, conditions := &driver.Round{}, r.driver.Conditions(plays)
	base := round.Add(p, driver.Chosen, conditions)
	for _, d := range open {
		round.Add(d.profile, driver.Chosen, conditions)
	}
	round.Read = func() {
		for i, d := range open {
			after, before := round.Queries[i+1].Row(d.to), base.Row(d.from)
			d.size = max(d.size, slices.Max(before), -slices.Min(before))
			d.gain.Observe(difference(after, before))
			role := p[d.from].Role
			for j, limits := 1, r.Source.Limits[role]; j < plays && limits.Stated && !d.gain.IsApproximate(); j += 2 {
				excess := (sample.Excess(after[j-1], after[j], limits.SD) + sample.Excess(before[j-1], before[j], limits.SD)) / 2
				if d.spread.Add(excess, sample.FalseAlarm/float64(mostAttempts*len(r.owner))) {
					r.driver.Fail(sample.Contradiction(r.shape.Roles()[role], limits.SD, 0))
				}
			}
		}
	}
	return round
}

// beginMeasuring takes any plays of the strict equilibrium that earlier runs made.
func (r *Run) beginMeasuring(earlier []game.Query) error {
	settings := r.Settings.Settings
	settings.Candidate, settings.Failure = deal.Pure(r.strict), (1-strictShare)*r.Delta
	plays := 0
	for _, q := range earlier {
		plays += q.Conditions.Count
		r.see(q.Outcomes)
	}
	if r.Likely == 0 && r.end < math.MaxInt {
		settings.Likely = plays + r.room()
	}
	if r.subject = measure.NewSubject(settings); plays == 0 {
		return nil
	}
	return r.subject.Read(earlier, plays)
}

// measure samples the strict equilibrium for up to some queries, or until its intervals are narrow enough.
func (r *Run) measure(queries int) error {
	for s, end := r.subject, r.driver.Planned+queries; r.driver.Planned < end; {
		need := indicator(s.Plays == 0)
		for _, t := range s.Tallies {
			if need = max(need, t.Need()); !r.Adaptive && !t.Settled() {
				need = math.Inf(1)
			}
			r.stalled = r.stalled || r.driver.Budget == math.MaxInt && t.Hopeless()
		}
		if r.finished = need == 0; r.finished || r.stalled {
			break
		}
		plays := max(r.driver.Parallel, s.Plays/32, int(min(need, float64(s.Plays))))
		round := s.Alone(r.driver, min(plays, end-r.driver.Planned, 1+driver.MaxValues/(len(r.strict)+len(s.Tallies))))
		if err := r.driver.Do(round); err != nil {
			return err
		}
		for _, q := range round.Queries {
			r.see(q.Outcomes)
		}
		if r.Study != nil && s.Plays*(len(r.strict)+len(s.Tallies)) <= mostKept {
			r.plays = append(r.plays, round.Queries...)
		}
	}
	return nil
}
