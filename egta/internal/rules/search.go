package rules

import (
	"errors"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/unlisted"
)

const (
	// firstTested is the first stage whose rules are tested. Payoffs are flat near an equilibrium,
	// so rules that have a small regret can still be far from it.
	firstTested = 4
	// The search gives up after lastStage, or after patience stages that lowered the best outlook
	// by less than a factor of progress.
	lastStage, patience, progress = 11, 3, 0.8
	// A mixture is looked at once the outlook of pure rules has stopped falling, or is farFromPure
	// times the regret.
	farFromPure = 10
	// A candidate is tested at once if its outlook is within promisingShare of the regret. The
	// outlook is at least its regret as judged on the bins, over judgedShare.
	promisingShare, judgedShare = 0.8, 0.7
	// learningShare is the most of a budget that goes to candidates.
	learningShare = 0.4
	// Each test takes this share of the δ that is left.
	testShare = 0.8
	// A search that gives up aims at this multiple of its best outlook, up to so many times.
	consolation, consolations = 1.6, 3
)

// A candidate is some rules, with a test that has looked at them but promises nothing.
type candidate struct {
	*gains
	survey *hindsight.Test
	// outlook guesses at the least bound that a test could reach.
	outlook float64
}

// A search is the state of Search.
type search struct {
	*Engine
	hindsight.Goal
	learners []*learner
	// best has the least outlook so far. tested has the least bound, which test gave it.
	best, tested *candidate
	test         *hindsight.Test
	// pure is the latest pure candidate.
	pure *candidate
	// fault says why the last candidate that had undefined utilities was dropped.
	fault error
}

// Search learns rules in stages that grow, and tests those that look good enough. It prefers pure
// rules. Whatever ends it, the record is true.
func (e *Engine) Search(goal hindsight.Goal) (*unlisted.Record, error) {
	s, err := e.newSearch(goal)
	if err != nil {
		return nil, err
	}
	gaveUp, err := s.run()
	if err == nil && !s.certified() {
		err = s.settle()
	}
	if errors.Is(err, hindsight.ErrBudget) {
		err = nil
	}
	record, failed := s.record()
	if failed != nil {
		return nil, failed
	}
	record.GaveUp = gaveUp
	return record, err
}

func (e *Engine) newSearch(goal hindsight.Goal) (*search, error) {
	s := &search{Engine: e, Goal: goal}
	if goal.Start != nil {
		if err := e.check(goal.Start); err != nil {
			return nil, err
		}
	}
	for r, role := range e.Roles {
		w, err := e.workspace(r)
		if err != nil {
			return nil, err
		}
		if s.learners = append(s.learners, newLearner(role, w)); goal.Start != nil {
			s.learners[r].startFrom(&goal.Start.Rules[r])
		}
	}
	return s, nil
}

func (s *search) certified() bool { return s.test != nil && s.test.Bound() <= s.Regret }

// run goes through the stages, until a candidate is certified or no more are to be had.
func (s *search) run() (gaveUp bool, err error) {
	for stage, idle := 0, 0; stage <= lastStage && idle < patience; stage++ {
		if err := s.learn(stage); err != nil {
			return false, err
		}
		last := float64(s.Meter.Queries+s.cost(stage+1)) > learningShare*float64(s.Meter.Budget)
		if before := s.best; stage >= firstTested && s.Regret > 0 || last || stage == lastStage {
			if err := s.propose(stage, last); err != nil || last || s.certified() {
				return false, err
			}
			if idle++; s.best != nil && (before == nil || s.best.outlook < progress*before.outlook) {
				idle = 0
			}
		}
		s.closeIn()
	}
	return true, nil
}

func (s *search) closeIn() {
	for r, l := range s.learners {
		l.closeIn(s.pure.missed(r))
	}
}

// missed is a role's best response to a candidate that fell short. The bins may have missed it.
func (c *candidate) missed(role int) []float64 {
	if c == nil || c.survey.Promising() {
		return nil
	}
	return c.responders[role].found
}

// propose surveys the pure rules of a stage, and then its mixtures if those are needed. It tests
// whichever is promising, unless this is the last stage.
func (s *search) propose(stage int, last bool) error {
	rules, regret, err := s.purest(stage)
	if err != nil {
		return err
	}
	before := s.pure
	c, err := s.survey(rules, regret)
	if s.pure = c; err != nil {
		return err
	}
	stuck := c == nil || c.outlook > farFromPure*s.Regret || before != nil && c.outlook > progress*before.outlook
	if !s.Pure && !s.promising(c) && (stuck || last) {
		c, err = s.survey(s.rules(func(l *learner) unlisted.Rule { return l.mixed(s.Regret) }), 0)
	}
	if err != nil || last || !s.promising(c) {
		return err
	}
	return s.certify(c, s.Regret, testShare)
}

func (s *search) promising(c *candidate) bool {
	return c != nil && c.outlook <= promisingShare*s.Regret
}

// survey takes the regret that the rules were judged to have. It gives nil for rules that leave
// some utility undefined.
func (s *search) survey(rules []unlisted.Rule, regret float64) (*candidate, error) {
	g, err := s.gains(rules, false)
	if err != nil {
		return nil, err
	}
	c := &candidate{gains: g, survey: hindsight.New(g, s.Meter, s.settings("survey", s.Regret, 1))}
	if err = c.survey.Survey(); errors.As(err, new(undefinedError)) {
		s.fault = err
		return nil, nil
	}
	c.outlook = max(c.survey.Outlook(), min(regret/judgedShare, math.MaxFloat64))
	if s.best == nil || err == nil && c.handicapped() < s.best.handicapped() {
		s.best = c
	}
	return c, err
}

// handicapped is the outlook, made worse for a mixture so that it wins only by a margin.
func (c *candidate) handicapped() float64 {
	if slices.ContainsFunc(c.rules, func(rule unlisted.Rule) bool { return IsMixed(&rule) }) {
		return c.outlook / progress
	}
	return c.outlook
}

// settings name a test after the queries so far, which every earlier one has raised.
func (s *search) settings(purpose string, regret, share float64) hindsight.Settings {
	return hindsight.Settings{Regret: regret, Delta: share * s.Delta, Key: s.Key.WithText(purpose).With(uint64(s.Meter.Queries))}
}

// certify tests a candidate on plays of its own, with a share of the δ that is left.
func (s *search) certify(c *candidate, regret, share float64) error {
	test := c.survey.Anew(s.settings("test", regret, share))
	s.Delta *= 1 - share
	s.Watch(test)
	err := test.Run()
	if c.outlook = max(c.outlook, test.Outlook()); s.test == nil || test.Bound() < s.test.Bound() {
		s.tested, s.test = c, test
	}
	return err
}

// settle gives the best candidate the best bound that it can have.
func (s *search) settle() (err error) {
	switch {
	case s.best == nil:
		return s.fault
	case s.Regret == 0:
		return s.certify(s.best, 0, 1)
	case s.best.survey.Promising() && s.best != s.tested:
		err = s.certify(s.best, s.Regret, testShare)
	}
	for range consolations {
		aim := consolation * max(s.Regret, min(s.best.outlook, consolation*s.best.survey.Outlook()), s.outlookOfTest())
		if err == nil && (s.test == nil || s.test.Bound() > aim) {
			err = s.certify(s.best, aim, testShare)
		}
	}
	return err
}

func (s *search) outlookOfTest() float64 {
	if s.tested != s.best {
		return 0
	}
	return s.test.Outlook()
}

// record describes the candidate with the best bound.
func (s *search) record() (*unlisted.Record, error) {
	c, test := s.tested, s.test
	if c == nil {
		if c = s.best; c == nil {
			g, err := s.gains(s.rules(func(l *learner) unlisted.Rule { return l.pure(s.Regret, widestReach) }), false)
			if err != nil {
				return nil, err
			}
			c = &candidate{gains: g}
		}
		test = hindsight.New(c.gains, s.Meter, s.settings("none", 0, 1))
	}
	record := test.Record()
	record.Solution.Rules = c.rules
	var err error
	record.Payoffs, err = s.payoffs(c.rules, s.Key.WithText("payoffs"))
	return record, err
}
