// Package elimination is the engine of Learn for pure equilibria. It is successive
// elimination: it samples each profile only until it can eliminate it, as no
// equilibrium, or admit it, as within the tolerance of one.
//
// Both decisions are sequential tests by betting (see package betting). Each
// profile has one account, which bets that its best-looking deviation gains
// something (eliminate.go). A profile that looks like an equilibrium also gets an
// account for each deviation, which bets that it gains less than the tolerance
// (admit.go). Those two files and roles.go carry the guarantee, which
// docs/proofs/learn.md proves.
//
// The other files only choose what to sample and how much to stake. Their one duty
// is to choose from earlier conditions alone. So all profiles go through the
// conditions in one order, and a profile that sits out a round never goes back to
// that round's conditions.
package elimination

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

// eliminationShare and admissionShare divide what the payoffs' intervals leave of δ, between
// losing an equilibrium and admitting a bad profile.
const (
	eliminationShare = 0.6 * (1 - betting.IntervalShare)
	admissionShare   = 0.4 * (1 - betting.IntervalShare)
)

// A Learner is the state of one run. Gains are in its unit.
type Learner struct {
	Rounds []empirical.Round

	d       *driver.Driver
	source  sample.Source
	shape   *game.Shape
	choices choices
	roles   []role
	// Where the source has one range, the unit is its width and the origin its lower end.
	unit, origin float64
	// regret is a utility, and tolerance is the same in units.
	regret, tolerance float64
	// breakEven is the gain below which admitting is cheaper than eliminating.
	breakEven float64

	profiles  []entry
	undecided []int32
	levels    []level
	payoffs   []betting.Moments
	pace      betting.Pace

	// admittedDeficit sums the deficits of the admitted profiles.
	admittedDeficit float64
	bank            bank
	round           round

	// firstBatch is the least size of the first round.
	firstBatch int
	// sdTests has one for each cell, if any sd is to be checked.
	sdTests []sample.SDTest
	// warmSD is nil in an exact run. In an approximate one it has each cell's sample
	// standard deviation before this round, or -1 if the cell has too few samples.
	warmSD []float64

	scratch []float64
	terms   []term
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
	// The Account bets that the best-looking deviations gain something.
	betting.Account
	spread betting.Spread
	// admitChance guesses at the chance that the profile will be admitted.
	admitChance float64
	claim       *claim
}

// New prepares a run on a listable game, with a serial driver whose Target is the regret.
// Unless the run is approximate, each role needs a range or a bound on its standard deviation.
func New(d *driver.Driver, delta float64, approximate bool) *Learner {
	shape, regret := d.Source.Game.Shape(), d.Target
	l := &Learner{
		d: d, source: d.Source, shape: shape, choices: newChoices(shape),
		regret:   regret,
		profiles: make([]entry, shape.Profiles()),
		levels:   make([]level, shape.Cells()),
		payoffs:  make([]betting.Moments, shape.Cells()),
		bank:     bank{funds: float64(admissionShare * delta)},
	}
	l.assume(delta, approximate)
	l.tolerance = regret / l.unit
	needless := l.needless()
	l.breakEven = l.tolerance * breakEvenOf(shape)
	for index := range l.profiles {
		l.profiles[index].Deposit(eliminationShare * delta)
		if needless {
			l.profiles[index].status = admitted
		} else {
			l.undecided = append(l.undecided, int32(index))
		}
	}
	// The first round has every profile.
	l.round = round{firstRow: make([]int32, len(l.profiles)), ranks: make([]topTwo, l.choices.count()), contested: len(l.undecided)}
	l.layOut()
	return l
}

// Run samples until every profile is decided or the budget allows no further round.
// The answers hold even after an error.
func (l *Learner) Run() error {
	l.d.Undecided, l.d.Bounds, l.d.Needed = func() int { return l.round.contested }, l.bounds, l.needed
	return l.d.Run(l.next, nil)
}

// next gives the next part of the round, after it has learned from any that is complete.
func (l *Learner) next() *driver.Round {
	d := &l.round
	if d.batch > 0 && d.asked == len(d.profiles) {
		l.pace.Record(d.batch, d.batch*len(d.profiles))
		l.Rounds = append(l.Rounds, empirical.Round{Samples: l.pace.Conditions, Active: d.payoffs, Radius: math.NaN(), Queries: l.d.Queries})
		if err := l.settle(); err != nil {
			l.d.Fail(err)
			return nil
		}
		l.admit()
		l.eliminate()
		l.plan()
		d.batch, d.asked = 0, 0
	}
	if len(l.undecided) == 0 || d.batch == 0 && !l.begin() {
		return nil
	}
	return l.part()
}

// Listed gives the profiles that are not eliminated, in order.
func (l *Learner) Listed() (listed []empirical.Pure) {
	leaders, byIntervals := l.leaders(), l.regretBounds()
	for index, e := range l.profiles {
		if e.status == eliminated {
			continue
		}
		bound := byIntervals(int32(index))
		if e.status == admitted {
			bound = min(bound, l.regret)
		} else if e.claim != nil {
			bound = min(bound, l.claimBound(e.claim))
		}
		listed = append(listed, empirical.Pure{Index: index, Regret: min(l.estimate(int32(index), leaders), bound), RegretBound: bound})
	}
	return listed
}

// Undecided counts the profiles that are neither admitted nor eliminated.
func (l *Learner) Undecided() int { return len(l.undecided) }
