package egta

import (
	"cmp"
	"context"
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/predict"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// Where nothing else ends a run, each equilibrium gets defaultPredictQueries, or
	// queriesPerStrategy for each strategy of the game if that is more.
	defaultPredictQueries, queriesPerStrategy = 20_000, 500
	mostPredictions                           = 100
)

// PredictOptions are the settings of Predict. A run ends at the first of the epsilons and Budget
// that it meets. Without either, it makes 20,000 queries for each equilibrium, or more in a game of
// over 40 strategies.
type PredictOptions struct {
	// At has a profile near each equilibrium to predict. If it is nil, a search finds one.
	At []Candidate
	// Baseline, unless it is nil, is a game whose outcomes are subtracted. They are those at the
	// equilibrium that a search reaches from each of the first game's.
	Baseline game.Conditional
	// Epsilon is the most that an end of an outcome's interval may be from its mean. Epsilons
	// gives that for some outcomes by name, in place of Epsilon.
	Epsilon  float64
	Epsilons map[string]float64
	// Budget is the most queries to make, those of any search included. 0 means no limit.
	Budget int
	// Parallel is the number of workers that rounds are sized for. 0 means DefaultParallel.
	Parallel int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range replaces the game's own bounds on sampled utilities.
	Range *game.Range
	// Assume, unless it is nil, says more of the utilities and the outcomes. It cannot ask for Exact.
	Assume *Assumptions
}

// Predict bounds the outcomes, welfare, each role's payoff and each strategy's probability at an
// exact equilibrium. Outcomes, in contrast, describes the approximate one that it is given.
//
// The intervals hold together with a probability of about 1 - Delta, by a large-sample
// approximation. They are exact where samples show a pure equilibrium to be strict, and the
// utilities and outcomes have limits. Where the samples do not pin the equilibrium down, they are
// wide and the result says why; a run without a budget then gives up on its epsilons.
//
// Where strategies are intervals, it bounds an equilibrium that is one point, and refuses any other.
//
// On a Study it starts from what the last search found, or else from all the stored samples. It carries
// on the earlier predictions at the same profiles, so Budget counts their queries too.
//
// If the context or a fault ends the run, the intervals are wider but still hold. Later releases
// may improve the method, and so return other numbers.
func Predict(ctx context.Context, g game.Conditional, options PredictOptions) (*Prediction, error) {
	g, s := open(g)
	if baseline, _ := open(options.Baseline); unlisted.Of(g) != nil || unlisted.Of(baseline) != nil {
		return options.predictUnlisted(ctx, g, baseline)
	}
	call, err := options.check(g)
	if err != nil {
		return nil, err
	}
	if s != nil {
		return s.predict(ctx, call, options.Baseline)
	}
	report, err := call.Predict(ctx)
	if report == nil {
		return nil, err
	}
	return concluded(ctx, newPrediction(call, report), report.Queries, err)
}

func (o PredictOptions) predictUnlisted(ctx context.Context, g, baseline game.Conditional) (*Prediction, error) {
	delta, err := deltaOrDefault(o.Delta)
	if err = cmp.Or(err, OutcomeOptions{Epsilon: o.Epsilon, Epsilons: o.Epsilons, Budget: o.Budget, Parallel: o.Parallel}.check(1)); err != nil {
		return nil, err
	}
	games := []game.Conditional{g}
	if baseline != nil {
		games = append(games, baseline)
	}
	if o.Assume != nil && o.Assume.Exact {
		return nil, fmt.Errorf("%w: the interval of a point is a large-sample approximation, so it cannot be asked to be exact", game.ErrUnbounded)
	}
	return predictPoint(ctx, games, o.At, measure.Goal{Epsilon: o.Epsilon, Epsilons: o.Epsilons, Budget: o.Budget}, delta, o.Seed)
}

func (o PredictOptions) check(g game.Conditional) (c predict.Call, err error) {
	c = predict.Call{Epsilon: o.Epsilon, Epsilons: o.Epsilons, Budget: o.Budget, Parallel: cmp.Or(o.Parallel, DefaultParallel), Seed: o.Seed}
	if c.Delta, err = deltaOrDefault(o.Delta); err != nil {
		return c, err
	}
	if len(o.At) > mostPredictions {
		return c, fmt.Errorf("predict takes at most %d equilibria, and was given %s; pick fewer", mostPredictions, wording.Thousands(len(o.At)))
	}
	if err := (OutcomeOptions{Epsilon: o.Epsilon, Epsilons: o.Epsilons, Budget: o.Budget, Parallel: o.Parallel}).check(max(1, len(o.At))); err != nil {
		return c, err
	}
	if c.Game, err = predicting(g, o.Range, o.Assume); err != nil {
		return c, err
	}
	for _, at := range o.At {
		if err := checkCandidate(g.Shape(), deal.Candidate(at)); err != nil {
			return c, err
		}
		if c.At, err = append(c.At, deal.Candidate(at)), predict.Check(g.Shape(), deal.Candidate(at)); err != nil {
			return c, err
		}
	}
	queries := defaultQueries(g.Shape())
	if baseline, _ := open(o.Baseline); baseline != nil {
		if c.Baseline, err = predicting(baseline, o.Range, o.Assume); err != nil {
			return c, fmt.Errorf("the baseline: %w", err)
		}
		queries += defaultQueries(baseline.Shape())
	}
	if o.Budget == 0 && o.Epsilon == 0 && len(o.Epsilons) == 0 {
		c.Budget = queries * max(1, len(o.At))
	}
	return c, nil
}

func predicting(g game.Conditional, bounds *game.Range, assume *Assumptions) (*measure.Settings, error) {
	if assume != nil && assume.Exact {
		return nil, fmt.Errorf("%w: a prediction is a large-sample approximation unless the equilibrium turns out to be pure and strict, so it cannot be asked to be exact", game.ErrUnbounded)
	}
	settings, err := measuring(g, bounds, assume)
	return &settings, cmp.Or(err, predict.Check(g.Shape(), predict.Uniform(g.Shape())))
}

func defaultQueries(shape *game.Shape) int {
	strategies := 0
	for _, role := range shape.Roles() {
		strategies += len(role.Strategies)
	}
	return max(defaultPredictQueries, queriesPerStrategy*strategies)
}
