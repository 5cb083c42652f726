// Package hindsight bounds the regret of a candidate whose deviations cannot be listed.
//
// Draw some plays of everything that a player does not see, and take the best strategy
// for their mean, less what the candidate earns in them. By Jensen's inequality, the
// expectation of that gain in hindsight is at least the regret. So an upper bound on one
// mean is a certificate. docs/proofs/unlisted.md has the proof.
package hindsight

import (
	"context"
	"errors"

	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// Gains samples what the players could gain by leaving one fixed candidate. The set of
// strategies supplies the best response, or a bound on it.
type Gains interface {
	// Deviators lists those who could leave. The regret is the greatest of theirs.
	Deviators() []Deviator
	// MostPlays is the greatest Effort.Plays that is worth asking for.
	MostPlays() int
	// Draw sets a gain for each deviator that is open. Different keys give independent
	// gains. It pays the meter before it plays.
	Draw(key random.Key, effort Effort, open []bool, gains []Gain) error
	// Scope says what the gains cover.
	Scope() unlisted.Scope
}

// A Deviator is a role, or those of its players who have one strategy.
type Deviator struct {
	Role int
	// Top bounds the true gain in hindsight, in every draw. Where it is +Inf, the test is
	// approximate.
	Top float64
	// Bottom is at most every Gain.Checked. Where it is -Inf, nothing can be refuted.
	Bottom float64
	// Variance, unless it is 0, bounds that of any one deviation's gain in one play. It serves as well
	// as Top and Bottom, if Upper is at least every deviation's mean gain in the plays of its draw, and
	// Checked is that of a deviation which was chosen before the draw.
	Variance float64
	// Certain says that nothing is random, so that one draw gives the regret.
	Certain bool
}

// An Effort is how hard one draw works. It changes what a test costs, but not its promise.
type Effort struct {
	// Plays is a power of 2. More of them bring the gain in hindsight down to the regret.
	Plays int
	// Slack is about how far Upper may be above the gain in hindsight.
	Slack float64
}

// A Gain is one sample for one deviator.
type Gain struct {
	// Upper has an expectation of at least the deviator's regret, even if cut off at Top.
	Upper float64
	// Checked has an expectation of at most that regret. It is what the best strategy
	// that was found gains in plays that did not choose it.
	Checked float64
	// Move describes that strategy, as in "to 0.5". It may be nil.
	Move func() string
}

// ErrBudget ends a run whose next step would pass its budget.
var ErrBudget = errors.New("the budget is spent")

// A Meter counts the queries of a run, and ends it on a budget or an interrupt.
type Meter struct {
	Ctx context.Context //nolint:containedctx // a meter lasts for one call
	// Budget is math.MaxInt for none.
	Budget, Queries int
	// Report, unless it is nil, hears of each payment.
	Report func(queries int)
}

// Pay counts some queries, unless the run must end before them.
func (m *Meter) Pay(queries int) error {
	if queries > m.Room() {
		return ErrBudget
	}
	if err := m.Ctx.Err(); err != nil {
		return err
	}
	if m.Queries += queries; m.Report != nil {
		m.Report(m.Queries)
	}
	return nil
}

// Room is what is left of the budget.
func (m *Meter) Room() int { return m.Budget - m.Queries }

// A Goal is what a search is asked for.
type Goal struct {
	// Regret is 0 for the best that the budget buys.
	Regret, Delta float64
	Key           random.Key
	// Pure rules out mixtures.
	Pure bool
	// Start, unless it is nil, is where to look first.
	Start *unlisted.Solution
	// Watch is given each test whose bound the search may report, before it runs.
	Watch func(*Test)
}
