package search

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

// A search on a study begins with what earlier calls left: a certificate that is good enough, a test
// that is worth carrying on, and samples to propose from. These choices decide only the cost.

// review takes up the earlier tests, and reports whether they answer the call.
func (s *searcher) review() bool {
	s.earlier = slices.DeleteFunc(s.leads(s.run, s.testSettings()), func(l *lead) bool {
		elsewhere := s.Start != nil && l.origin.Start != s.startKey() && distance(sharesOf(s.shape, l.Candidate), sharesOf(s.shape, *s.Start)) > s.Mixtures.Near
		return l.origin.Account != searchAccount || s.Pure != (l.Mixture == nil) || elsewhere
	})
	for _, l := range s.earlier {
		if s.best == nil || l.Bound() < s.best.Bound() {
			s.best = &l.Tested
		}
	}
	if s.best == nil {
		return s.Budget == 0
	}
	if s.Equilibria == 1 && s.best.Accepted() {
		s.certified = []Tested{*s.best}
		return true
	}
	return s.Budget == 0 && s.Equilibria == 1
}

// kept is the tests that a later call could build on.
func (s *searcher) kept() []Tested {
	tests := slices.Clone(s.certified)
	for _, t := range tests {
		t.origin.ListedBy = s.Call.Number
	}
	for _, l := range s.earlier {
		tests = append(tests, l.Tested)
	}
	for _, t := range []*Tested{s.best, s.latest} {
		if t != nil {
			tests = append(tests, *t)
		}
	}
	return tests
}

func (s *searcher) startKey() uint64 {
	if s.Start == nil {
		return 0
	}
	return deal.Of(s.shape, *s.Start).Seed(0, "start")
}

// resume carries on what it can, and leaves the proposer with all that the study has seen.
func (s *searcher) resume() error {
	if len(s.earlier) > 0 {
		s.proposer.start(s.earlier[0].Candidate)
	}
	if err := s.recall(); err != nil {
		return err
	}
	if s.Regret == 0 {
		return s.extend()
	}
	for _, l := range s.earlier {
		if len(s.certified) == s.Equilibria || s.repeats(l.Tested) {
			continue
		}
		if l.Accepted() {
			s.certified = append(s.certified, l.Tested)
		} else if err := s.carryOn(l); err != nil {
			return err
		}
	}
	if len(s.certified) == 0 {
		return s.extend()
	}
	return nil
}

func (s *searcher) repeats(t Tested) bool {
	return slices.ContainsFunc(s.certified, func(other Tested) bool {
		listedTogether := t.origin.ListedBy > 0 && t.origin.ListedBy == other.origin.ListedBy
		return !listedTogether && !s.proposer.distinct(t.Candidate, other.Candidate)
	})
}

func (s *searcher) recall() error {
	width := min(s.shape.Width(), s.Schedule.WidestRecalled)
	values := width*(width+4) + s.shape.Players() // in the model, and in the seats
	samples, err := recall(s.Call, min(1+s.Schedule.RecalledValues/values, s.Schedule.MostRecalled))
	s.past = len(samples)
	s.proposer.recall(samples, s.Start != nil && len(s.earlier) == 0)
	s.nextInterim = max(s.nextInterim-s.past, s.past)
	return err
}

// carryOn goes on with a test for as long as it seems cheaper than a new one.
func (s *searcher) carryOn(l *lead) error {
	worthwhile := func(t *regret.Test) bool {
		carried, afresh := t.Prospects(s.Regret, s.Schedule.LaterDelta*s.Delta)
		afresh += max(0, float64(s.Schedule.ProposingCost*afresh)-float64(s.past+s.run.Queries))
		early := l.grown && float64(s.run.Queries) < s.Schedule.Trial*afresh
		return (early || !(carried > afresh)) && !t.Unpromising(int(min(afresh, math.MaxInt32)))
	}
	// One of several strategies that upset an earlier candidate tends to upset the rest.
	if s.carried >= s.Equilibria || l.origin.Short || l.grown && l.savedBound > s.Regret && s.limited() || !worthwhile(l.Test) {
		return nil
	}
	if adopted, err := s.adopt(l, s.Account); !adopted {
		return err
	}
	s.carried++
	next, abandoned := 0, false
	err := s.test(l.Tested, s.Budget, func(t *regret.Test) bool {
		if s.run.Queries <= next {
			return false
		}
		next = s.run.Queries + s.run.Queries/s.Schedule.QueriesPerReview
		abandoned = !worthwhile(t)
		return abandoned
	})
	if err == nil && !l.Accepted() && !abandoned && s.limited() && !l.Settled() {
		s.Budget = s.run.Planned
	} else if err == nil && !l.Accepted() {
		s.proposer.reject(l.Candidate, l.Test)
		s.proposer.review(l.Test)
	}
	return err
}

// extend spends a budget that is too small for the regret on the latest full test, until that test has
// outgrown what chose its candidate. A better one is then worth a new test.
func (s *searcher) extend() error {
	var latest *lead
	for _, l := range s.earlier {
		if !l.origin.Short && !l.grown && !l.owned && (latest == nil || l.origin.Before > latest.origin.Before) {
			latest = l
		}
	}
	if latest == nil || s.Equilibria > 1 || !s.limited() || s.run.Planned >= s.Budget {
		return nil
	}
	room := float64(s.Budget - s.run.Planned)
	if float64(latest.origin.Queries)+room > s.Schedule.Outgrown*float64(latest.origin.Before) && room > s.Schedule.LeastNewTest*float64(s.past) {
		return nil
	}
	if adopted, err := s.adopt(latest, s.Account); !adopted {
		return err
	}
	err := s.test(latest.Tested, s.Budget, nil)
	s.Budget = s.run.Planned // what is too little for a round is too little for a new test
	return err
}
