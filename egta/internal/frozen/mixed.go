package frozen

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
)

// A Mixed is a run that alternates between proposing a mixture and verifying it.
type Mixed struct {
	// Best has the best bound, and no Payoffs. Gains is nil unless a test gave that bound.
	Best  empirical.Mixed
	Gains []empirical.Gain
	// ByIntervals says that the payoffs' intervals gave it.
	ByIntervals, Converged bool
	Rounds                 []empirical.Round
	// Samples counts the single payoffs used, and Payoffs has those that proposed, for Gauge to read.
	Samples int
	Payoffs *empirical.Sparse[betting.Moments]
	Gauge   betting.Gauge

	d        *driver.Driver
	delta    float64
	proposer *proposer
	attempts int
	// testing is the test that is under way, or nil.
	testing *Verifier
}

// LearnMixed looks for one mixed equilibrium. What it gives holds even after an error.
func LearnMixed(ctx context.Context, d *driver.Driver, delta float64) (*Mixed, error) {
	s := &Mixed{d: d, delta: delta, proposer: newProposer(d)}
	s.Gauge = betting.NewGauge(game.Within(d.Source.Range), betting.PayoffFailure(delta, d.Source.Game.Shape().Payoffs()))
	d.Undecided, d.Bounds, d.Needed = s.undecided, s.bestBound, s.needed
	err := s.run(ctx)
	s.list(math.NaN(), d.Source.Range.Width())
	// An interrupt leaves no time for a last test, but the payoffs' intervals still hold.
	s.ByIntervals = ctx.Err() != nil && !s.Converged && s.list(math.NaN(), s.boundByIntervals())
	s.Samples, s.Payoffs = s.Samples+s.proposer.samples, s.proposer.payoffs
	return s, err
}

// run keeps a third of the budget for a last test, so that a run that is cut
// short still ends with a useful bound.
func (s *Mixed) run(ctx context.Context) error {
	if s.d.Target >= s.d.Source.Range.Width() {
		return s.attempt(true)
	}
	for !s.Converged {
		tested := s.d.Queries - s.proposer.queries
		ready, err := s.proposer.refine(ctx, s.d.Budget-s.d.Budget/3-tested)
		if errors.Is(err, errExhausted) {
			return s.attempt(true)
		}
		s.record(int(s.proposer.depth))
		if ready {
			err = s.attempt(false)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// attempt tests the candidate on conditions of its own. Attempt k spends
// 1/(k(k+1)) of the δ that the payoffs' intervals leave, which adds up to 1.
func (s *Mixed) attempt(last bool) error {
	s.attempts++
	delta := (1 - betting.IntervalShare) * s.delta / float64(s.attempts*(s.attempts+1))
	v := newVerifier(s.d, deal.Candidate{Mixture: s.proposer.candidate}, delta, fmt.Sprint("learn attempt ", s.attempts))
	s.testing = v
	err := v.run(func() bool { return last || !v.unpromising(int(s.proposer.depth)) })
	s.testing, s.Samples = nil, s.Samples+v.Samples
	s.record(v.pace.Conditions)
	if s.list(v.Estimate(), v.Bound()) {
		s.Gains = v.Gains()
	}
	s.Converged = s.Best.RegretBound <= s.d.Target
	return err
}

// list keeps the mixture with the best bound, and reports whether it is the proposer's.
func (s *Mixed) list(regret, bound float64) bool {
	better := s.Best.Mixture == nil || bound < s.Best.RegretBound
	if better {
		s.Best, s.Gains = empirical.Mixed{Mixture: s.proposer.candidate, Regret: regret, RegretBound: bound}, nil
	}
	return better
}

// boundByIntervals bounds the candidate's regret by the intervals of the payoffs,
// which hold all at once and at any time, and so for any mixture.
func (s *Mixed) boundByIntervals() (bound float64) {
	store, m, within := s.proposer.payoffs, s.proposer.candidate, s.d.Source.Range
	// Each deviation payoff starts as the whole range, and each sampled profile narrows it.
	payoffs := make([][]game.Range, len(m))
	for role := range m {
		payoffs[role] = slices.Repeat([]game.Range{within}, len(m[role]))
	}
	var p game.Profile
	for number := range store.Len() {
		p = store.Profile(number, p)
		for k, play := range p {
			p[k].Count--
			chance, known := m.Chance(p), s.Gauge.Interval(store.At(number)[k])
			p[k].Count++
			payoffs[play.Role][play.Strategy].Lo += float64(chance * (known.Lo - within.Lo))
			payoffs[play.Role][play.Strategy].Hi -= float64(chance * (within.Hi - known.Hi))
		}
	}
	for role := range m {
		staying := 0.0
		for strategy, chance := range m[role] {
			staying += float64(chance * payoffs[role][strategy].Lo)
		}
		for strategy, payoff := range payoffs[role] {
			bound = max(bound, payoff.Hi-staying-float64(m[role][strategy]*payoff.Width()))
		}
	}
	return bound
}

func (s *Mixed) bestBound(queries int) game.Range {
	best := math.Inf(1)
	if s.proposer.payoffs.Len() <= max(50, queries/16) {
		best = s.boundByIntervals()
	}
	if s.testing != nil {
		best = min(best, s.testing.Bound())
	}
	if s.Best.Mixture != nil {
		best = min(best, s.Best.RegretBound)
	}
	return game.Range{Lo: best, Hi: best}
}

func (s *Mixed) undecided() (deviations int) {
	if s.testing != nil {
		return s.testing.undecided()
	}
	for _, chances := range s.proposer.candidate {
		deviations += len(chances)
	}
	return deviations
}

func (s *Mixed) needed(regret float64) float64 {
	if s.testing != nil {
		return s.testing.needed(regret)
	}
	// The last test is still to come, and is about a third of the work.
	all := s.proposer.needed(regret)
	return max(all-float64(s.d.Queries), all/3)
}

// record adds a round for the queries since the last one, if there were any.
func (s *Mixed) record(conditions int) {
	if n := len(s.Rounds); n == 0 && s.d.Queries > 0 || n > 0 && s.d.Queries > s.Rounds[n-1].Queries {
		s.Rounds = append(s.Rounds, empirical.Round{Samples: conditions, Active: s.proposer.active, Radius: math.NaN(), Queries: s.d.Queries})
	}
}
