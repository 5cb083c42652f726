// Package search finds certified equilibria without listing a game's profiles.
//
// A proposer (mixed.go or pure.go) promises nothing. Each candidate is tested by
// package regret, on conditions that nothing has seen. This file carries the
// guarantee: it divides δ among the tests. docs/proofs/search.md has the proof.
package search

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

const (
	// interimShare is the part of δ for the short tests that give a long run a bound.
	interimShare = 0.03
	// proposingShare is the most of a budget that is spent before the last test.
	proposingShare = 0.5
)

// A proposer moves a candidate towards an equilibrium.
type proposer interface {
	start(deal.Candidate)
	// next plans a round of at most room queries, or gives nil.
	next(room int) *driver.Round
	candidate() deal.Candidate
	// ready reports that the candidate is worth a test, near that it soon will be, settled
	// that it has left its start, and stuck that there may be no equilibrium to find.
	ready() bool
	near() bool
	settled() bool
	stuck() bool
	// observe tells of a test's samples, reject of a full test's failure, and review of any
	// test that did not certify.
	observe(deal.Candidate, *driver.Round)
	reject(deal.Candidate, *regret.Test)
	review(*regret.Test)
	distinct(a, b deal.Candidate) bool
	// testCost guesses at the queries of a test at some regret, or gives NaN.
	testCost(regret float64) float64
}

// Settings are those of a Search. Their Budget is the whole run's, and Refute is unused.
type Settings struct {
	regret.Settings
	Pure       bool
	Equilibria int
	// Start is nil where the search chooses.
	Start *deal.Candidate
}

// A Tested candidate has a bound on its regret.
type Tested struct {
	deal.Candidate
	*regret.Test
}

// A Search is the state of one run.
type Search struct {
	Settings
	pipe     *driver.Driver
	proposer proposer
	starts   starts
	// certified has the equilibria, and best the least bound of any other test.
	certified []Tested
	best      *Tested
	testing   *Tested
	// attempts counts the full tests since the last equilibrium, and interims all
	// short ones.
	attempts, interims int
	nextInterim        int
	gaveUp             bool
}

// New prepares a search that samples through a driver.
func New(pipe *driver.Driver, settings Settings) *Search {
	s := &Search{Settings: settings, pipe: pipe, starts: starts{shape: settings.Shape}}
	if s.Pure {
		s.proposer = newPureProposer(s.Shape, s.Limits, pipe, s.Regret)
	} else {
		s.proposer = newMixedProposer(s.Settings.Settings, pipe)
	}
	if s.Start != nil {
		s.proposer.start(*s.Start)
	}
	deviations := regret.Deviations(s.Shape, deal.Of(s.Shape, s.proposer.candidate()))
	s.nextInterim = max(4000, 20*pipe.Parallel, min(400*deviations, 100_000+40*deviations))
	if s.Regret == 0 && deviations > mostPooled { // only a test can widen the pool
		s.nextInterim = min(s.nextInterim, max(4000, s.Budget/8))
	}
	return s
}

// Run samples until the search ends. Whatever Found gives holds even after an error.
func (s *Search) Run() error {
	run := s.reachRegret
	if s.Regret == 0 {
		run = s.spendBudget
	}
	if err := run(); err != nil {
		return err
	}
	return s.pipe.Drain()
}

// Tested gives the equilibria. If there are none, it gives the candidate with the least
// bound, if any has had a test.
func (s *Search) Tested() []Tested {
	switch {
	case len(s.certified) > 0:
		return s.certified
	case s.testing != nil && (s.best == nil || s.testing.Bound() < s.best.Bound()):
		return []Tested{*s.testing}
	case s.best != nil:
		return []Tested{*s.best}
	}
	return nil
}

// Found is Tested, or else the candidate with the bound that needs no samples.
func (s *Search) Found() []Tested {
	if tested := s.Tested(); tested != nil {
		return tested
	}
	c, settings := s.Candidate(), s.Settings.Settings
	settings.LocalSD = nil
	return []Tested{{c, regret.New(s.pipe, deal.Of(s.Shape, c), settings)}}
}

// Candidate is the proposer's, which may not have been tested.
func (s *Search) Candidate() deal.Candidate { return s.proposer.candidate() }

// Testing is the test that is under way, or nil.
func (s *Search) Testing() *Tested { return s.testing }

// Needed guesses at the further queries that would certify a regret, or gives NaN.
func (s *Search) Needed(regret float64) float64 {
	if regret == 0 {
		return math.NaN()
	}
	// Each further equilibrium, or giving up on it, costs about as much as one before.
	if found := len(s.certified); found > 0 {
		return float64(s.pipe.Queries) / float64(found) * float64(min(s.Equilibria-found, 2)) * (s.Regret / regret) * (s.Regret / regret)
	}
	if s.testing != nil && s.testing.Budget == s.Budget {
		if needed := s.testing.Needed(regret); needed >= 0 {
			return needed
		}
	}
	cost := s.proposer.testCost(regret)
	if s.best != nil && math.IsNaN(cost) {
		cost = s.best.Needed(regret)
	}
	// Proposing, and the tests that fail, cost about twice the last test. A run that has
	// outlasted that is a hard one.
	return max(cost, float64(3*cost)-float64(s.pipe.Queries), float64(s.pipe.Queries)/2)
}

// GaveUp reports that the search for a pure equilibrium ended without one.
func (s *Search) GaveUp() bool { return s.gaveUp }

func (s *Search) limited() bool { return s.Budget < math.MaxInt }

// part is the count of queries after a share of what is left of the budget.
func (s *Search) part(share float64) int {
	if !s.limited() {
		return s.Budget
	}
	return s.pipe.Planned + int(share*float64(s.Budget-s.pipe.Planned))
}

// deltaFrom is the part of δ that is left for the attempts at one equilibrium, from
// the given one on. Attempt k spends deltaFrom(k) − deltaFrom(k+1), or all if it is
// the last.
func (s *Search) deltaFrom(attempt int) float64 {
	return (1 - interimShare) * s.Delta / float64(s.Equilibria) / math.Pow(float64(attempt), 2.2)
}

func (s *Search) reachRegret() error {
	if err := s.findFirst(); err != nil || len(s.certified) == 0 {
		return err
	}
	patience := 5*s.pipe.Planned + 2000
	for misses := 0; len(s.certified) < s.Equilibria && misses < 8+2*len(s.certified) && s.pipe.Planned < s.Budget; misses++ {
		if err := s.restart(s.candidates(s.certified)); err != nil {
			return err
		}
		before := len(s.certified)
		if err := s.findAnother(min(s.Budget, s.pipe.Planned+patience)); err != nil {
			return err
		}
		if len(s.certified) > before {
			misses = -1
		}
	}
	return nil
}

func (s *Search) restart(found []deal.Candidate) error {
	err := s.pipe.Drain()
	s.proposer.start(s.starts.next(found, s.pipe.Rand()))
	return err
}

func (s *Search) candidates(tested []Tested) (candidates []deal.Candidate) {
	for _, t := range tested {
		candidates = append(candidates, t.Candidate)
	}
	return candidates
}

func (s *Search) findFirst() error {
	limit, lastChance := s.part(proposingShare), s.part(0.75)
	for len(s.certified) == 0 && !s.gaveUp && s.pipe.Planned < s.Budget {
		stuck := func() bool { return !s.limited() && s.proposer.stuck() }
		if err := s.propose(limit, func() bool { return stuck() || s.interimDue() }); err != nil {
			return err
		}
		var err error
		switch s.gaveUp = stuck(); {
		case s.gaveUp:
			return s.lastAttempt(2*s.pipe.Planned + 1000)
		case s.proposer.ready() && s.pipe.Planned < lastChance:
			err = s.attempt(lastChance)
			limit = max(limit, min(lastChance, s.part(0.25)))
		case s.interimDue() && s.pipe.Planned < limit:
			err = s.interim()
		default:
			return s.lastAttempt(s.Budget)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// findAnother gives up at a limit, or on coming to an equilibrium that it has.
func (s *Search) findAnother(limit int) error {
	for before := len(s.certified); len(s.certified) == before && s.pipe.Planned < limit; {
		known := func() bool { return s.isAmong(s.candidates(s.certified)) }
		if err := s.propose(limit, func() bool { return s.proposer.stuck() || s.proposer.settled() && known() }); err != nil {
			return err
		}
		if !s.proposer.ready() || known() {
			return nil
		}
		if err := s.attempt(s.Budget); err != nil {
			return err
		}
	}
	return nil
}

func (s *Search) isAmong(found []deal.Candidate) bool {
	c := s.proposer.candidate()
	return slices.ContainsFunc(found, func(other deal.Candidate) bool { return !s.proposer.distinct(c, other) })
}

// spendBudget proposes with part of the budget, and shares the rest among the tests.
func (s *Search) spendBudget() error {
	var found []deal.Candidate
	end := s.part(0.9 * proposingShare)
	for tries := 0; len(found) < s.Equilibria && tries < 4*s.Equilibria && (tries == 0 || s.pipe.Planned < end); tries++ {
		if tries > 0 {
			if err := s.restart(found); err != nil {
				return err
			}
		}
		// A start may lead to a known equilibrium, so one more share is kept in reserve.
		limit := s.pipe.Planned + (end-s.pipe.Planned)/(s.Equilibria-len(found)+min(tries, 1))
		known := func() bool { return s.proposer.settled() && s.isAmong(found) }
		for more := true; more; {
			if err := s.propose(limit, func() bool { return known() || tries == 0 && s.interimDue() }); err != nil {
				return err
			}
			if more = tries == 0 && s.interimDue(); more {
				if err := s.interim(); err != nil {
					return err
				}
			}
		}
		if !s.isAmong(found) {
			found = append(found, s.proposer.candidate())
		}
	}
	for i, c := range found {
		t, err := s.test(c, (1-interimShare)*s.Delta/float64(len(found)), s.part(1/float64(len(found)-i)), nil)
		if i == 0 {
			t = *s.best
		}
		if err == nil || i == 0 {
			s.certified = append(s.certified, t)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// propose ends when the candidate is ready, at a count of queries, or on stop.
func (s *Search) propose(limit int, stop func() bool) error {
	return s.pipe.Run(func() *driver.Round {
		if room := limit - s.pipe.Planned; room > 0 {
			return s.proposer.next(room)
		}
		return nil
	}, func() bool { return s.proposer.ready() || stop() })
}

// attempt tests the candidate, and abandons it if it does badly before a count of queries.
func (s *Search) attempt(until int) error {
	s.attempts++
	patience := s.pipe.Planned
	t, err := s.test(s.proposer.candidate(), s.deltaFrom(s.attempts)-s.deltaFrom(s.attempts+1), s.Budget, func(t *regret.Test) bool {
		return s.pipe.Planned < until && t.Unpromising(patience)
	})
	if err == nil && !t.Accepted() {
		s.proposer.reject(t.Candidate, t.Test)
		s.proposer.review(t.Test)
	}
	return err
}

func (s *Search) lastAttempt(limit int) error {
	_, err := s.test(s.proposer.candidate(), s.deltaFrom(s.attempts+1), limit, nil)
	return err
}

func (s *Search) interimDue() bool { return s.pipe.Queries >= s.nextInterim && !s.proposer.near() }

// interim spends a little on a bound, so that an interrupt has something to return.
// The proposer learns from its samples too.
func (s *Search) interim() error {
	s.interims, s.nextInterim = s.interims+1, 4*s.pipe.Planned
	delta := interimShare * s.Delta / float64(s.interims*(s.interims+1))
	t, err := s.test(s.proposer.candidate(), delta, min(s.Budget, s.pipe.Planned+s.pipe.Planned/8), nil)
	if !t.Accepted() {
		s.proposer.review(t.Test)
	}
	return err
}

func (s *Search) test(c deal.Candidate, delta float64, limit int, abandon func(*regret.Test) bool) (Tested, error) {
	settings := s.Settings.Settings
	settings.Delta, settings.Budget = delta, limit
	t := Tested{c, regret.New(s.pipe, deal.Of(s.Shape, c), settings)}
	s.testing = &t
	err := s.pipe.Run(func() *driver.Round {
		round := t.Next()
		if round != nil {
			read := round.Read
			round.Read = func() {
				read()
				s.proposer.observe(c, round)
			}
		}
		return round
	}, func() bool { return t.Accepted() || abandon != nil && abandon(t.Test) })
	if s.Regret > 0 && t.Accepted() {
		s.certified, s.attempts = append(s.certified, t), 0
	} else if s.best == nil || t.Bound() <= s.best.Bound() {
		s.best = &t
	}
	s.testing = nil
	return t, err
}
