// Package predict bounds what happens at an exact equilibrium, which samples can only estimate.
//
// A run deals profiles around its estimate, in stages of growing size (plan.go, stage.go). It
// regresses each strategy's payoff and each outcome on what the other players do (basis.go,
// regression.go, model.go). That gives a test of whether any mixture is an equilibrium (point.go),
// and each interval runs over all the mixtures that the test does not reject (step.go, climb.go,
// survey.go, analysis.go). This is a large-sample approximation. A strict pure equilibrium needs
// none of it (strict.go). docs/proofs/predict.md has the method and its assumptions.
package predict

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/random"
)

// A Call is a checked call of egta.Predict, whose options describe the fields.
type Call struct {
	// Game and Baseline have a Source, what is Declared, and whether to Approximate. Baseline may be nil.
	Game, Baseline   *measure.Settings
	At               []deal.Candidate
	Epsilon          float64
	Epsilons         map[string]float64
	Budget, Parallel int
	Delta            float64
	Seed             uint64

	// Study is the call on one, or nil. Its earlier calls had Spent some of the budget, and left their
	// Progress for each run. Found, unless it is nil, is what its last search found.
	Study   *study.Call
	Spent   int
	Earlier [][]Progress
	Found   *deal.Candidate
}

// A Report is the record of a call: plain data, which a study can store.
type Report struct {
	// Equilibria has a record for each, and so has Baselines unless it is nil.
	Equilibria, Baselines []Record
	// Finished says that neither an interrupt nor a fault ended the run.
	Finished bool
	Queries  int

	progress []Progress
}

// Progress has that of each run of a call on a study. It is not stored with the report.
func (r *Report) Progress() []Progress { return r.progress }

// Radius is the accuracy that is wanted of a quantity, or 0.
func (c Call) Radius(name string) float64 { return cmp.Or(c.Epsilons[name], c.Epsilon) }

// Predict takes the equilibria in turn. Any report that comes with an error still holds.
func (c Call) Predict(ctx context.Context) (*Report, error) {
	// The seed differs from that of whatever run found the candidates.
	seed, shape := random.NewKey(c.Seed).WithText("predict").Uint64(0), c.Game.Source.Game.Shape()
	for _, at := range c.At {
		seed = deal.Of(shape, at).Seed(seed, "predict")
	}
	d := driver.New(ctx, driver.Settings{Method: "predict", Source: c.Game.Source, Seed: seed, Parallel: c.Parallel, Budget: c.Budget})
	defer d.Close()
	if d.Bounds = driver.Only(math.NaN); c.Budget > 0 {
		d.Budget = max(0, c.Budget-c.Spent)
	}
	report, starts, sides := &Report{}, c.At, 1
	if starts == nil && c.Found != nil {
		starts = []deal.Candidate{*c.Found}
	} else if starts == nil {
		starts = []deal.Candidate{Uniform(shape)}
	}
	if c.Baseline != nil {
		sides = 2
	}
	runs := sides * len(starts)
	// predict searches first if told to, and from the start only if that was given.
	predict := func(settings *measure.Settings, at deal.Candidate, search bool, from *deal.Candidate) Record {
		left := runs - len(report.Equilibria) - len(report.Baselines)
		r := newRun(ctx, d, c.settings(*settings, runs, sides), at, min(c.Budget, max(1, d.Room()/left)))
		d.Undecided, d.Needed = func() int { return left }, func(float64) float64 { return float64(left) * r.Needed() }
		var earlier []Progress
		for _, all := range c.Earlier {
			earlier = append(earlier, all[runs-left])
		}
		if earlier != nil {
			d.Fail(r.inherit(earlier))
		} else if search && d.Err() == nil {
			d.Fail(r.locate(from, at.Profile != nil, r.portion(locatingShare, leastLocating)))
		}
		if d.Err() == nil {
			d.Fail(r.Finish())
		}
		record := r.Record()
		if c.Study != nil {
			report.progress = append(report.progress, r.progress())
		}
		return record
	}
	for _, at := range starts {
		found := predict(c.Game, at, c.At == nil && c.Found == nil, nil)
		if report.Equilibria = append(report.Equilibria, found); c.Baseline != nil {
			from := carried(found.Candidate(), shape, c.Baseline.Source.Game.Shape())
			report.Baselines = append(report.Baselines, predict(c.Baseline, from, true, &from))
		}
	}
	if refused, ok := errors.AsType[refusal](d.Err()); ok {
		return nil, refused.error
	}
	report.Finished, report.Queries = d.Err() == nil, d.Queries
	return report, d.Err()
}

// settings gives one of several runs its share of δ. The two sides of a difference share its radius.
func (c Call) settings(s measure.Settings, runs, sides int) Settings {
	s.Delta, s.Radius = c.Delta/float64(runs), func(name string) float64 { return c.Radius(name) / float64(sides) }
	return Settings{Settings: s, Adaptive: c.Epsilon > 0 || len(c.Epsilons) > 0, Named: slices.Sorted(maps.Keys(c.Epsilons)), Compared: sides > 1, Study: c.Study}
}

// carried takes a candidate into another game. A pure profile in which a group's players differ stays one, if it can.
func carried(c deal.Candidate, from, to *game.Shape) deal.Candidate {
	same := func(a, b game.Role) bool { return a.Count == b.Count && slices.Equal(a.Strategies, b.Strategies) }
	if len(c.Profile) > len(from.Roles()) && slices.EqualFunc(from.Roles(), to.Roles(), same) {
		return c
	}
	return deal.Candidate{Mixture: measure.Transferred(c, from, to)}
}
