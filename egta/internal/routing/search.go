package routing

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/unlisted"
)

const (
	// A player moves for this share of the regret, which leaves most of it for noise.
	toleranceShare = 0.125
	// Each model of a noisy game has growth times the plays of the last, and so half its error.
	firstPlays, growth, mostModelPlays = 1, 4, 1 << 20
	// A candidate is looked at if the last one's gains in its model were within nearShare of the
	// regret, and tested if its outlook is within promisingShare.
	nearShare, promisingShare = 2, 0.75
	// proposingShare is the most of a budget that goes to candidates.
	proposingShare = 0.4
	// Each test takes this share of the δ that is left.
	testShare = 0.8
	// A search gives up after so many candidates that were no better than an earlier one, and
	// aims its last test at consolation times the outlook.
	setbacks, consolation = 2, 1.6
	// payoffPlays is the number of plays behind the payoffs of a noisy game.
	payoffPlays = 64
)

// A search is the state of Search.
type search struct {
	*traffic
	hindsight.Goal
	// test has the least bound so far, which is that of tested.
	test   *hindsight.Test
	tested *traffic
}

// Search gives a pure profile, whatever the goal allows. Whatever ends it, the record is true.
func (e *Engine) Search(goal hindsight.Goal) (_ *unlisted.Record, err error) {
	s := &search{Goal: goal}
	if goal.Start == nil {
		s.traffic = e.fewestLinks()
	} else if s.traffic, err = e.read(goal.Start); err != nil {
		return nil, err
	}
	run := s.noisily
	if !slices.Contains(e.noisy, true) {
		run = s.surely
	}
	gaveUp, err := run()
	if errors.Is(err, hindsight.ErrBudget) {
		err = nil
	} else if err != nil && e.meter.Ctx.Err() == nil {
		return nil, err
	}
	record := &unlisted.Record{Regret: math.NaN(), Bound: math.Inf(1)}
	if s.test == nil {
		s.tested = s.used()
	} else {
		record = s.test.Record()
	}
	record.Solution, record.GaveUp = s.tested.solution(), gaveUp
	if failed := s.addPayoffs(record); failed != nil {
		return nil, failed
	}
	return record, err
}

// propose balances the traffic in a new model. It reports whether the queries for that have run out.
func (s *search) propose(plays, most int) (before float64, settled, last bool, err error) {
	before, settled, err = s.balance(s.newModel(s.Key.WithText("model"), plays, most), toleranceShare*s.Regret)
	if errors.Is(err, errEnough) {
		return before, false, true, nil
	}
	return before, settled, false, err
}

// surely searches a game without noise, whose test takes two queries.
func (s *search) surely() (gaveUp bool, err error) {
	_, _, last, err := s.propose(1, s.meter.Budget-2)
	if err != nil {
		return false, err
	}
	g, err := s.gains()
	if err != nil {
		return false, err
	}
	return !last, s.certify(g, hindsight.New(g, s.meter, s.settings("none", 0, 1)), s.Regret, 1)
}

// noisily balances the traffic in ever better models, until a candidate is certified.
func (s *search) noisily() (gaveUp bool, err error) {
	best, worse := math.Inf(1), 0
	for plays := firstPlays; ; plays *= growth {
		before, settled, last, err := s.propose(plays, int(proposingShare*float64(s.meter.Budget)))
		if err != nil {
			return false, err
		}
		if gaveUp = !last && plays >= mostModelPlays; settled && before > nearShare*s.Regret && !gaveUp || s.Regret == 0 && !last && !gaveUp {
			continue
		}
		g, err := s.gains()
		if err != nil {
			return false, err
		}
		survey := hindsight.New(g, s.meter, s.settings("survey", s.Regret, 1))
		if last || s.Regret == 0 {
			return false, s.certify(g, survey, s.Regret, 1)
		}
		if err = survey.Survey(); err == nil && survey.Outlook() <= promisingShare*s.Regret {
			err = s.certify(g, survey, s.Regret, testShare)
		}
		if err != nil || s.test != nil && s.test.Bound() <= s.Regret {
			return false, err
		}
		// A candidate that is at rest with exact responses gets better with the model, sooner or later.
		if survey.Outlook() >= best && (!settled || g.Scope().Notes != nil) {
			worse++
		}
		if best = min(best, survey.Outlook()); gaveUp || worse >= setbacks {
			return true, s.certify(g, survey, consolation*max(survey.Outlook(), s.Regret), 1)
		}
	}
}

// settings name a test after the queries so far, which every earlier one has raised.
func (s *search) settings(purpose string, regret, share float64) hindsight.Settings {
	return hindsight.Settings{Regret: regret, Delta: share * s.Delta, Key: s.Key.WithText(purpose).With(uint64(s.meter.Queries))}
}

// certify tests a candidate on plays of its own, with a share of the δ that is left.
func (s *search) certify(g *gains, survey *hindsight.Test, regret, share float64) error {
	test := survey.Anew(s.settings("test", regret, share))
	s.Delta *= 1 - share
	s.Watch(test)
	err := test.Run()
	if s.test == nil || test.Bound() < s.test.Bound() {
		s.tested, s.test = g.traffic, test
	}
	return err
}

// addPayoffs estimates that of each play of the listing's profile. Its few plays are not counted.
func (s *search) addPayoffs(record *unlisted.Record) error {
	listing, err := s.Listing([]*unlisted.Solution{&record.Solution})
	if err != nil {
		return err
	}
	q := game.Query{Profile: listing.Profiles[0], Conditions: game.Conditions{Seed: s.Key.WithText("payoffs").Uint64(0), Count: payoffPlays}}
	q.Utilities = make([]float64, len(q.Profile)*payoffPlays)
	err = listing.Game.Sample(context.WithoutCancel(s.meter.Ctx), []game.Query{q})
	for k := range q.Profile {
		mean := 0.0
		for i, utility := range q.Row(k) {
			mean += (utility - mean) / float64(i+1)
		}
		record.Payoffs = append(record.Payoffs, mean)
	}
	record.PayoffPlays = payoffPlays
	return err
}
