package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/rules"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// A replicate of a point has pointPlays, and up to mostPointPlays on the way to an epsilon.
	pointPlays, mostPointPlays = 2048, 16384
	// leastPointBudget lets each game learn a point, and then have a few plays in each replicate.
	leastPointBudget = 20_000
)

// A pointRun predicts the equilibrium of a game with intervals, and of any baseline.
type pointRun struct {
	goal   measure.Goal
	delta  float64
	key    random.Key
	meter  *hindsight.Meter
	points []*rules.Point
}

func errNoPoint(reason error) error {
	return fmt.Errorf("predict cannot bound an exact equilibrium of this game, because %w; search certifies an approximate one, and outcomes measures that", reason)
}

// predictPoint takes the game, and then any baseline.
func predictPoint(ctx context.Context, games []game.Conditional, at []Candidate, goal measure.Goal, delta float64, seed uint64) (*Prediction, error) {
	r := &pointRun{goal: goal, delta: delta, key: random.NewKey(seed).WithText("predict"), meter: &hindsight.Meter{Ctx: ctx, Budget: cmp.Or(goal.Budget, math.MaxInt)}}
	if least := leastPointBudget * len(games); r.meter.Budget < least {
		return nil, fmt.Errorf("predict needs a budget of at least %s here; plays of a formula are cheap, so you may leave it out", wording.Thousands(least))
	}
	if err := r.find(games, at); err != nil {
		return nil, err
	}
	plays := pointPlays
	if goal.Budget > 0 && goal.Epsilon == 0 && goal.Epsilons == nil {
		plays = mostPointPlays
	}
	var p *Prediction
	for ; plays <= mostPointPlays; plays *= 2 {
		affordable := r.meter.Room() / len(games) / rules.Replicates
		if p != nil && affordable < plays {
			break
		}
		next, err := r.predict(min(plays, 1<<(bits.Len(uint(affordable))-1)))
		if err != nil && (p == nil || failed(ctx, err)) {
			return nil, err
		} else if err != nil {
			break
		}
		if p = next; p.Converged {
			break
		}
	}
	if p.Queries, p.Seed = r.meter.Queries, seed; !p.Converged {
		p.remarks = append(p.remarks, "Epsilon was not reached.")
	}
	return p, nil
}

func (r *pointRun) find(games []game.Conditional, at []Candidate) error {
	if len(at) > 1 {
		return errors.New("where strategies are intervals, predict takes one equilibrium at a time")
	}
	budget := r.meter.Budget
	defer func() { r.meter.Budget = budget }()
	for i, g := range games {
		f, ok := unlisted.Of(g).(*unlisted.Formulas)
		if !ok {
			return errNoPoint(errors.New("it takes either games whose strategies are all listed, or formulas of intervals"))
		}
		goal := hindsight.Goal{Key: r.key.WithText("find")}
		if i == 0 && at != nil {
			if goal.Start = at[0].Unlisted; goal.Start == nil {
				return errOtherKind
			}
		}
		r.meter.Budget = budget / len(games)
		before := r.meter.Queries
		r.meter.Queries = 0
		point, err := rules.New(f, r.meter, nil).FindPoint(goal)
		if r.meter.Queries += before; err != nil {
			return asRefusal(err)
		}
		r.points = append(r.points, point)
	}
	return nil
}

func asRefusal(err error) error {
	if errors.As(err, new(rules.NoPoint)) {
		return errNoPoint(err)
	}
	return err
}

// predict estimates every point on the same random values, so that their noise drops out of a difference.
func (r *pointRun) predict(plays int) (*Prediction, error) {
	var sides []*Prediction
	var outcomes []map[string]rules.Estimate
	intervals := 0
	for _, point := range r.points {
		intervals += len(point.Dimensions()) + (len(point.Outcomes)+1+len(point.Roles))*len(r.points)
	}
	failure := r.delta / float64(intervals)
	for _, point := range r.points {
		estimates, err := point.Estimate(r.key.With(uint64(plays)), plays)
		if err != nil {
			return nil, asRefusal(err)
		}
		p, byName := r.describe(point, estimates, failure)
		for i := range p.Outcomes {
			p.Outcomes[i].Samples = plays * rules.Replicates
		}
		sides, outcomes = append(sides, p), append(outcomes, byName)
	}
	p, claim := sides[0], "every strategy and every expected outcome at the exact equilibrium near this point lies in its interval"
	if len(sides) > 1 {
		p.Baseline, claim = sides[1], "every strategy at the exact equilibrium near this point, and every expected outcome there less that at the baseline's, lies in its interval"
		p.Outcomes = slices.DeleteFunc(p.Outcomes, func(e OutcomeEstimate) bool { return outcomes[1][e.Outcome].Samples == nil })
		for i := range p.Outcomes {
			e := &p.Outcomes[i]
			centre, radius := outcomes[0][e.Outcome].Minus(outcomes[1][e.Outcome]).Interval(failure)
			e.Baseline, e.Mean, e.Lower, e.Upper = 1, centre, centre-radius, centre+radius
		}
	}
	for _, side := range sides {
		side.Guarantee = basis{approximate: true}.promise(r.delta, claim)
	}
	names := slices.Sorted(maps.Keys(outcomes[0]))
	for _, name := range slices.Sorted(maps.Keys(r.goal.Epsilons)) {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("the game has no outcome %q%s", name, wording.SuggestOrList(name, names))
		}
	}
	p.Converged = !slices.ContainsFunc(p.Outcomes, func(e OutcomeEstimate) bool {
		wanted := cmp.Or(r.goal.Epsilons[e.Outcome], r.goal.Epsilon)
		return wanted > 0 && e.Upper-e.Mean > wanted
	})
	return p, nil
}

func (r *pointRun) describe(point *rules.Point, estimates []rules.Estimate, failure float64) (*Prediction, map[string]rules.Estimate) {
	p := &Prediction{Approximate: true, Converged: true, Delta: r.delta, Equilibria: []Candidate{{Unlisted: point.Solution()}}, shape: point.Shape}
	p.remarks = []string{"Here lower and upper bound the strategy itself. This takes the expected payoffs to be smooth near the point, and no far strategy to be better; search certifies the second."}
	for role, players := range point.Roles {
		for _, d := range players.Dimensions {
			centre, radius := estimates[0].Interval(failure)
			p.Points = append(p.Points, PointEstimate{point.Shape.Roles()[role].Name, d.Name, centre, max(d.Lo, centre-radius), min(d.Hi, centre+radius)})
			estimates = estimates[1:]
		}
	}
	byName := map[string]rules.Estimate{}
	for i, name := range measure.Names(point.Shape, point.Outcomes) {
		centre, radius := estimates[i].Interval(failure)
		byName[name] = estimates[i]
		p.Outcomes = append(p.Outcomes, OutcomeEstimate{Equilibrium: 1, Outcome: name, Mean: centre, Lower: centre - radius, Upper: centre + radius, Approximate: true})
	}
	return p, byName
}
