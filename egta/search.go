package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// DefaultParallel is the number of workers that Search sizes its rounds for.
	DefaultParallel = 32

	mostParallel, mostEquilibria = 100_000, 1000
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
	// Start takes their place in a game whose strategies cannot be listed.
	Start Candidate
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
// On a Study it builds on the earlier calls.
//
// If the budget, the context or a fault ends the run before an equilibrium is
// certified, it lists the candidate with the best bound, and Converged is false.
func Search(ctx context.Context, g game.Conditional, options SearchOptions) (*Result, error) {
	g, s := open(g)
	t, err := options.check(g)
	if err != nil {
		return nil, err
	}
	if space, ok := unlisted.Of(g).(*unlisted.Simulated); ok {
		return t.searchSimulated(ctx, space, s, options)
	} else if unlisted.Of(g) != nil {
		found, err := s.searchUnlisted(ctx, t, options.Pure, options.Start)
		return t.concludeUnlisted(ctx, found, err, options.Pure, options.Equilibria)
	}
	q := options.request(t, deal.Candidate{Profile: options.StartProfile, Mixture: options.StartMixture})
	if s != nil {
		return t.searchStudy(ctx, s, q)
	}
	record, doubt, err := frozenSearch(ctx, q, search.Find)
	if errors.Is(err, search.ErrInexact) {
		return nil, t.approximateBecause(unboundedMeans)
	}
	r := t.searchResult(q, record, nil)
	r.advise(doubt)
	r.advise(t.hint(r.shape))
	r.advise(studyHint(g))
	log := record.Log()
	setSparse(r, log.Payoffs, func(role int, cell search.Logged) Payoff {
		mean, bounds := log.Describe(role, cell)
		return Payoff{mean, bounds, cell.Count}
	})
	return concluded(ctx, r, r.Queries, err)
}

func (o SearchOptions) request(t regretTest, start deal.Candidate) search.Request {
	q := t.request(start)
	q.Pure, q.Equilibria, q.Parallel = o.Pure, max(1, o.Equilibria), cmp.Or(o.Parallel, DefaultParallel)
	return q
}

func (t regretTest) searchStudy(ctx context.Context, s *Study, q search.Request) (*Result, error) {
	record, err := s.ask(ctx, t, q, "search", search.Find)
	if record.Record.Found == nil {
		return nil, err
	}
	r := t.searchResult(q, record.Record, s.study.Wanted())
	if !record.Record.Finished && r.wanted == nil {
		r.advise("The same call again resumes it.")
	}
	r.advise(record.Hint)
	record.setPayoffs(r, t.limits)
	return concluded(ctx, r, r.Queries, err)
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
	case (o.StartProfile != nil || o.StartMixture != nil) && unlisted.Of(g) != nil, o.Start.Unlisted != nil && unlisted.Of(g) == nil:
		err = errOtherKind
	case o.StartProfile != nil:
		err = checkProfile(g.Shape(), o.StartProfile)
	case o.StartMixture != nil:
		err = g.Shape().CheckMixture(o.StartMixture)
	}
	if err = cmp.Or(err, checkPureSearch(g.Shape(), o.Pure)); err != nil {
		return t, err
	}
	b, err := anyBasisOf(g, o.Range, o.Assume)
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

// searchResult words what a search found. It leaves the payoffs to its caller.
func (t regretTest) searchResult(q search.Request, record search.Record, wanted []memory.Request) *Result {
	r, worst := newResult("search", t.source.Game, !q.Pure), 0.0
	r.Delta, r.Seed, r.Range, r.Queries, r.Samples, r.rounds = t.delta, t.seed, t.source.Range, record.Queries, record.Samples, record.Rounds
	r.gains = func(i int) []empirical.Gain { return record.Found[i].Gains }
	for _, found := range record.Found {
		if worst = max(worst, found.Bound); q.Pure {
			r.Pure = append(r.Pure, PureEquilibrium{found.Profile, found.Regret, found.Bound})
		} else {
			r.Mixed = append(r.Mixed, MixedEquilibrium{found.Mixture, found.Payoffs, found.Regret, found.Bound})
		}
	}
	r.advise(t.ownUp(record))
	listed, kind := len(record.Found), "mixture"
	if q.Pure {
		kind = "profile"
	}
	subject, bound := "the listed "+kind, wording.AtMost(worst)
	if listed > 1 {
		subject = "each listed " + kind
	}
	if worst <= t.regret {
		bound = wording.UpperBound(t.regret)
	}
	r.Approximate, r.Converged = t.approximate, record.Finished && (worst <= t.regret || t.regret == 0)
	if r.Guarantee = t.promise(subject + " has regret at most " + bound + "; the game may have other equilibria"); math.IsInf(worst, 1) {
		r.Guarantee = "There were too few samples to bound the regret of " + subject + "."
	}
	switch r.wanted = wanted; {
	case wanted != nil:
		r.advise(waiting(wanted))
	case record.GaveUp && !r.Converged:
		r.advise("Best responses did not settle, so the game may have no pure equilibrium; use pure=false, or give a budget to look for longer.")
	case worst > t.regret && t.regret > 0:
		r.advise(fmt.Sprintf("The run stopped before it could certify a regret of %s; allow a larger budget or a larger regret.", wording.Number(t.regret)))
	case listed < q.Equilibria:
		r.advise(fmt.Sprintf("The search found %d of the %d distinct equilibria asked for.", listed, q.Equilibria))
	}
	r.history = record.History
	r.options["equilibria"], r.options["parallel"] = q.Equilibria, q.Parallel
	if t.regret > 0 {
		r.options["regret"] = t.regret
	}
	if t.budget < math.MaxInt {
		r.options["budget"] = t.budget
	}
	t.record(r.shape, r.options)
	return r
}

func (t regretTest) searchSimulated(ctx context.Context, space *unlisted.Simulated, s *Study, o SearchOptions) (result *Result, err error) {
	all := &exploration{t, space, s, t.question("search", t.delta, t.seed, t.budget, cmp.Or(o.Parallel, DefaultParallel)), o.Range, o.Assume, o.Start.Unlisted, true, nil}
	note(all.question.Arguments, "pure", true, o.Pure)
	note(all.question.Arguments, "equilibria", o.Equilibria, o.Equilibria > 1)
	if all.start != nil {
		all.question.Arguments["start"] = digest(*all.start)
	}
	all.call = func(t regretTest, s *Study, r round) (*finding, error) {
		var start deal.Candidate
		if all.start != nil {
			start.Profile, start.Mixture = space.Place(all.start, r.Points)
		}
		q := o.request(t, start)
		if q.Alone, q.Delta = r.Scout > 0, (1-roughDelta)*t.delta; q.Alone {
			q.Delta = roughDelta * t.delta / float64(r.Scout*(r.Scout+1))
		}
		found, err := t.searchStudy(ctx, s, q)
		if found == nil {
			return nil, err
		}
		result = found
		f := &finding{bound: slices.Max(regretBounds(found)), queries: found.Queries, samples: found.Samples, wanted: found.wanted}
		for i := range found.Candidates() {
			f.gains = append(f.gains, found.gains(i)...)
		}
		return f, err
	}
	last, err := all.run(ctx)
	if result == nil {
		return nil, err
	}
	for _, c := range result.Candidates() {
		result.tried = append(result.tried, space.Solution(last.Points, c.Profile, c.Mixture))
	}
	over, advice := last.cover()
	result.dimensions = space.Dimensions
	result.Guarantee, result.advice = strings.Replace(result.Guarantee, "; the game may", over+"; the game may", 1), strings.TrimSpace(advice+" "+result.advice)
	result.Queries, result.Samples, result.Converged = last.Queries, last.Samples, result.Converged && err == nil && last.Regret == t.regret
	for name, value := range map[string]any{"regret": t.regret, "budget": t.budget} {
		if result.options[name] != nil {
			result.options[name] = value
		}
	}
	return concluded(ctx, result, result.Queries, err)
}
