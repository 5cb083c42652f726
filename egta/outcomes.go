package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// defaultSamples is the number of plays at each profile where nothing else ends a run.
	defaultSamples = 1000

	// mostEstimates is the most intervals that a run follows from its start.
	mostEstimates = 200_000
	// unpairedShare is the part of δ for the two sides of a difference, which bound it
	// where their samples cannot be paired.
	unpairedShare = 0.1
)

// A Candidate is a pure profile or a mixture. Exactly one of the two is set.
type Candidate struct {
	Profile game.Profile
	Mixture game.Mixture
}

// Candidates lists the result's equilibria, in order.
func (r *Result) Candidates() (listed []Candidate) {
	for _, e := range r.Pure {
		listed = append(listed, Candidate{Profile: e.Profile})
	}
	for _, e := range r.Mixed {
		listed = append(listed, Candidate{Mixture: e.Mixture})
	}
	return listed
}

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
func Outcomes(ctx context.Context, g game.Conditional, at []Candidate, options OutcomeOptions) (*OutcomeReport, error) {
	run, err := newOutcomeRun("outcomes", options, len(at))
	if err != nil {
		return nil, err
	}
	if _, err = run.add(g, at, run.Delta/float64(len(at))); err != nil {
		return nil, err
	}
	return run.finish(ctx)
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
	sides := len(at) + len(baseline.At)
	run, err := newOutcomeRun("differences", options, sides)
	if err != nil {
		return nil, err
	}
	failure := unpairedShare * run.Delta / float64(sides)
	subjects, err := run.add(g, at, failure)
	if err != nil {
		return nil, err
	}
	others, err := run.add(cmp.Or(baseline.Game, g), baseline.At, failure)
	if err != nil {
		return nil, fmt.Errorf("the baseline: %w", err)
	}
	if baseline.Game == nil {
		for _, s := range others {
			s.Game = 0
		}
	}
	for i, s := range subjects {
		if baseline.At == nil {
			others = subjects[:i]
		}
		for j, other := range others {
			run.contrasts = append(run.contrasts, &contrast{at: i + 1, baseline: j + 1, a: s, b: other, pairs: map[string]*measure.Pair{}})
		}
	}
	return run.finish(ctx)
}

// An outcomeRun is the state of Outcomes or Differences.
type outcomeRun struct {
	OutcomeOptions
	method   string
	sampler  *measure.Sampler
	subjects []*measure.Subject
	// likely is the most plays that each subject can expect, or 0.
	likely int
	// contrasts is nil for Outcomes.
	contrasts []*contrast
}

// A contrast is the differences between two subjects.
type contrast struct {
	at, baseline int
	a, b         *measure.Subject
	pairs        map[string]*measure.Pair
}

func newOutcomeRun(method string, o OutcomeOptions, subjects int) (r *outcomeRun, err error) {
	if o.Delta, err = deltaOrDefault(o.Delta); err != nil {
		return nil, err
	}
	for _, epsilon := range append(slices.Collect(maps.Values(o.Epsilons)), cmp.Or(o.Epsilon, 1)) {
		if err := checkEpsilon(epsilon); err != nil {
			return nil, err
		}
	}
	switch {
	case subjects == 0:
		return nil, errors.New("there is no profile to measure outcomes at")
	case o.Samples < 0 || o.Samples > 1<<30:
		return nil, fmt.Errorf("samples is the number of plays at each profile, from 1 to 2^30, and cannot be %d", o.Samples)
	case o.Budget < 0 || 0 < o.Budget && o.Budget < subjects:
		return nil, fmt.Errorf("budget counts queries, and must allow one for each of the %s, not %d", wording.Count(subjects, "profile", "profiles"), o.Budget)
	case o.Parallel < 0 || o.Parallel > mostParallel:
		return nil, fmt.Errorf("parallel is a number of workers, from 1 to %s, and cannot be %d", wording.Thousands(mostParallel), o.Parallel)
	}
	r = &outcomeRun{OutcomeOptions: o, method: method}
	r.sampler = &measure.Sampler{Seed: o.Seed, Parallel: cmp.Or(o.Parallel, DefaultParallel), Budget: cmp.Or(o.Budget, math.MaxInt)}
	if r.Samples == 0 && !r.adaptive() {
		r.Samples = cmp.Or(min(o.Budget/subjects, 1<<30), defaultSamples)
	}
	if r.likely = r.Samples; o.Budget > 0 {
		r.likely = min(cmp.Or(r.Samples, math.MaxInt), o.Budget/subjects)
	}
	return r, nil
}

func (r *outcomeRun) adaptive() bool { return r.Epsilon > 0 || len(r.Epsilons) > 0 }

func (r *outcomeRun) radius(name string) float64 { return cmp.Or(r.Epsilons[name], r.Epsilon) }

// add makes a subject of each candidate, with a failure probability for each.
func (r *outcomeRun) add(g game.Conditional, at []Candidate, failure float64) (added []*measure.Subject, err error) {
	settings, err := measuring(g, r.Range, r.Assume)
	if err != nil {
		return nil, err
	}
	if rows := len(at) * len(measure.Names(g.Shape(), settings.Declared)); rows > mostEstimates {
		return nil, fmt.Errorf("%s profiles need %s intervals, and the limit is %s; pick fewer", wording.Thousands(len(at)), wording.Thousands(rows), wording.Thousands(mostEstimates))
	}
	settings.Game, settings.Radius, settings.Limit, settings.Likely = len(r.subjects), r.radius, r.Samples, r.likely
	settings.Failure, settings.Delta = failure, r.Delta
	for _, c := range at {
		if err := checkCandidate(g.Shape(), deal.Candidate(c)); err != nil {
			return nil, err
		}
		settings.Candidate = deal.Of(g.Shape(), deal.Candidate(c))
		added = append(added, measure.NewSubject(settings))
	}
	r.subjects = append(r.subjects, added...)
	return added, nil
}

// measuring gives the settings that follow from a game and from what is assumed of it.
func measuring(g game.Conditional, bounds *game.Range, given *Assumptions) (s measure.Settings, err error) {
	b, err := basisOf(g, bounds, given)
	if err != nil {
		return s, err
	}
	s = measure.Settings{Source: b.source, Approximate: b.given.Approximate, Exact: b.given.Exact}
	if measured, ok := g.(game.Measured); ok {
		s.Declared = slices.Clone(measured.Outcomes())
	}
	limitsOf := func(name string) *game.Limits {
		i := slices.IndexFunc(s.Declared, func(o game.Outcome) bool { return o.Name == name })
		if i < 0 {
			i, s.Declared = len(s.Declared), append(s.Declared, game.Outcome{Name: name, Limits: game.Within(game.Unbounded())})
		}
		return &s.Declared[i].Limits
	}
	for _, name := range slices.Sorted(maps.Keys(b.given.OutcomeRanges)) {
		l := limitsOf(name)
		*l = replaceRange(*l, b.given.OutcomeRanges[name])
	}
	for _, name := range slices.Sorted(maps.Keys(b.given.OutcomeSD)) {
		l := limitsOf(name)
		l.SD, l.Stated = b.given.OutcomeSD[name], true
	}
	for i, o := range s.Declared {
		switch l := o.Limits; {
		case limitsOf(o.Name) != &s.Declared[i].Limits:
			return s, fmt.Errorf("the game declares two outcomes named %q", o.Name)
		case !(l.Range.Lo <= l.Range.Hi && l.SD >= 0):
			return s, fmt.Errorf("the outcome %q needs a range with its lower end first, and an sd of 0 or more", o.Name)
		}
	}
	return s, nil
}

// errRefused marks an error after which a partial result would mislead.
type errRefused struct{ error }

func (e errRefused) Unwrap() error { return e.error }

func (r *outcomeRun) finish(ctx context.Context) (*OutcomeReport, error) {
	err := r.sample(ctx)
	if refused, ok := errors.AsType[errRefused](err); ok {
		return nil, refused.error
	}
	orders, _, _ := r.plan()
	return concluded(ctx, r.report(err == nil && len(orders) == 0), r.sampler.Queries, err)
}

func (r *outcomeRun) sample(ctx context.Context) error {
	track := driver.New(ctx, driver.Settings{Method: r.method, Target: 0, Budget: r.Budget})
	defer track.Close()
	for {
		if err := r.check(); err != nil {
			return errRefused{err}
		}
		orders, open, left := r.plan()
		track.Needed = func(float64) float64 { return left }
		advance(track)(r.sampler.Queries, open)
		if sampled, err := r.sampler.Round(ctx, orders); !sampled {
			return err
		}
		r.pair()
	}
}

// pair brings the differences up to date, also of outcomes that have just come.
func (r *outcomeRun) pair() {
	failure := (1 - unpairedShare) * r.Delta / float64(len(r.contrasts))
	for _, c := range r.contrasts {
		for _, a := range c.a.Tallies {
			if b := c.b.Find(a.Name); c.pairs[a.Name] == nil && b != nil {
				c.pairs[a.Name] = measure.NewPair(a, b, r.radius(a.Name), failure)
			}
			if pair := c.pairs[a.Name]; pair != nil {
				pair.Update(r.sampler)
			}
		}
	}
}

// plan orders the next round, counts the intervals that are still too wide, and guesses at
// the queries that are left.
func (r *outcomeRun) plan() (orders []measure.Order, open int, left float64) {
	needs := map[*measure.Subject]float64{}
	note := func(need float64, subjects ...*measure.Subject) {
		if !r.adaptive() {
			need = math.Inf(1)
		}
		for _, s := range subjects {
			needs[s] = max(needs[s], need)
		}
		if need > 0 {
			open++
		}
	}
	for _, c := range r.contrasts {
		for _, pair := range c.pairs {
			note(pair.Need(), c.a, c.b)
		}
	}
	for _, s := range r.subjects {
		for i := 0; r.contrasts == nil && i < len(s.Tallies); i++ {
			note(s.Tallies[i].Need(), s)
		}
		if (s.Plays == 0 || needs[s] > 0) && s.Plays <= s.Limit-s.Block() {
			orders, left = append(orders, r.sampler.Order(s, needs[s])), left+min(needs[s], float64(s.Limit-s.Plays))
		}
	}
	// Only plays that two sides have in the same round are paired.
	for i := 0; r.contrasts != nil && i < 2*len(orders); i++ {
		orders[i%len(orders)].Plays = max(orders[i%len(orders)].Plays, orders[(i+len(orders)-1)%len(orders)].Plays)
	}
	return orders, open, left
}

// check refuses to go on towards something that the run cannot give.
func (r *outcomeRun) check() error {
	var names []string
	endless := r.Samples == 0 && r.Budget == 0
	for _, s := range r.subjects {
		if err := checkExact(s); err != nil {
			return err
		}
		for _, t := range s.Tallies {
			if names = append(names, t.Name); endless && r.contrasts == nil && t.Hopeless() {
				return errTooFine(t.Name, r.radius(t.Name))
			}
		}
	}
	for _, c := range r.contrasts {
		for _, t := range c.a.Tallies {
			if pair := c.pairs[t.Name]; endless && pair != nil && pair.Hopeless() {
				return errTooFine(t.Name, r.radius(t.Name))
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Epsilons)) {
		if r.sampler.Queries > 0 && !slices.Contains(names, name) {
			return errNoOutcome(name, names)
		}
	}
	return nil
}

// checkExact holds a subject to approximate=false.
func checkExact(s *measure.Subject) error {
	for _, t := range s.Tallies {
		if s.Exact && t.IsApproximate() && (t.Count > 0 || t.Kind() != measure.Feature) {
			return fmt.Errorf("%w: no interval for %q can be exact, because %s; give it a range, or allow a large-sample approximation",
				game.ErrUnbounded, t.Name, whyApproximate(t))
		}
	}
	return nil
}

func errTooFine(name string, epsilon float64) error {
	return fmt.Errorf("bounding %q within %s would take billions of plays; ask for a larger epsilon, or give a budget", name, wording.Number(epsilon))
}

func errNoOutcome(name string, known []string) error {
	slices.Sort(known)
	return fmt.Errorf("the game has no outcome %q%s", name, wording.SuggestOrList(name, slices.Compact(known)))
}
