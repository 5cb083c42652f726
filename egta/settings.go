package egta

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/internal/wording"
)

// maxLearnCells keeps a run of Learn within a few gigabytes.
const maxLearnCells = 20_000_000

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

// leastApproximateRegret holds where the payoffs' scale is not known in advance. The tests
// square the ratio of a payoff to the regret, which must not overflow.
const leastApproximateRegret = 1e-100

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
	case !t.approximate && slices.ContainsFunc(t.limits, func(l game.Limits) bool { return regret < sample.LeastTarget*min(l.Range.Width(), l.SD) }):
		return t, fmt.Errorf("a regret of %s is too small to test; it must be at least %v times the range's width or the sd", wording.Number(regret), sample.LeastTarget)
	case t.approximate && regret < leastApproximateRegret:
		return t, fmt.Errorf("a regret of %s is too small to test; give the least gain that would matter, which must be at least %v", wording.Number(regret), leastApproximateRegret)
	case budget < 0:
		return t, fmt.Errorf("budget counts queries and cannot be %d", budget)
	case budget == 0:
		t.budget = math.MaxInt
	}
	return t, nil
}

// serial starts a driver that keeps one round under way, on the method's own stream.
func (t regretTest) serial(ctx context.Context, method string) *driver.Driver {
	return driver.New(ctx, driver.Settings{Method: method, Target: t.regret, Source: t.source, Seed: t.seed, Stream: sample.Stream(method), Budget: t.budget, Serial: true})
}

// request takes the zero candidate for a search that chooses its own start.
func (t regretTest) request(start deal.Candidate) search.Request {
	q := search.Request{
		Tuning: search.DefaultTuning(), Source: t.source, Approximate: t.given.Approximate, Exact: t.given.Exact,
		Regret: t.regret, Delta: t.delta, Budget: t.budget, Parallel: DefaultParallel, Seed: t.seed,
	}
	if start.Profile != nil || start.Mixture != nil {
		q.Start = &start
	}
	return q
}

// unboundedMeans is why a bound on the standard deviation may allow only an approximation.
const unboundedMeans = "sd bounds the noise at one profile, but not how payoffs differ among the many profiles of this mixture (means= would bound that)"

// ownUp makes the guarantee approximate if a test turned out to be, and then gives the reason.
func (t *regretTest) ownUp(record search.Record) string {
	if t.approximate || !record.Approximate {
		return ""
	}
	t.approximate = true
	return "The result is approximate because " + unboundedMeans + "."
}

func (t regretTest) promise(claim string) string { return t.basis.promise(t.delta, claim) }

// failed tells a real error from an interrupt, which only ends a run early.
func failed(ctx context.Context, err error) bool {
	return err != nil && !errors.Is(err, ctx.Err())
}

// concluded gives what a run returns that made some queries and ended with err.
// An interrupt is no error, nor is waiting for answers. A fault is one, but leaves the partial result too,
// unless the samples broke an assumption that the result rests on.
func concluded[T any](ctx context.Context, result *T, queries int, err error) (*T, error) {
	switch {
	case !failed(ctx, err) || errors.Is(err, driver.ErrWaiting):
		return result, nil
	case queries == 0 || errors.Is(err, game.ErrOutOfRange):
		return nil, err
	}
	return result, err
}

// maxDeviations matters only to a pure profile that spreads a large group over
// many strategies: any other has fewer deviations than the game has strategies.
const maxDeviations = 5_000_000

func checkCandidate(shape *game.Shape, c deal.Candidate) error {
	switch {
	case (c.Profile == nil) == (c.Mixture == nil):
		return errors.New("give either a pure profile or a mixture")
	case c.Profile != nil:
		return checkProfile(shape, c.Profile)
	}
	return shape.CheckMixture(c.Mixture)
}

func checkProfile(shape *game.Shape, p game.Profile) error {
	roles := shape.Roles()
	seated, deviations := make([]int, len(roles)), 0
	for k, play := range p {
		known := 0 <= play.Role && play.Role < len(roles) && 0 <= play.Strategy && play.Strategy < len(roles[play.Role].Strategies)
		ordered := k == 0 || slices.Compare([]int{p[k-1].Role, p[k-1].Strategy}, []int{play.Role, play.Strategy}) < 0
		if !known || !ordered || play.Count < 1 || play.Count > roles[play.Role].Count {
			return errors.New("the profile is not one of this game's; build it with the shape's ParseProfile or ProfileOf")
		}
		seated[play.Role] += play.Count
		deviations += len(roles[play.Role].Strategies) - 1
	}
	if deviations > maxDeviations {
		return fmt.Errorf("%w: the profile has %s deviations, and certify can test at most %s; use fewer strategies",
			game.ErrTooLarge, wording.Thousands(deviations), wording.Thousands(maxDeviations))
	}
	for r, role := range roles {
		if seated[r] != role.Count {
			return fmt.Errorf("%q has %s, but the profile has %d", role.Name, wording.Count(role.Count, "player", "players"), seated[r])
		}
	}
	return nil
}

func checkEpsilon(epsilon float64) error {
	if !(epsilon > 0) || math.IsInf(epsilon, 1) {
		return fmt.Errorf("epsilon is the accuracy that you want, and must be a positive number, not %s", wording.Number(epsilon))
	}
	return nil
}
