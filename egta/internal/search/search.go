// Package search finds certified equilibria without listing a game's profiles.
//
// A proposer (mixed.go or pure.go) promises nothing. Each candidate is tested by
// package regret, on conditions that nothing has seen. An Account divides δ among
// the tests. docs/proofs/search.md has the proof.
package search

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

// A proposer moves a candidate towards an equilibrium.
type proposer interface {
	start(deal.Candidate)
	// recall tells of a study's samples. With hold, they must show that the start is no equilibrium.
	recall(samples []game.Query, hold bool)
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
	prior(deal.Candidate) *regret.Prior
	distinct(a, b deal.Candidate) bool
	// testCost guesses at the queries of a test at some regret, or gives NaN.
	testCost(regret float64) float64
}

// A Tested candidate has a bound on its regret.
type Tested struct {
	deal.Candidate
	*regret.Test
	// owned says that this call began the test or carries it on.
	origin *origin
	owned  bool
}

// A searcher is the state of one run of Find.
type searcher struct {
	Request
	shape    *game.Shape
	run      *driver.Driver
	proposer proposer
	starts   starts
	// certified has the equilibria, and best the least bound of any other test.
	certified []Tested
	best      *Tested
	testing   *Tested
	// latest is the last full test. begun counts the tests, and carried those of earlier calls.
	latest         *Tested
	begun, carried int
	// tried has the keys of the candidates that were tested.
	tried []uint64
	// earlier has a study's tests, and past counts its samples.
	earlier     []*lead
	past        int
	nextInterim int
	gaveUp      bool
}

func newSearch(run *driver.Driver, q Request) *searcher {
	shape := q.Source.Game.Shape()
	s := &searcher{Request: q, shape: shape, run: run, starts: starts{shape: shape}}
	if s.Pure {
		s.proposer = newPureProposer(q, run)
	} else {
		s.proposer = newMixedProposer(q, run)
	}
	if s.Start != nil {
		s.proposer.start(*s.Start)
	}
	deviations := regret.Deviations(s.shape, deal.Of(s.shape, s.proposer.candidate()))
	first := s.Schedule.InterimPerDeviation * deviations
	s.nextInterim = max(s.Schedule.FirstInterim, s.Schedule.InterimPerWorker*run.Parallel, min(first, s.Schedule.InterimAtMost+first/10))
	if s.Regret == 0 && deviations > s.Mixtures.MostPooled { // only a test can widen the pool
		s.nextInterim = min(s.nextInterim, max(s.Schedule.FirstInterim, s.Budget/s.Schedule.QueriesPerInterim))
	}
	return s
}

// pursue samples until the search ends. Whatever found gives holds even after an error.
func (s *searcher) pursue() error {
	if s.builds() {
		if err := s.resume(); err != nil {
			return err
		}
	}
	goal := s.reachRegret
	if s.Regret == 0 {
		goal = s.spendBudget
	}
	if err := goal(); err != nil {
		return err
	}
	return s.run.Drain()
}

// tested gives the equilibria. If there are none, it gives the candidate with the least
// bound, if any has had a test.
func (s *searcher) tested() []Tested {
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

// found is tested, or else the candidate with the bound that needs no samples.
func (s *searcher) found() []Tested {
	if tested := s.tested(); tested != nil {
		return tested
	}
	c, settings := s.proposer.candidate(), s.testSettings()
	settings.LocalSD = nil
	return []Tested{{Candidate: c, Test: regret.New(s.run, deal.Of(s.shape, c), settings, s.Test)}}
}

func (s *searcher) undecided() int {
	if s.testing != nil {
		return s.testing.Open()
	}
	return 0
}

// bounds leaves out an approximate test, unless the result is sure to own up to one.
func (s *searcher) bounds(approximate bool) game.Range {
	var bounds []float64
	for _, t := range s.tested() {
		if bounds = append(bounds, t.Bound()); t.IsApproximate() && !approximate {
			return game.Unbounded()
		}
	}
	if bounds == nil {
		return game.Unbounded()
	}
	return game.Range{Lo: slices.Min(bounds), Hi: slices.Max(bounds)}
}

// needed guesses at the further queries that would certify a regret, or gives NaN.
func (s *searcher) needed(regret float64) float64 {
	if regret == 0 {
		return math.NaN()
	}
	// Each further equilibrium, or giving up on it, costs about as much as one before.
	if found := len(s.certified); found > 0 {
		return float64(s.run.Queries) / float64(found) * float64(min(s.Equilibria-found, 2)) * (s.Regret / regret) * (s.Regret / regret)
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
	return max(cost, float64(3*cost)-float64(s.run.Queries), float64(s.run.Queries)/2)
}

func (s *searcher) limited() bool { return s.Budget < math.MaxInt }

// part is the count of queries after a share of what is left of the budget.
func (s *searcher) part(share float64) int {
	if !s.limited() {
		return s.Budget
	}
	return s.run.Planned + int(share*float64(s.Budget-s.run.Planned))
}

// proposing is part for the share that may be spent on proposing, which a study's samples count towards.
func (s *searcher) proposing(share float64) int {
	return s.part(share) - int((1-share)*float64(s.past))
}

func (s *searcher) reachRegret() error {
	if err := s.findFirst(); err != nil || len(s.certified) == 0 {
		return err
	}
	patience := s.Schedule.Patience*(s.run.Planned+s.past) + s.Schedule.LeastPatience
	for misses := 0; len(s.certified) < s.Equilibria && misses < s.Schedule.Misses+2*len(s.certified) && s.run.Planned < s.Budget; misses++ {
		if err := s.restart(s.candidates(s.certified)); err != nil {
			return err
		}
		before := len(s.certified)
		if err := s.findAnother(min(s.Budget, s.run.Planned+patience)); err != nil {
			return err
		}
		if len(s.certified) > before {
			misses = -1
		}
	}
	return nil
}

func (s *searcher) restart(found []deal.Candidate) error {
	err := s.run.Drain()
	s.proposer.start(s.starts.next(found, s.run.Rand()))
	return err
}

func (s *searcher) candidates(tested []Tested) (candidates []deal.Candidate) {
	for _, t := range tested {
		candidates = append(candidates, t.Candidate)
	}
	return candidates
}

func (s *searcher) findFirst() error {
	limit, lastChance := s.proposing(s.Schedule.Proposing), s.part(s.Schedule.LastChance)
	for len(s.certified) == 0 && !s.gaveUp && s.run.Planned < s.Budget {
		stuck := func() bool { return !s.limited() && s.proposer.stuck() }
		if err := s.propose(limit, func() bool { return stuck() || s.interimDue() }); err != nil {
			return err
		}
		var err error
		switch s.gaveUp = stuck(); {
		case s.gaveUp:
			return s.lastAttempt(2*s.run.Planned + 1000)
		case s.proposer.ready() && s.run.Planned < lastChance:
			err = s.attempt(lastChance)
			limit = max(limit, min(lastChance, s.part(s.Schedule.Mending)))
		case s.interimDue() && s.run.Planned < limit:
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
func (s *searcher) findAnother(limit int) error {
	for before := len(s.certified); len(s.certified) == before && s.run.Planned < limit; {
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

func (s *searcher) isAmong(found []deal.Candidate) bool {
	c := s.proposer.candidate()
	return slices.ContainsFunc(found, func(other deal.Candidate) bool { return !s.proposer.distinct(c, other) })
}

// spendBudget proposes with part of the budget, and shares the rest among the tests.
func (s *searcher) spendBudget() error {
	if s.run.Planned >= s.Budget && s.best != nil {
		s.certified = []Tested{*s.best}
		return nil
	}
	var found []deal.Candidate
	end := s.proposing(s.Schedule.ProposingAlone)
	for tries := 0; len(found) < s.Equilibria && tries < 4*s.Equilibria && (tries == 0 || s.run.Planned < end); tries++ {
		if tries > 0 {
			if err := s.restart(found); err != nil {
				return err
			}
		}
		// A start may lead to a known equilibrium, so one more share is kept in reserve.
		limit := s.run.Planned + (end-s.run.Planned)/(s.Equilibria-len(found)+min(tries, 1))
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
		t, err := s.begin(c, Last, len(found), s.part(1/float64(len(found)-i)), nil)
		if t.Test == nil {
			return err
		} else if i == 0 {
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
func (s *searcher) propose(limit int, stop func() bool) error {
	return s.run.Run(func() *driver.Round {
		if room := limit - s.run.Planned; room > 0 {
			return s.proposer.next(room)
		}
		return nil
	}, func() bool { return s.proposer.ready() || stop() })
}

// attempt tests the candidate, and abandons it if it does badly before a count of queries.
func (s *searcher) attempt(until int) error {
	patience := s.run.Planned + s.past
	t, err := s.begin(s.proposer.candidate(), Attempt, 0, s.Budget, func(t *regret.Test) bool {
		return s.run.Planned < until && t.Unpromising(patience)
	})
	if err == nil && !t.Accepted() {
		s.proposer.reject(t.Candidate, t.Test)
		s.proposer.review(t.Test)
	}
	return err
}

func (s *searcher) lastAttempt(limit int) error {
	_, err := s.begin(s.proposer.candidate(), Last, 1, limit, nil)
	return err
}

// interimDue is true only where the run is far from its end, since a short test costs queries too.
func (s *searcher) interimDue() bool {
	if s.run.Queries < s.nextInterim {
		return false
	} else if !s.proposer.near() {
		return true
	}
	// The model may look near long before the test is affordable.
	return s.Schedule.InterimAhead > 0 && s.proposer.testCost(s.Regret) > s.Schedule.InterimAhead*float64(s.run.Queries+s.past)
}

// interim spends a little on a bound, so that an interrupt has something to return.
// The proposer learns from its samples too.
func (s *searcher) interim() error {
	s.nextInterim = s.Schedule.InterimGrowth * s.run.Planned
	size := s.run.Planned / s.Schedule.QueriesPerInterim
	if cost := s.proposer.testCost(s.Regret) / float64(s.Schedule.QueriesPerInterim); s.Schedule.InterimAhead > 0 && s.Regret > 0 && cost > float64(size) {
		size = int(min(cost, float64(s.run.Planned)))
	}
	t, err := s.begin(s.proposer.candidate(), Interim, 0, min(s.Budget, s.run.Planned+size), nil)
	if err == nil && !t.Accepted() {
		s.proposer.review(t.Test)
	}
	return err
}

// begin runs a new test. It gives none if the account could not pay for it.
func (s *searcher) begin(c deal.Candidate, p Purpose, last, limit int, abandon func(*regret.Test) bool) (t Tested, err error) {
	settings, lotteries := s.testSettings(), deal.Of(s.shape, c)
	if settings.Delta, err = s.Account.Spend(p, last, lotteries); err != nil {
		return t, err
	}
	s.begun++
	t = Tested{Candidate: c, Test: regret.New(s.run, lotteries, settings, s.Test), owned: true}
	if t.origin = (&origin{Serial: s.begun, Account: searchAccount, Short: p == Interim, Start: s.startKey(), Before: s.past + s.run.Planned}); s.Call != nil {
		t.origin.Call, s.tried = s.Call.Number, append(s.tried, s.keyOf(lotteries))
	}
	return t, s.test(t, limit, abandon)
}

// test samples until a count of queries, or until the test is accepted or abandoned.
func (s *searcher) test(t Tested, limit int, abandon func(*regret.Test) bool) error {
	t.Budget, s.testing = limit, &t
	if s.Call != nil {
		t.Hoped = int(s.Schedule.Hoped * float64(s.Call.Spent()))
		t.Expect(s.proposer.prior(t.Candidate))
	}
	if !t.origin.Short {
		s.latest = &t
	}
	err := s.run.Run(func() *driver.Round {
		round := t.Next()
		if round != nil {
			read := round.Read
			t.origin.Queries += round.Size()
			round.Read = func() {
				read()
				s.proposer.observe(t.Candidate, round)
			}
		}
		return round
	}, func() bool { return t.Accepted() || abandon != nil && abandon(t.Test) })
	if s.Regret > 0 && t.Accepted() {
		s.certified = append(s.certified, t)
		s.Account.Reached()
	} else if s.best == nil || t.Bound() <= s.best.Bound() {
		s.best = &t
	}
	s.testing = nil
	return err
}
