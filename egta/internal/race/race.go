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

// outShare and inShare divide what the payoffs' intervals leave of δ, between
// losing an equilibrium and admitting a bad profile.
const (
	outShare = 0.6 * (1 - betting.IntervalShare)
	inShare  = 0.4 * (1 - betting.IntervalShare)
)

// A Race is the state of one run. Gains are in widths of the range.
type Race struct {
	source  sample.Source
	shape   *game.Shape
	choices choices
	seed    uint64
	// regret is a utility, and tolerance is the same in widths of the range.
	regret, tolerance float64
	watershed         float64

	profiles         []entry
	undecided        []int32
	standings        []standing
	payoffs          []betting.Moments
	confidence       betting.Confidence
	pace             betting.Pace
	queries, samples int

	// admittedDeficit sums the deficits of the admitted profiles.
	admittedDeficit float64
	bank            bank
	round           round
	history         []Round

	scratch []float64
	basket  []holding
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
	// The Account bets on the leading deviations.
	betting.Account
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
		regret: regret, tolerance: regret / source.Range.Width(),
		profiles:   make([]entry, shape.Profiles()),
		standings:  make([]standing, shape.Cells()),
		payoffs:    make([]betting.Moments, shape.Cells()),
		confidence: betting.PayoffConfidence(delta, shape.Payoffs()),
		bank:       bank{funds: inShare * delta},
	}
	r.watershed = r.tolerance * watershedOf(shape)
	for index := range r.profiles {
		r.profiles[index].Deposit(outShare * delta)
		if r.tolerance >= 1 || shape.Profiles() == 1 {
			r.profiles[index].status = admitted
		} else {
			r.undecided = append(r.undecided, int32(index))
		}
	}
	// The first round has every profile.
	r.round = round{firstRow: make([]int32, len(r.profiles)), ranks: make([]podium, r.choices.count()), contested: len(r.undecided)}
	r.layOut()
	return r
}

// A Round gives the conditions and queries so far, and the payoffs it sampled.
type Round struct{ Conditions, Queries, Payoffs int }

// Progress is told the queries so far, and the profiles that still need samples.
type Progress func(queries, undecided int)

// Run samples until every profile is decided or the budget of queries allows no
// further round. The race's answers hold even after an error.
func (r *Race) Run(ctx context.Context, budget int, progress Progress) error {
	for d := &r.round; len(r.undecided) > 0; r.plan() {
		limit := min((budget-r.queries)/len(d.profiles), max(1, roundValues/d.payoffs))
		if limit == 0 {
			return nil
		}
		if err := r.draw(ctx, r.pace.Batch(len(d.profiles), d.seen, limit), progress); err != nil {
			return err
		}
		r.history = append(r.history, Round{r.pace.Conditions, r.queries, d.payoffs})
		if err := r.settle(ctx); err != nil {
			return err
		}
		r.admit()
		r.eliminate()
	}
	return nil
}

// Rounds lists the rounds so far.
func (r *Race) Rounds() []Round { return r.history }

// Cost is the number of queries made, and of single payoffs that they gave.
func (r *Race) Cost() (queries, samples int) { return r.queries, r.samples }

// Payoffs returns the samples of each cell, and what makes intervals of them.
func (r *Race) Payoffs() ([]betting.Moments, betting.Confidence) { return r.payoffs, r.confidence }

// EachListed visits the profiles that are not eliminated, in order, each with an
// estimate of its regret and a bound, as utilities.
func (r *Race) EachListed(visit func(index int, regret, bound float64, undecided bool)) {
	leaders, byIntervals := r.leaders(), r.regretBounds()
	for index, e := range r.profiles {
		if e.status == eliminated {
			continue
		}
		bound := byIntervals(int32(index))
		if e.status == admitted {
			bound = min(bound, r.regret)
		} else if e.claim != nil {
			bound = min(bound, r.claimBound(e.claim))
		}
		visit(index, min(r.estimate(int32(index), leaders), bound), bound, e.status == open)
	}
}
