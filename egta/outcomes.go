package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/wording"
)

// mostEstimates is the most intervals that a run follows from its start.
const mostEstimates = 200_000

// OutcomeOptions are the settings of Outcomes and Differences. A run ends at the first of
// Samples, the epsilons and Budget that it meets. Without any, it takes 1,000 samples.
type OutcomeOptions struct {
	// Samples is the number of plays at each profile.
	Samples int
	// Epsilon is the most that an end of an interval may be from its mean. Epsilons gives
	// that for some outcomes by name, in place of Epsilon.
	Epsilon  float64
	Epsilons map[string]float64
	// Budget is the most queries to make. 0 means no limit.
	Budget int
	// Parallel is the number of workers that rounds are sized for. 0 means DefaultParallel.
	Parallel int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range replaces the game's own bounds on sampled utilities.
	Range *game.Range
	// Assume, unless it is nil, says more of the utilities and the outcomes.
	Assume *Assumptions
}

// Outcomes bounds, at each of some profiles, the expectation of each of a game's outcomes,
// of welfare (the sum of all players' payoffs) and of each role's payoff. With probability
// at least 1 - Delta, all the intervals hold together. The game may be of any size.
//
// No other method uses its conditions, so the profiles may come from any of them. An
// interval is exact where a range or a standard deviation allows, and otherwise says that
// it is approximate. If the budget, the context or a fault ends the run, the intervals are
// wider but still hold.
//
// On a Study it carries on the last call at the same profiles with the same Delta, Seed and
// assumptions, so Samples and Budget count that call's plays too.
func Outcomes(ctx context.Context, g game.Conditional, at []Candidate, options OutcomeOptions) (*OutcomeReport, error) {
	return options.measure(ctx, "outcomes", g, at, Baseline{})
}

// A Baseline is what Differences subtracts.
type Baseline struct {
	// Game is nil for the same game. Another one is matched by the names of its outcomes.
	Game game.Conditional
	// At is nil, in the same game, for each earlier profile of the list.
	At []Candidate
}

// Differences is Outcomes for the outcomes at each profile less those at each profile of a
// baseline. Both sides are played under the same conditions, so whatever noise they share
// drops out.
func Differences(ctx context.Context, g game.Conditional, at []Candidate, baseline Baseline, options OutcomeOptions) (*OutcomeReport, error) {
	switch {
	case baseline.At == nil && baseline.Game != nil:
		return nil, errors.New("the baseline's game needs a profile to play")
	case baseline.At == nil && len(at) == 1:
		return nil, errors.New("there is only one profile here, and a difference needs two; give a baseline, or a result with several equilibria")
	case baseline.At != nil && len(baseline.At) == 0:
		return nil, errors.New("the baseline has no profile")
	case len(at)*max(len(baseline.At), len(at)/2) > mostEstimates/(1+len(g.Shape().Roles())):
		return nil, fmt.Errorf("%s profiles make too many pairs; pick fewer, or give one baseline", wording.Thousands(len(at)+len(baseline.At)))
	}
	return options.measure(ctx, "differences", g, at, baseline)
}

func (o OutcomeOptions) measure(ctx context.Context, method string, g game.Conditional, at []Candidate, baseline Baseline) (_ *OutcomeReport, err error) {
	g, s := open(g)
	other, _ := open(baseline.Game)
	p := measure.Plan{
		Method: method, Seed: o.Seed,
		Goal: measure.Goal{Samples: o.Samples, Epsilon: o.Epsilon, Epsilons: o.Epsilons, Budget: o.Budget, Parallel: cmp.Or(o.Parallel, DefaultParallel)},
	}
	if p.Delta, err = deltaOrDefault(o.Delta); err != nil {
		return nil, err
	}
	if err = o.check(len(at) + len(baseline.At)); err != nil {
		return nil, err
	}
	if p.At, err = o.side(g, at); err != nil {
		return nil, err
	}
	if baseline.At != nil {
		if p.Baseline, err = o.side(cmp.Or(other, g), baseline.At); err != nil {
			return nil, fmt.Errorf("the baseline: %w", err)
		}
	}
	if baseline.Game != nil || unlisted.Of(g) != nil {
		p.Baseline.Game = 1
	}
	if _, simulated := unlisted.Of(g).(*unlisted.Simulated); simulated && s != nil && baseline.At == nil {
		return s.Revised(p.At.Source.Game).outcomes(ctx, p, nil)
	}
	if s != nil && unlisted.Of(g) == nil && unlisted.Of(other) == nil {
		return s.outcomes(ctx, p, baseline.Game)
	}
	report, err := measure.Outcomes(ctx, p)
	if report == nil {
		return nil, err
	}
	return concluded(ctx, newOutcomeReport(p, report), report.Queries, err)
}

func (o OutcomeOptions) check(subjects int) error {
	for _, epsilon := range append(slices.Collect(maps.Values(o.Epsilons)), cmp.Or(o.Epsilon, 1)) {
		if err := checkEpsilon(epsilon); err != nil {
			return err
		}
	}
	switch {
	case subjects == 0:
		return errors.New("there is no profile to measure outcomes at")
	case o.Samples < 0 || o.Samples > 1<<30:
		return fmt.Errorf("samples is the number of plays at each profile, from 1 to 2^30, and cannot be %d", o.Samples)
	case o.Budget < 0 || 0 < o.Budget && o.Budget < subjects:
		return fmt.Errorf("budget counts queries, and must allow one for each of the %s, not %d", wording.Count(subjects, "profile", "profiles"), o.Budget)
	case o.Parallel < 0 || o.Parallel > mostParallel:
		return fmt.Errorf("parallel is a number of workers, from 1 to %s, and cannot be %d", wording.Thousands(mostParallel), o.Parallel)
	}
	return nil
}

func (o OutcomeOptions) side(g game.Conditional, at []Candidate) (s measure.Side, err error) {
	if g, at, err = listed(g, at); err != nil {
		return s, err
	}
	if s.Settings, err = measuring(g, o.Range, o.Assume); err != nil {
		return s, err
	}
	if rows := len(at) * len(measure.Names(g.Shape(), s.Declared)); rows > mostEstimates {
		return s, fmt.Errorf("%s profiles need %s intervals, and the limit is %s; pick fewer", wording.Thousands(len(at)), wording.Thousands(rows), wording.Thousands(mostEstimates))
	}
	for _, c := range at {
		if err := checkCandidate(g.Shape(), deal.Candidate(c)); err != nil {
			return s, err
		}
		s.Candidates = append(s.Candidates, deal.Candidate(c))
	}
	return s, nil
}
