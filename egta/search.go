package egta

import (
	"cmp"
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
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// DefaultParallel is the number of workers that Search sizes its rounds for.
	DefaultParallel = 32

	mostParallel, mostEquilibria = 100_000, 1000
	// payoffsShare is the part of a search's δ that covers the payoffs' intervals.
	payoffsShare = 0.02
)

// SearchOptions are the settings of Search. They need Regret, Budget or both.
type SearchOptions struct {
	// Regret is the most that a player may gain by leaving an equilibrium. 0 asks for
	// the best bound that Budget buys.
	Regret float64
	// Budget is the most queries to make. 0 means no limit.
	Budget int
	// Pure asks for pure profiles, in which the players of a group may differ.
	Pure bool
	// Equilibria is the most distinct ones to look for. 0 means 1.
	Equilibria int
	// StartProfile or StartMixture, unless both are nil, is where to look first.
	StartProfile game.Profile
	StartMixture game.Mixture
	// Parallel is the number of workers that rounds are sized for. Like Seed, it
	// changes the result; the real number of workers does not. 0 means DefaultParallel.
	Parallel int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range replaces the game's own bounds on sampled utilities.
	Range *game.Range
	// Assume, unless it is nil, says more of the utilities than Range can.
	Assume *Assumptions
}

// Search finds equilibria without listing profiles, so the game may be of any size.
// With probability at least 1 - Delta, each one that it lists has a regret within its
// RegretBound. It never claims that there are no others.
//
// It uses the limits that the game knows of each role, and is a large-sample
// approximation where those allow nothing exact: see Assumptions.
//
// If the budget, the context or a fault ends the run before an equilibrium is
// certified, it lists the candidate with the best bound, and Converged is false.
func Search(ctx context.Context, g game.Conditional, options SearchOptions) (*Result, error) {
	t, err := options.check(g)
	if err != nil {
		return nil, err
	}
	shape, seed := g.Shape(), t.seed
	settings := search.Settings{Settings: t.regretSettings(), Pure: options.Pure, Equilibria: max(1, options.Equilibria)}
	settings.Delta *= 1 - payoffsShare
	if options.StartProfile != nil || options.StartMixture != nil {
		settings.Start = &deal.Candidate{Profile: options.StartProfile, Mixture: options.StartMixture}
		seed = deal.Of(shape, *settings.Start).Seed(seed, "search")
	}
	run := &searchRun{regretTest: t, result: newResult("search", g, !options.Pure), log: newSampleLog(t.basis, payoffsShare*t.delta)}
	run.pipe = driver.New(ctx, driver.Settings{
		Method: "search", Target: t.regret, Source: t.source, Seed: seed, Parallel: cmp.Or(options.Parallel, DefaultParallel), Budget: t.budget,
	})
	defer run.pipe.Close()
	run.search = search.New(run.pipe, settings)
	run.pipe.Observe, run.pipe.Undecided, run.pipe.Bounds, run.pipe.Needed = run.observe, run.undecided, run.bounds, run.search.Needed
	if err = run.log.probe(run.pipe, deal.Of(shape, run.search.Candidate()), t.budget); err == nil {
		err = run.search.Run()
	}
	if errors.Is(err, game.ErrUnbounded) {
		return nil, err
	}
	run.conclude(options, err == nil)
	return concluded(ctx, run.result, run.result.Queries, err)
}

func (o SearchOptions) check(g game.Conditional) (t regretTest, err error) {
	switch {
	case o.Regret == 0 && o.Budget == 0:
		return t, errors.New("search needs regret (the gain from deviating that you can tolerate), budget (the most queries to make), or both")
	case o.Equilibria < 0 || o.Equilibria > mostEquilibria:
		return t, fmt.Errorf("equilibria is the number to look for, from 1 to %s, and cannot be %d", wording.Thousands(mostEquilibria), o.Equilibria)
	case o.Parallel < 0 || o.Parallel > mostParallel:
		return t, fmt.Errorf("parallel is a number of workers, from 1 to %s, and cannot be %d", wording.Thousands(mostParallel), o.Parallel)
	case o.StartProfile != nil && o.StartMixture != nil:
		return t, errors.New("start from either a pure profile or a mixture")
	case o.StartProfile != nil:
		err = checkProfile(g.Shape(), o.StartProfile)
	case o.StartMixture != nil:
		err = g.Shape().CheckMixture(o.StartMixture)
	}
	if err = cmp.Or(err, checkPureSearch(g.Shape(), o.Pure)); err != nil {
		return t, err
	}
	b, err := basisOf(g, o.Range, o.Assume)
	if err != nil {
		return t, err
	}
	t, err = newRegretTest(b, cmp.Or(o.Regret, math.MaxFloat64), o.Budget, o.Delta, o.Seed)
	t.regret = o.Regret
	return t, err
}

func checkPureSearch(shape *game.Shape, pure bool) error {
	deviations := 0
	for _, role := range shape.Roles() {
		deviations += min(role.Count, len(role.Strategies)) * (len(role.Strategies) - 1)
	}
	if pure && deviations > maxDeviations {
		return fmt.Errorf("%w: a pure profile can have %s deviations, and search can test at most %s; use pure=false, or fewer strategies",
			game.ErrTooLarge, wording.Thousands(deviations), wording.Thousands(maxDeviations))
	}
	return nil
}

func (t regretTest) regretSettings() regret.Settings {
	g := t.source.Game
	settings := regret.Settings{Shape: g.Shape(), Limits: t.limits, Approximate: t.given.Approximate, Regret: t.regret, Delta: t.delta, Budget: t.budget}
	if local, ok := g.(extras.LocallyLimited); ok {
		// The local range would give away the true payoff, so only the spread is used.
		settings.LocalSD = func(p game.Profile, play int) float64 {
			if limits, known := local.PlayLimits(g, p, play); known {
				return limits.SD
			}
			return math.Inf(1)
		}
	}
	return settings
}

// unboundedMeans is why a bound on the standard deviation may allow only an approximation.
const unboundedMeans = "sd bounds the noise at one profile, but not how payoffs differ among the many profiles of this mixture (means= would bound that)"

const approximateForMeans = "The result is approximate because " + unboundedMeans + "."

// A searchRun turns a search into a result.
type searchRun struct {
	regretTest
	pipe   *driver.Driver
	search *search.Search
	log    *sampleLog
	result *Result
}

func (s *searchRun) undecided() int {
	if testing := s.search.Testing(); testing != nil {
		return testing.Open()
	}
	return 0
}

func (s *searchRun) observe(r *driver.Round) error {
	if testing := s.search.Testing(); testing != nil {
		if testing.Profile != nil {
			s.log.keep(testing.Profile)
		}
		if s.given.Exact && testing.IsApproximate() {
			return s.approximateBecause(unboundedMeans)
		}
	}
	conditions := 0
	for _, q := range r.Queries {
		conditions = max(conditions, q.Conditions.Count)
	}
	s.result.rounds = append(s.result.rounds, empirical.Round{Samples: conditions, Active: len(r.Queries), Radius: math.NaN(), Queries: s.pipe.Queries})
	return s.log.add(r.Queries)
}

// bounds leaves out an approximate test that the result might not own up to.
func (s *searchRun) bounds(int) game.Range {
	var bounds []float64
	for _, found := range s.search.Tested() {
		if bounds = append(bounds, found.Bound()); found.IsApproximate() && !s.approximate {
			return game.Unbounded()
		}
	}
	if bounds == nil {
		return game.Unbounded()
	}
	return game.Range{Lo: slices.Min(bounds), Hi: slices.Max(bounds)}
}

func gainsIn(test *regret.Test) (gains []empirical.Gain) {
	for _, g := range test.Gains() {
		gains = append(gains, empirical.Gain{Role: g.Role, From: g.From, To: g.To, Gain: g.Gain, Bound: g.Bound})
	}
	return gains
}

func (s *searchRun) conclude(options SearchOptions, finished bool) {
	r, worst := s.result, 0.0
	r.Delta, r.Seed, r.Range, r.Queries, r.Samples = s.delta, s.seed, s.source.Range, s.pipe.Queries, s.pipe.Samples
	var gains [][]empirical.Gain
	r.gains = func(i int) []empirical.Gain { return gains[i] }
	for _, found := range s.search.Found() {
		gains = append(gains, gainsIn(found.Test))
		if worst = max(worst, found.Bound()); options.Pure {
			r.Pure = append(r.Pure, PureEquilibrium{found.Profile, found.Estimate(), found.Bound()})
		} else {
			r.Mixed = append(r.Mixed, MixedEquilibrium{found.Mixture, found.Payoffs(), found.Estimate(), found.Bound()})
		}
		if !s.approximate && found.IsApproximate() {
			s.approximate = true
			r.advise(approximateForMeans)
		}
	}
	listed, kind := len(r.Pure)+len(r.Mixed), "mixture"
	if options.Pure {
		kind = "profile"
	}
	subject, bound := "the listed "+kind, wording.AtMost(worst)
	if listed > 1 {
		subject = "each listed " + kind
	}
	if worst <= s.regret {
		bound = wording.UpperBound(s.regret)
	}
	r.Approximate, r.Converged = s.approximate, finished && (worst <= s.regret || s.regret == 0)
	if r.Guarantee = s.promise(subject + " has regret at most " + bound + "; the game may have other equilibria"); math.IsInf(worst, 1) {
		r.Guarantee = "There were too few samples to bound the regret of " + subject + "."
	}
	switch {
	case s.search.GaveUp() && !r.Converged:
		r.advise("Best responses did not settle, so the game may have no pure equilibrium; use pure=false, or give a budget to look for longer.")
	case worst > s.regret && s.regret > 0:
		r.advise(fmt.Sprintf("The run stopped before it could certify a regret of %s; allow a larger budget or a larger regret.", wording.Number(s.regret)))
	case listed < options.Equilibria:
		r.advise(fmt.Sprintf("The search found %d of the %d distinct equilibria asked for.", listed, options.Equilibria))
	}
	r.advise(s.hint(r.shape))
	r.finishHistory(s.pipe)
	s.recordOptions(options)
	s.log.describe(r)
}

func (s *searchRun) recordOptions(o SearchOptions) {
	options := s.result.options
	options["equilibria"], options["parallel"] = max(1, o.Equilibria), s.pipe.Parallel
	if o.Regret > 0 {
		options["regret"] = o.Regret
	}
	if o.Budget > 0 {
		options["budget"] = o.Budget
	}
	s.record(s.result.shape, options)
}
