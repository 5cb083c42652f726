package egta

import (
	"context"
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/elimination"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/internal/wording"
)

// LearnOptions are the settings of Learn. Only Regret is required.
type LearnOptions struct {
	// Regret is the most that a player may gain by leaving a listed profile.
	Regret float64
	// Mixed asks for one mixed equilibrium in place of all the pure ones.
	Mixed bool
	// Budget is the most queries to make. 0 means no limit.
	Budget int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range replaces the game's own bounds on sampled utilities.
	Range *game.Range
	// Assume, unless it is nil, says more of the utilities than Range can.
	Assume *Assumptions
}

// Learn finds equilibria with as few queries as it can. With probability at
// least 1 - Delta, it lists every pure equilibrium, and nothing with a regret
// above Regret. With Mixed it lists one mixture whose regret is within Regret.
//
// It tests deviations by betting, and stops each test as soon as it is decided.
// So, unlike GS and PSP, it does not estimate payoffs to a set accuracy.
//
// The promise is exact where each role has a range or a bound on its standard
// deviation, and is otherwise a large-sample approximation: see Assumptions. With
// Mixed, it hands over to Search unless the game can be listed and has one range.
//
// If the budget, the context or a fault ends the run, undecided profiles stay listed,
// each with the bound on its regret that holds by then.
func Learn(ctx context.Context, g game.Conditional, options LearnOptions) (*Result, error) {
	g, _ = open(g)
	b, learn, err := chooseLearn(g, options.Range, options.Assume, options.Mixed, regretTest.learnPure)
	if err != nil {
		return nil, err
	}
	t, err := newRegretTest(b, options.Regret, options.Budget, options.Delta, options.Seed)
	if err != nil {
		return nil, err
	}
	if learn == nil {
		return Search(ctx, g, SearchOptions{
			Regret: options.Regret, Budget: options.Budget, Delta: options.Delta, Seed: options.Seed, Range: options.Range, Assume: options.Assume,
		})
	}
	if err := g.Shape().Listable(); err != nil {
		return nil, err
	}
	if g.Shape().Cells() > maxLearnCells {
		return nil, fmt.Errorf("%w: it has %s profiles, and learn can hold at most %s payoffs; use search, which lists no profiles, or declare interchangeable players as a group",
			game.ErrTooLarge, wording.Thousands(g.Shape().Profiles()), wording.Thousands(maxLearnCells))
	}
	result := newResult("learn", g, options.Mixed)
	result.Delta, result.Seed, result.Range, result.exhaustive, result.options["regret"] = t.delta, t.seed, t.source.Range, !options.Mixed, t.regret
	result.Approximate = t.approximate
	t.record(g.Shape(), result.options)
	if options.Budget > 0 {
		result.options["budget"] = options.Budget
	}
	err = learn(t, ctx, result)
	result.advise(t.hint(g.Shape()))
	return concluded(ctx, result, result.Queries, err)
}

func (t regretTest) learnPure(ctx context.Context, result *Result) error {
	d := t.serial(ctx, "learn")
	defer d.Close()
	r := elimination.New(d, t.delta, t.approximate)
	err := r.Run()
	result.rounds = r.Rounds
	result.list(r.Listed(), nil)
	undecided := r.Undecided()
	result.Queries, result.Samples = d.Queries, d.Samples
	result.Converged = undecided == 0
	t.promisePure(result, undecided)
	result.finishHistory(d)
	shape, levels := result.Shape(), r.Levels()
	result.gains = func(i int) []empirical.Gain {
		return result.pureGains(result.Pure[i].Profile, func(p game.Profile, play int) float64 { return levels(shape.Index(p)*shape.Width() + play) })
	}
	result.setDense(r.Means(), r.Intervals())
	return err
}

func (t regretTest) promisePure(result *Result, undecided int) {
	switch {
	case undecided > 0:
		result.Guarantee = t.promise("every pure equilibrium is listed, and each listed profile has regret at most its regret_bound")
		result.advice = fmt.Sprintf("The run stopped with %s undecided, which more queries or a larger regret would settle.",
			wording.Count(undecided, "profile", "profiles"))
	case len(result.Pure) == 0:
		result.Guarantee = t.promise("the game has no pure equilibrium")
	default:
		result.Guarantee = t.promise("every pure equilibrium is listed, and each listed profile has regret at most " + wording.UpperBound(t.regret))
	}
}
