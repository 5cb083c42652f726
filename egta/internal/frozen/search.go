package frozen

import (
	"context"
	"errors"
	"math"

	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/internal/memory"
)

// SearchTuning has the choices with which release 0.2.0 searched and certified. Only its
// approximation, which gave wrong results, is today's.
func SearchTuning() search.Tuning {
	t := search.DefaultTuning()
	t.Model.MostSmoothed, t.Model.MostSeated, t.Model.MostSymmetric = 0, 0, 0
	t.Mixtures.NarrowWithin, t.Mixtures.PolishWithin = 0, 0
	t.Mixtures.Caution, t.Mixtures.ForecastCaution = 1.5, 0
	t.Test.MostDealt, t.Test.DealFirst, t.Test.SweepOvershoot, t.Test.Abandon.Errors = 0, 0, 0, 2
	t.Test.Hopeless, t.Test.HopelessAfter = 1, math.MaxInt
	t.Schedule.InterimGrowth, t.Schedule.InterimAhead = 4, 0
	t.Profiles.SurveyAfter = 0
	return t
}

// A callAccount divides the δ of one call, which no later one can build on.
type callAccount struct {
	// delta is what the payoffs' intervals leave.
	delta      float64
	equilibria int
	// attempts counts the full tests since the last equilibrium, and interims all short ones.
	attempts, interims int
	budgetAlone        bool
}

const interimShare = 0.03

// NewAccount gives that of a search on a game that is no study.
func NewAccount(q search.Request) search.Account {
	return &callAccount{delta: q.Delta * (1 - search.PayoffsShare), equilibria: q.Equilibria, budgetAlone: q.Regret == 0}
}

// from is what is left for the attempts at one equilibrium, from the given one on.
func (a *callAccount) from(attempt int) float64 {
	return (1 - interimShare) * a.delta / float64(a.equilibria) / math.Pow(float64(attempt), 2.2)
}

func (a *callAccount) Spend(p search.Purpose, last int, _ deal.Lotteries) (float64, error) {
	switch {
	case p == search.Interim:
		a.interims++
		return interimShare * a.delta / float64(a.interims*(a.interims+1)), nil
	case p == search.Attempt:
		a.attempts++
		return a.from(a.attempts) - a.from(a.attempts+1), nil
	case a.budgetAlone:
		return (1 - interimShare) * a.delta / float64(last), nil
	}
	return a.from(a.attempts + 1), nil
}

func (a *callAccount) Reached() { a.attempts = 0 }

// InDoubt is the warning for a result that Replayed gave from 0.2.0's approximation.
const InDoubt = "This result is in doubt: its store was filled by release 0.2.0, whose approximation could miss rare payoffs more often than it said. " +
	"Run it once without replaying, which adds samples and gives a corrected result."

// Replayed runs a request with SearchTuning. Where the approximation asks a replay for samples that
// its store lacks, it tries that of 0.2.0, which asked for fewer, and reports if that was stored.
func Replayed(ctx context.Context, q search.Request, run search.Method) (record search.Record, inDoubt bool, err error) {
	q.Tuning, q.Account = SearchTuning(), NewAccount(q)
	if q.Budget == math.MaxInt { // such a call never ended
		q.Test.HopelessAfter = 100_000
	}
	if record, err = run(ctx, q); !errors.Is(err, memory.ErrNotStored) {
		return record, false, err
	}
	former := &q.Test.Approximation
	former.Rarity, former.MostRarity, former.Restart = 0, 0, false
	q.Account = NewAccount(q)
	if record, err := run(ctx, q); err == nil {
		return record, true, nil
	}
	return record, false, err
}
