// Package race finds the pure equilibria of a game by betting on deviations.
//
// Each profile has one account that bets that its leading deviation gains
// something (out.go). A profile that looks like an equilibrium also gets an
// account for each deviation, which bets that it gains less than the tolerance
// (in.go). Those two files carry the guarantee, which docs/learn.md proves.
//
// The rest only chooses what to sample and how much to stake, and has one duty:
// to choose from earlier conditions alone. So all profiles share one clock, and
// a profile that sits out a round never goes back to that round's conditions.
package race

import (
	"context"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

var T = &betting.T

// A Race is the state of one run. Gains are in widths of the range.
type Race struct {
	source    sample.Source
	shape     *game.Shape
	choices   choices
	seed      uint64
	tolerance float64

	profiles   []entry
	undecided  []int32
	standings  []standing
	payoffs    []betting.Moments
	confidence betting.Confidence
	pace       betting.Pace
	samples    int

	// admittedDeficit sums the deficits of the admitted profiles.
	admittedDeficit float64
	bank            bank
	round           round
}

type status uint8

const (
	open status = iota
	admitted
	eliminated
)

// An entry is what is known of one profile.
type entry struct {
	status status
	// wealth is the account that bets on the leading deviation.
	wealth float64
	spread betting.Spread
	// promise guesses at the chance that the profile will be admitted.
	promise float64
	claim   *claim
}

// New prepares a run on a listable game with a bounded range.
func New(source sample.Source, regret, delta float64, seed uint64) *Race {
	shape := source.Game.Shape()
	r := &Race{
		source: source, shape: shape, choices: newChoices(shape), seed: seed,
		tolerance:  regret / source.Range.Width(),
		profiles:   make([]entry, shape.Profiles()),
		standings:  make([]standing, shape.Cells()),
		payoffs:    make([]betting.Moments, shape.Cells()),
		confidence: betting.PayoffConfidence(delta, shape.Payoffs()),
		bank:       bank{funds: (1 - betting.IntervalShare) * (1 - T.OutShare) * delta},
	}
	for index := range r.profiles {
		r.profiles[index].wealth = (1 - betting.IntervalShare) * T.OutShare * delta
		if r.tolerance >= 1 || shape.Profiles() == 1 {
			r.profiles[index].status = admitted
		} else {
			r.undecided = append(r.undecided, int32(index))
		}
	}
	return r
}

// A Round describes the round that has just ended.
type Round struct {
	// Conditions and Queries are totals. Payoffs counts those the round sampled.
	Conditions, Queries, Payoffs int
	// Undecided counts the profiles that still need samples.
	Undecided int
}

// Run samples until every profile is decided or the budget of queries allows no
// further round. The race's answers hold even after an error.
func (r *Race) Run(ctx context.Context, budget int, report func(Round)) error {
	for r.plan(); len(r.undecided) > 0; {
		limit := min((budget-r.pace.Queries)/len(r.round.profiles), max(1, roundValues/r.round.payoffs))
		if limit == 0 {
			return nil
		}
		if err := r.play(ctx, r.pace.Batch(len(r.round.profiles), r.round.seen, limit)); err != nil {
			return err
		}
		sampled := r.round.payoffs
		r.admit()
		r.eliminate()
		r.plan()
		report(Round{r.pace.Conditions, r.pace.Queries, sampled, r.round.contested})
	}
	return nil
}

// Cost is the number of queries made, and of single payoffs that they gave.
func (r *Race) Cost() (queries, samples int) { return r.pace.Queries, r.samples }

// Payoffs returns the samples of each cell, and what makes intervals of them.
func (r *Race) Payoffs() ([]betting.Moments, betting.Confidence) { return r.payoffs, r.confidence }

// EachListed visits the profiles that are not eliminated, in order. regret is
// an estimate and bound comes from the payoffs' intervals, both as utilities. A
// profile that is settled also has a regret within the tolerance.
func (r *Race) EachListed(visit func(index int, regret, bound float64, settled bool)) {
	leaders, bound := r.leaders(), r.regretBounds()
	for index, e := range r.profiles {
		if e.status != eliminated {
			visit(index, r.regret(int32(index), leaders), bound(int32(index)), e.status == admitted)
		}
	}
}
