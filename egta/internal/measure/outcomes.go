package measure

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
	"github.com/nashbook/nashbook/internal/wording"
)

// unpairedShare is the part of δ for the two sides of a difference, which bound it
// where their samples cannot be paired.
const unpairedShare = 0.1

// A Plan has the checked settings of Outcomes, which egta.OutcomeOptions describes.
type Plan struct {
	Goal
	// Earlier has the goals of the runs that this one carries on. It reaches each in turn, and
	// so asks again for what they asked.
	Earlier []Goal
	Delta   float64
	Seed    uint64
	// Method is "outcomes" for At alone, and "differences" for At less Baseline. Where that
	// has no candidates, each of At is compared with the earlier ones.
	Method       string
	At, Baseline Side
}

// A Goal says when a run ends, and how large its rounds are.
type Goal struct {
	Samples, Budget, Parallel int
	Epsilon                   float64
	Epsilons                  map[string]float64
}

// A Side is some valid candidates of one game.
type Side struct {
	Settings
	Candidates []deal.Candidate
}

// An outcomeRun is the state of Outcomes.
type outcomeRun struct {
	Plan
	sampler  *Sampler
	subjects []*Subject
	// contrasts is nil unless differences are wanted.
	contrasts []*contrast
}

// A contrast is the differences between two subjects.
type contrast struct {
	at, baseline int
	a, b         *Subject
	pairs        map[string]*Pair
}

// Outcomes carries out a plan. Any report that comes with an error still holds.
func Outcomes(ctx context.Context, p Plan) (*Report, error) {
	r := &outcomeRun{Plan: p}
	r.sampler = NewSampler(ctx, driver.Settings{Method: p.Method, Source: p.At.Source, Seed: p.Seed})
	defer r.sampler.Close()
	var err error
	for _, goal := range slices.Concat(p.Earlier, []Goal{p.Goal}) {
		if r.aim(goal); err == nil {
			err = r.sampler.Follow(r.next)
		}
	}
	if refused, ok := errors.AsType[refusal](err); ok {
		return nil, refused.error
	}
	r.pair()
	orders, _, _ := r.plan()
	return r.report(err == nil && len(orders) == 0), err
}

func (r *outcomeRun) next() []Order {
	r.pair()
	r.sampler.refuse(r.check())
	orders, open, left := r.plan()
	r.sampler.Undecided, r.sampler.Needed = func() int { return open }, func(float64) float64 { return left }
	return orders
}

// aim sets a goal. A later one changes only the stakes and the rounds that are still to come.
func (r *outcomeRun) aim(goal Goal) {
	// defaultSamples is the number of plays at each profile where nothing else ends a run.
	const defaultSamples = 1000
	subjects := len(r.At.Candidates) + len(r.Baseline.Candidates)
	if r.Goal = goal; r.Samples == 0 && !r.adaptive() {
		r.Samples = cmp.Or(min(r.Budget/subjects, 1<<30), defaultSamples)
	}
	likely := r.Samples
	if r.Budget > 0 {
		likely = min(cmp.Or(r.Samples, math.MaxInt), r.Budget/subjects)
	}
	if r.sampler.Parallel = r.Parallel; r.subjects == nil {
		r.prepare(likely)
	}
	r.sampler.SetBudget(r.Budget)
	for _, s := range r.subjects {
		s.Limit, s.Likely = cmp.Or(r.Samples, math.MaxInt), likely
		for _, t := range s.Tallies {
			t.aim = s.aimAt(t.Name)
			t.interval.AimAt(t.aim)
		}
	}
	for _, c := range r.contrasts {
		for name, p := range c.pairs {
			p.radius = r.radius(name)
			p.paired.AimAt(p.A.aim)
		}
	}
}

// prepare makes a subject of each candidate, and a contrast of each pair that is wanted.
func (r *outcomeRun) prepare(likely int) {
	at, subjects, delta := len(r.At.Candidates), len(r.At.Candidates)+len(r.Baseline.Candidates), r.Delta
	if r.Method == "differences" {
		delta *= unpairedShare
	}
	for _, side := range []Side{r.At, r.Baseline} {
		side.Radius, side.Limit, side.Likely, side.Failure, side.Delta = r.radius, r.Samples, likely, delta/float64(subjects), r.Delta
		for _, c := range side.Candidates {
			side.Candidate = deal.Of(side.Source.Game.Shape(), c)
			r.subjects = append(r.subjects, NewSubject(side.Settings))
		}
	}
	for i := 0; r.Method == "differences" && i < at; i++ {
		others := r.subjects[at:]
		if len(others) == 0 {
			others = r.subjects[:i]
		}
		for j, other := range others {
			r.contrasts = append(r.contrasts, &contrast{at: i + 1, baseline: j + 1, a: r.subjects[i], b: other, pairs: map[string]*Pair{}})
		}
	}
}

func (r *outcomeRun) adaptive() bool { return r.Epsilon > 0 || len(r.Epsilons) > 0 }

func (r *outcomeRun) radius(name string) float64 { return cmp.Or(r.Epsilons[name], r.Epsilon) }

// pair brings the differences up to date, also of outcomes that have just come.
func (r *outcomeRun) pair() {
	failure := (1 - unpairedShare) * r.Delta / float64(len(r.contrasts))
	for _, c := range r.contrasts {
		for _, a := range c.a.Tallies {
			if b := c.b.Find(a.Name); c.pairs[a.Name] == nil && b != nil {
				c.pairs[a.Name] = NewPair(a, b, r.radius(a.Name), failure)
			}
			if pair := c.pairs[a.Name]; pair != nil {
				pair.Update(r.sampler)
			}
		}
	}
}

// plan orders the next round, counts the intervals that are still too wide, and guesses at
// the queries that are left.
func (r *outcomeRun) plan() (orders []Order, open int, left float64) {
	needs := map[*Subject]float64{}
	note := func(need float64, subjects ...*Subject) {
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
			return NoOutcome(name, names)
		}
	}
	return nil
}

// checkExact holds a subject to approximate=false.
func checkExact(s *Subject) error {
	for _, t := range s.Tallies {
		if s.Exact && t.IsApproximate() && (t.Count > 0 || t.Kind() != Feature) {
			return fmt.Errorf("%w: no interval for %q can be exact, because %s; give it a range, or allow a large-sample approximation",
				game.ErrUnbounded, t.Name, whyApproximate(t))
		}
	}
	return nil
}

func errTooFine(name string, epsilon float64) error {
	return fmt.Errorf("bounding %q within %s would take billions of plays; ask for a larger epsilon, or give a budget", name, wording.Number(epsilon))
}

// NoOutcome is the error for a name that is none of those known.
func NoOutcome(name string, known []string) error {
	slices.Sort(known)
	return fmt.Errorf("the game has no outcome %q%s", name, wording.SuggestOrList(name, slices.Compact(known)))
}
