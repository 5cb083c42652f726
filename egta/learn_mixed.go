package egta

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/propose"
	"github.com/nashbook/nashbook/egta/internal/verify"
	"github.com/nashbook/nashbook/internal/wording"
)

// A mixedSearch alternates between proposing a mixture and verifying it.
type mixedSearch struct {
	regretTest
	proposer *propose.Proposer
	result   *Result
	attempts int
	// testing is the test that is under way, or nil.
	testing *verify.Test
	track   *driver.Driver
	// queries and samples count those of finished tests.
	queries, samples int
	// recorded counts the queries of the rounds in the result.
	recorded int
}

func (t regretTest) learnMixed(ctx context.Context, result *Result) error {
	s := &mixedSearch{regretTest: t, result: result}
	deviations := 0
	for _, role := range t.source.Game.Shape().Roles() {
		deviations += len(role.Strategies)
	}
	s.track = driver.New(ctx, driver.Settings{Method: "learn", Target: t.regret, Budget: t.budget})
	defer s.track.Close()
	s.track.Bounds, s.track.Needed = s.bestBound, s.needed
	s.proposer = propose.New(t.source, t.regret, t.seed, func() { advance(s.track)(s.spent(), deviations) })
	err := s.run(ctx)
	s.list(s.proposer.Candidate(), math.NaN(), t.source.Range.Width())
	// An interrupt leaves no time for a last test, but the payoffs' intervals still hold.
	byIntervals := ctx.Err() != nil && !result.Converged && s.list(s.proposer.Candidate(), math.NaN(), s.boundByIntervals())
	_, proposed := s.proposer.Cost()
	result.Queries, result.Samples = s.spent(), s.samples+proposed
	result.finishHistory(s.track)
	bound := wording.UpperBound(t.regret)
	if !result.Converged {
		bound = wording.AtMost(result.Mixed[0].RegretBound)
		result.advice = fmt.Sprintf("The run stopped before it could certify a regret of %s; allow a larger budget or a larger regret.", wording.Number(t.regret))
	}
	result.Guarantee = t.promise("the listed mixture has regret at most " + bound + "; the game may have other equilibria")
	shape := t.source.Game.Shape()
	confidence := betting.PayoffConfidence(t.delta, shape.Payoffs())
	setSparse(result, s.proposer.Payoffs(), func(_ int, m betting.Moments) Payoff {
		return Payoff{m.Mean(t.source.Range), confidence.Interval(m, t.source.Range), m.Count}
	})
	result.describeEveryProfile()
	estimate, payoffs := result.Game.MixedRegret(result.Mixed[0].Mixture)
	if result.Mixed[0].Payoffs = payoffs; byIntervals {
		result.Mixed[0].Regret, result.gains = min(estimate, result.Mixed[0].RegretBound), nil
	}
	return err
}

func (s *mixedSearch) spent() int {
	proposed, _ := s.proposer.Cost()
	return s.queries + proposed
}

// run keeps a third of the budget for a last test, so that a run that is cut
// short still ends with a useful bound.
func (s *mixedSearch) run(ctx context.Context) error {
	if s.regret >= s.source.Range.Width() {
		return s.attempt(ctx, true)
	}
	for !s.result.Converged {
		ready, err := s.proposer.Refine(ctx, s.budget-s.budget/3-s.queries)
		if errors.Is(err, propose.ErrExhausted) {
			return s.attempt(ctx, true)
		}
		s.record(s.proposer.Depth())
		if ready {
			err = s.attempt(ctx, false)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// attempt tests the candidate on conditions of its own. Attempt k spends
// 1/(k(k+1)) of the δ that the payoffs' intervals leave, which adds up to 1.
func (s *mixedSearch) attempt(ctx context.Context, last bool) error {
	s.attempts++
	delta := (1 - betting.IntervalShare) * s.delta / float64(s.attempts*(s.attempts+1))
	candidate, spent := s.proposer.Candidate(), s.spent()
	a := verify.New(s.source, verify.Mixed(s.source.Game.Shape(), candidate), s.regret, delta, s.seed, fmt.Sprint("learn attempt ", s.attempts))
	s.testing = a
	err := a.Run(ctx, s.budget-spent, func() bool {
		queries, _ := a.Cost()
		advance(s.track)(spent+queries, a.Open())
		return last || !a.Unpromising(s.proposer.Depth())
	})
	queries, samples := a.Cost()
	s.queries, s.samples = s.queries+queries, s.samples+samples
	s.record(a.Conditions())
	regret, bound := a.Regret()
	if s.testing = nil; s.list(candidate, regret, bound) {
		gains := a.Gains()
		s.result.gains = func(int) []empirical.Gain { return gains }
	}
	s.result.Converged = s.result.Mixed[0].RegretBound <= s.regret
	return err
}

// list keeps the mixture with the best bound, and reports whether it is this one.
func (s *mixedSearch) list(m game.Mixture, regret, bound float64) bool {
	better := len(s.result.Mixed) == 0 || bound < s.result.Mixed[0].RegretBound
	if better {
		s.result.Mixed = []MixedEquilibrium{{Mixture: m, Regret: regret, RegretBound: bound}}
	}
	return better
}

// boundByIntervals bounds the candidate's regret by the intervals of the payoffs,
// which hold all at once and at any time, and so for any mixture.
func (s *mixedSearch) boundByIntervals() (bound float64) {
	store, m, within := s.proposer.Payoffs(), s.proposer.Candidate(), s.source.Range
	confidence := betting.PayoffConfidence(s.delta, store.Shape().Payoffs())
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
			chance, known := m.Chance(p), confidence.Interval(store.At(number)[k], within)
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

func (s *mixedSearch) bestBound(queries int) game.Range {
	best := math.Inf(1)
	if s.proposer.Payoffs().Len() <= max(50, queries/16) {
		best = s.boundByIntervals()
	}
	if s.testing != nil {
		_, tested := s.testing.Regret()
		best = min(best, tested)
	}
	if len(s.result.Mixed) > 0 {
		best = min(best, s.result.Mixed[0].RegretBound)
	}
	return game.Range{Lo: best, Hi: best}
}

func (s *mixedSearch) needed(regret float64) float64 {
	if s.testing != nil {
		return s.testing.Needed(regret)
	}
	// The last test is still to come, and is about a third of the work.
	all := s.proposer.Needed(regret)
	return max(all-float64(s.spent()), all/3)
}

// record adds a round for the queries since the last one, if there were any.
func (s *mixedSearch) record(conditions int) {
	if s.spent() > s.recorded {
		s.recorded = s.spent()
		s.result.rounds = append(s.result.rounds, round{samples: conditions, active: s.proposer.Active(), radius: math.NaN(), queries: s.spent()})
	}
}
