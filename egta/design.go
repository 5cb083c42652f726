package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/predict"
	"github.com/nashbook/nashbook/internal/wording"
)

// DesignOptions are the settings of Design. They need Over, one of Maximize and Minimize,
// and at least one of Regret, Epsilon and Budget.
type DesignOptions struct {
	// Over lists the values of some parameters. Every combination is a setting.
	Over []Parameter
	// Maximize or Minimize names the objective: an outcome, "welfare" or a role.
	Maximize, Minimize string
	// Regret is the most that a player may gain by leaving an equilibrium. Epsilon is the
	// most that the chosen setting may fall short of the best, and the accuracy of its
	// objective. One that is 0 is the best that Budget buys, or else the same as the other.
	Regret, Epsilon float64
	// Budget is the most queries to make. 0 means no limit.
	Budget int
	// Pure asks for pure equilibria.
	Pure bool
	// Equilibria is the most to look for at a setting that seems best. 0 means 4.
	Equilibria int
	// Parallel is the number of workers that rounds are sized for. 0 means DefaultParallel.
	Parallel int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range replaces the games' own bounds on sampled utilities.
	Range *game.Range
	// Assume, unless it is nil, says more of the utilities and the outcomes.
	Assume *Assumptions
	// StartProfile or StartMixture is where the search at the first setting begins. The
	// other settings follow that equilibrium for as long as it lasts.
	StartProfile game.Profile
	StartMixture game.Mixture
	// Study, unless it is nil, records the call, and must always be given with the same build. The same
	// call again then returns its result, and Budget counts the earlier designs over the same settings.
	// Settings with a simulator start from all that it has answered.
	Study *Study
	// Predict judges each setting at an exact equilibrium, as Predict does, and not at the profile
	// that a search certifies. Regret then only stands in for an Epsilon that is left out.
	Predict bool
	// Where, unless it is nil, reports whether a setting is feasible. The others are left out.
	Where func(parameters map[string]any) (bool, error)
}

// Design finds the setting of a game's parameters whose objective is best at equilibrium.
// build gives the game of a setting. Where declared games are too large to keep all at once,
// it is called for a setting again, also by Setting.Game.
//
// It certifies an equilibrium at each setting, starting from a neighbour's, and samples the
// objective only where the setting could still be best. At a setting that seems best it looks
// for further equilibria, and judges by the worst that it finds; others may exist. With
// probability at least 1 - Delta, all regret bounds, all intervals and the Shortfall hold.
//
// If the budget, the context or a fault ends the run, Converged is false, and what the result
// says is still true.
func Design(ctx context.Context, build func(parameters map[string]any) (game.Conditional, error), options DesignOptions) (*DesignResult, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	if options.hasIntervals() {
		return options.between(ctx, func(listed DesignOptions) (*DesignResult, error) { return Design(ctx, build, listed) })
	}
	points, err := gridOf(options.Over)
	if err == nil && options.Where != nil {
		points, err = feasible(points, options.Where)
	}
	if err != nil {
		return nil, err
	}
	d, err := options.plan(ctx, points, build)
	if err != nil {
		return nil, err
	}
	run := d.Run
	listed := !slices.ContainsFunc(d.Settings, func(s *measure.Setting) bool { return unlisted.Of(s.Source.Game) != nil })
	if options.Predict && !listed {
		return nil, errors.New("design judges by exact equilibria only where strategies are listed; leave out predict, and ask for a small regret")
	} else if options.Predict {
		run = func(ctx context.Context) (*measure.Choice, error) { return predict.Choose(ctx, d) }
	}
	var choice *measure.Choice
	if options.Study != nil && listed {
		choice, err = options.Study.design(ctx, d, points, options.Predict, run)
	} else {
		choice, err = run(ctx)
	}
	if choice == nil {
		return nil, err
	}
	return concluded(ctx, newDesignResult(d, points, choice), choice.Queries, err)
}

func (o *DesignOptions) check() (err error) {
	switch {
	case (o.Maximize == "") == (o.Minimize == ""):
		return errors.New(`design needs one objective: give either maximize or minimize, as in maximize="welfare"`)
	case o.Regret == 0 && o.Epsilon == 0 && o.Budget == 0:
		return errors.New("design needs regret (the gain from deviating that you can tolerate), epsilon (the accuracy of the objective) or budget (the most queries to make)")
	case o.Budget == 0 || o.Predict:
		o.Regret, o.Epsilon = cmp.Or(o.Regret, o.Epsilon), cmp.Or(o.Epsilon, o.Regret)
	}
	o.Equilibria, o.Parallel = cmp.Or(o.Equilibria, measure.DefaultEquilibria), cmp.Or(o.Parallel, DefaultParallel)
	o.Delta, err = deltaOrDefault(o.Delta)
	return cmp.Or(err, checkEpsilon(cmp.Or(o.Epsilon, 1)))
}

// plan builds and checks every game, so that no mistake waits for its turn.
func (o DesignOptions) plan(ctx context.Context, points []gridPoint, build func(map[string]any) (game.Conditional, error)) (*measure.Design, error) {
	if 0 < o.Budget && o.Budget < measure.LeastQueries*len(points) {
		return nil, fmt.Errorf("a budget of %s is too small for %s; allow at least %d queries for each, or use fewer",
			wording.Thousands(o.Budget), wording.Count(len(points), "setting", "settings"), measure.LeastQueries)
	}
	d := &measure.Design{
		Objective: cmp.Or(o.Maximize, o.Minimize), Minimize: o.Maximize == "", Pure: o.Pure, Epsilon: o.Epsilon, Parallel: o.Parallel, Search: o.search, Listed: o.listed,
		Wanted: measure.Wanted{
			Regret: o.Regret, Budget: o.Budget, Equilibria: o.Equilibria, Delta: o.Delta, Seed: o.Seed, Start: deal.Candidate{Profile: o.StartProfile, Mixture: o.StartMixture},
		},
	}
	each := d.Wanted
	each.Start = deal.Candidate{}
	for _, point := range points {
		s := &measure.Setting{Label: point.label(), Neighbour: point.neighbour}
		g, kept, err := d.Games.Add(func() (game.Conditional, error) {
			g, err := build(point.parameters())
			g, _ = open(g)
			return g, err
		})
		if err == nil && unlisted.Of(g) == nil {
			s.Settings, err = measuring(g, o.Range, o.Assume)
		}
		if err == nil && o.Predict {
			_, err = predicting(g, o.Range, o.Assume)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, fmt.Errorf("at %s: %w", s.Label, err)
		}
		if _, err := o.searchOptions(each).check(g); err != nil {
			return nil, err
		}
		s.Source.Game, d.Settings = kept, append(d.Settings, s)
	}
	return d, nil
}

func (o DesignOptions) searchOptions(w measure.Wanted) SearchOptions {
	return SearchOptions{
		Regret: w.Regret, Budget: w.Budget, Equilibria: w.Equilibria, Delta: w.Delta, Seed: w.Seed, StartProfile: w.Start.Profile, StartMixture: w.Start.Mixture,
		Pure: o.Pure, Parallel: o.Parallel, Range: o.Range, Assume: o.Assume,
	}
}

func (o DesignOptions) search(ctx context.Context, g game.Conditional, w measure.Wanted) (found measure.Found, err error) {
	options := o.searchOptions(w)
	plain, _ := open(g)
	if _, err := options.check(plain); err != nil && w.Equilibria > 1 {
		return found, nil //nolint:nilerr // a bound that no search for further equilibria can aim at
	}
	result, err := Search(ctx, g, options)
	if result != nil {
		found = measure.Found{Bounds: regretBounds(result), Queries: result.Queries, Approximate: result.Approximate}
		for _, c := range result.Candidates() {
			found.Equilibria = append(found.Equilibria, deal.Candidate(c))
		}
	}
	return found, err
}

// listed gives the settings for measuring a candidate of a game whose strategies cannot be listed.
func (o DesignOptions) listed(g game.Conditional, c deal.Candidate) (measure.Settings, deal.Candidate, error) {
	g, at, err := listed(g, []Candidate{Candidate(c)})
	if err != nil {
		return measure.Settings{}, c, err
	}
	s, err := measuring(g, o.Range, o.Assume)
	return s, deal.Candidate(at[0]), err
}
