package egta

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/wording"
)

// DefaultDelta is the failure probability of a run whose Delta is left at 0.
const DefaultDelta = 0.05

func deltaOrDefault(delta float64) (float64, error) {
	if delta == 0 {
		return DefaultDelta, nil
	}
	if !(0 < delta && delta < 1) {
		return 0, fmt.Errorf("delta is a failure probability and must be between 0 and 1, not %s", wording.Number(delta))
	}
	return delta, nil
}

// sourceOf holds a game to the range given for this run, or else to its own.
func sourceOf(g game.Conditional, given *game.Range) (sample.Source, error) {
	if given == nil {
		return sample.Source{Game: g, Range: g.Range()}, nil
	}
	if !(given.Lo <= given.Hi) {
		return sample.Source{}, fmt.Errorf("the range %s must give its lower end first", given)
	}
	return sample.Source{Game: g, Range: *given}, nil
}

// leastRegret is the least tolerance, in widths of the range. Even without
// noise, a tie takes more queries than the reciprocal of the tolerance.
const leastRegret = 1e-12

// A regretTest holds the checked settings that Learn and Certify share.
type regretTest struct {
	basis
	regret, delta float64
	budget        int
	seed          uint64
}

func newRegretTest(b basis, regret float64, budget int, delta float64, seed uint64) (t regretTest, err error) {
	t = regretTest{basis: b, regret: regret, budget: budget, seed: seed}
	if t.delta, err = deltaOrDefault(delta); err != nil {
		return t, err
	}
	switch {
	case !(regret > 0) || math.IsInf(regret, 1):
		return t, fmt.Errorf("regret is the gain from deviating that you can tolerate, and must be a positive number, not %s", wording.Number(regret))
	case t.oneRange && regret < leastRegret*t.source.Range.Width():
		return t, fmt.Errorf("a regret of %s is too small to test in the range %s; it must be at least %v times the range's width",
			wording.Number(regret), t.source.Range, leastRegret)
	case !t.approximate && slices.ContainsFunc(t.limits, func(l game.Limits) bool { return regret < leastRegret*min(l.Range.Width(), l.SD) }):
		return t, fmt.Errorf("a regret of %s is too small to test; it must be at least %v times the range's width or the sd", wording.Number(regret), leastRegret)
	case budget < 0:
		return t, fmt.Errorf("budget counts queries and cannot be %d", budget)
	case budget == 0:
		t.budget = math.MaxInt
	}
	return t, nil
}

func (t regretTest) promise(claim string) string { return t.basis.promise(t.delta, claim) }

// failed tells a real error from an interrupt, which only ends a run early.
func failed(ctx context.Context, err error) bool {
	return err != nil && !errors.Is(err, ctx.Err())
}

// concluded gives what a run returns that made some queries and ended with err.
// An interrupt is no error. A fault is one, but leaves the partial result too,
// unless the samples broke an assumption that the result rests on.
func concluded[T any](ctx context.Context, result *T, queries int, err error) (*T, error) {
	switch {
	case !failed(ctx, err):
		return result, nil
	case queries == 0 && !errors.Is(err, driver.ErrWaiting) || errors.Is(err, game.ErrOutOfRange):
		return nil, err
	}
	return result, err
}
