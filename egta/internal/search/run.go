package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/regret"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/extras"
)

// PayoffsShare is the part of a search's δ that covers the payoffs' intervals.
const PayoffsShare = 0.02

// ErrInexact ends a run that was to be exact at a candidate whose test cannot be.
var ErrInexact = errors.New("the test would be approximate")

// A Request is a call of Find or Certify.
type Request struct {
	Tuning
	// Source has the limits of each role.
	Source sample.Source
	// Approximate asks for the approximation whatever the limits, and Exact refuses it.
	Approximate, Exact bool
	// Regret may be 0 for Find. Budget is math.MaxInt where there is none.
	Regret, Delta    float64
	Budget, Parallel int
	Seed             uint64
	// Start is the candidate of Certify, and where Find looks first unless it is nil.
	Start *deal.Candidate
	// Pure and Equilibria are for Find.
	Pure       bool
	Equilibria int
	// Call is nil unless the game is a study. Any other run needs an Account.
	Call    *study.Call
	Account Account
	// Alone keeps a study's search from the samples and tests of its other calls, and from their δ.
	// Later calls may still propose from its samples.
	Alone bool
}

// A Method is Find or Certify.
type Method func(context.Context, Request) (Record, error)

// A Record is what a run found. Studies store it, so its fields keep their names.
type Record struct {
	// Found has the equilibria, or else the candidate with the least bound.
	Found []Found
	// Refuting is the deviation that refuted the candidate of Certify, or nil.
	Refuting *empirical.Gain
	// Approximate says that some bound rests on the large-sample approximation.
	Approximate bool
	// Finished says that nothing cut the run short, and GaveUp that best responses did not settle.
	Finished, GaveUp bool
	Queries, Samples int
	Rounds           []empirical.Round
	History          []driver.BoundAt

	log *Log
}

// Log has the payoffs that Find sampled. It is not stored.
func (r Record) Log() *Log { return r.log }

// Found is a candidate with what its test showed.
type Found struct {
	deal.Candidate
	// Regret is an estimate, and Bound is certified.
	Regret, Bound float64
	// Payoffs estimates that of a player of each role of a mixture, or of each play of a profile.
	Payoffs []float64
	Gains   []empirical.Gain
}

func (r *Record) add(t Tested) {
	r.Found = append(r.Found, Found{t.Candidate, t.Estimate(), t.Bound(), t.Payoffs(), t.Gains()})
	r.Approximate = r.Approximate || t.IsApproximate()
}

func (r *Record) finish(run *driver.Driver, err error) {
	bounds := game.Range{Lo: math.Inf(1)}
	for _, found := range r.Found {
		bounds = game.Range{Lo: min(bounds.Lo, found.Bound), Hi: max(bounds.Hi, found.Bound)}
	}
	run.Record(run.Queries, bounds)
	r.Finished, r.Queries, r.Samples, r.History = err == nil, run.Queries, run.Samples, run.History
}

// approximates reports that the limits allow nothing exact, or are not to be used.
func (q Request) approximates() bool {
	return q.Approximate || slices.ContainsFunc(q.Source.Limits, func(l game.Limits) bool { return !l.Range.Bounded() && math.IsInf(l.SD, 1) })
}

// begin derives the seed from any candidate, since earlier runs may have chosen that.
func (q Request) begin(ctx context.Context, method string) *driver.Driver {
	if q.Start != nil {
		q.Seed = deal.Of(q.Source.Game.Shape(), *q.Start).Seed(q.Seed, method)
	}
	if q.Call != nil {
		q.Source.Ledger = q.Call
	}
	// The proposer of mixtures learns from every payoff, and the check of stated parts compares them.
	if (q.Pure || method == "certify") && !q.checksParts() {
		q.Source.Mover = q.mover()
	}
	return driver.New(ctx, driver.Settings{Method: method, Target: q.Regret, Source: q.Source, Seed: q.Seed, Parallel: q.Parallel, Budget: q.Budget})
}

// parts has those of each role's noise, where the run may use them.
func (q Request) parts() []extras.GainLimits {
	if q.Call == nil || q.Approximate {
		return nil
	}
	return extras.GainLimitsOf(q.Source.Game, q.Source.Limits)
}

func (q Request) checksParts() bool {
	return q.Call != nil && !q.Approximate && slices.ContainsFunc(q.Source.Limits, func(l game.Limits) bool { return l.Parts != game.SDParts{} })
}

func (q Request) testSettings() regret.Settings {
	g := q.Source.Game
	s := regret.Settings{Shape: g.Shape(), Limits: q.Source.Limits, Approximate: q.Approximate, Regret: q.Regret, Delta: q.Delta, RunDelta: q.Delta, Budget: q.Budget}
	if q.Call != nil {
		s.Seats, s.RefuteShare = q.Call.Study.Seated(), q.accountOf(searchAccount).refuteShare()
		s.Parts = q.parts()
	}
	s.LocalSD = localSD(g)
	return s
}

// builds reports a search that takes up what a study's earlier calls left, and leaves its own tests.
func (q Request) builds() bool { return q.Call != nil && !q.Alone }

// Find looks for equilibria. What it returns holds even beside an error.
func Find(ctx context.Context, q Request) (_ Record, err error) {
	if q.Call != nil {
		account := q.accountOf(searchAccount)
		if q.Account = account; q.Alone {
			account.within = fmt.Sprint(" in call ", q.Call.Number)
		}
	}
	run, log, record := q.begin(ctx, "search"), newLog(q, PayoffsShare*q.Delta), Record{}
	defer run.Close()
	s := newSearch(run, q)
	run.Undecided, run.Needed = s.undecided, s.needed
	run.Bounds = func(int) game.Range { return s.bounds(q.approximates()) }
	run.Observe = func(r *driver.Round) error {
		if t := s.testing; t != nil && q.Exact && t.IsApproximate() {
			return ErrInexact
		} else if t != nil && t.Profile != nil {
			log.keep(t.Profile)
		}
		conditions := 0
		for _, query := range r.Queries {
			conditions = max(conditions, query.Conditions.Count)
		}
		for _, move := range r.Moves {
			conditions = max(conditions, move.Conditions.Count)
		}
		record.Rounds = append(record.Rounds, empirical.Round{Samples: conditions, Active: len(r.Queries) + len(r.Moves), Radius: math.NaN(), Queries: run.Queries})
		return log.read(ctx, run, r)
	}
	if !q.builds() || !s.review() {
		if err = log.probe(run, deal.Of(s.shape, s.proposer.candidate()), q.Budget); err == nil {
			err = s.pursue()
		}
	}
	if q.builds() {
		q.save(s.kept(), s.tried)
	}
	for _, t := range s.found() {
		record.add(t)
	}
	record.GaveUp, record.log = s.gaveUp, log
	record.finish(run, err)
	return record, err
}
