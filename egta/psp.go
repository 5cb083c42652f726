package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// PSPOptions configure PSP.
type PSPOptions struct {
	// Epsilon is the accuracy to reach. At 0 the run goes on to the end of its
	// Schedule or its Budget.
	Epsilon float64
	Bound   Bound
	// Mixed prunes only dominated strategies, and lists mixed equilibria.
	Mixed bool
	// Start is the size of the first round, and each round is Growth times the one
	// before. 0 means 100 and 2.
	Start  int
	Growth float64
	// Schedule, unless it is nil, gives the size of each round.
	Schedule []int
	// Deltas, unless it is nil, gives the failure probability of each round, in
	// place of Delta.
	Deltas []float64
	// Reuse keeps the samples of earlier rounds, and draws only the rest.
	Reuse bool
	// Budget is the most queries to spend. 0 means no limit.
	Budget int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range, unless it is nil, replaces the game's.
	Range *game.Range
}

// PSP is progressive sampling with pruning (Areyan Viqueira, Cousins, Upfal and
// Greenwald, 2019): rounds of GS that drop the payoffs that no equilibrium can
// need. With probability at least 1 - Delta, every payoff is within its interval,
// no equilibrium is lost, and all that is listed has regret at most four times
// the result's Epsilon.
func PSP(ctx context.Context, g game.Conditional, options PSPOptions) (*Result, error) {
	p, err := planPSP(g, options)
	if err != nil {
		return nil, err
	}
	return p.run(ctx)
}

func planPSP(g game.Conditional, options PSPOptions) (*progressive, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	p, err := newProgressive(g, settings{"psp", options.Bound, options.Mixed, options.Delta, options.Seed, options.Range})
	if err != nil {
		return nil, err
	}
	p.epsilon, p.budget, p.reuse, p.pruning = options.Epsilon, options.Budget, options.Reuse, true
	if p.schedule, err = options.schedule(p); err != nil {
		return nil, err
	}
	options.record(p.result.options)
	return p, nil
}

func (o PSPOptions) check() error {
	switch {
	case o.Epsilon == 0 && o.Schedule == nil && o.Deltas == nil && o.Budget == 0:
		return errors.New("psp needs an epsilon above 0, a schedule or a budget, or it would never stop")
	case o.Start < 0 || o.Start > maxSamples:
		return fmt.Errorf("start must be from 1 to 1e15, not %d", o.Start)
	case o.Growth != 0 && !(o.Growth >= minGrowth):
		return fmt.Errorf("growth must be at least %v, not %s", minGrowth, wording.Number(o.Growth))
	case o.Budget < 0:
		return fmt.Errorf("a budget cannot be %d queries", o.Budget)
	case o.Reuse && o.Bound == Rademacher:
		return errors.New("the Rademacher bound cannot reuse samples: it would need new samples of the pruned payoffs too")
	}
	return checkEpsilon(o.Epsilon)
}

func (o PSPOptions) schedule(p *progressive) (schedule, error) {
	delta := p.schedule.delta
	if o.Schedule != nil {
		return given(o.Schedule, o.Deltas, delta)
	}
	sizes := geometric(cmp.Or(o.Start, defaultStart), cmp.Or(o.Growth, defaultGrowth))
	if o.Deltas != nil {
		return given(sizes[:min(len(o.Deltas), len(sizes))], o.Deltas, delta)
	}
	if o.Epsilon > 0 && o.Budget == 0 {
		if _, err := p.inequality.fewestSamples(p.scope, o.Epsilon, delta); err != nil {
			return schedule{}, err
		}
	}
	return toward(o.Epsilon, sizes, p.inequality, p.scope, delta), nil
}

func (o PSPOptions) record(options map[string]any) {
	options["epsilon"], options["reuse"] = o.Epsilon, o.Reuse
	if o.Schedule != nil {
		options["schedule"] = o.Schedule
	} else {
		options["start"], options["growth"] = cmp.Or(o.Start, defaultStart), cmp.Or(o.Growth, defaultGrowth)
	}
	if o.Deltas != nil {
		options["deltas"] = o.Deltas
	}
	if o.Budget > 0 {
		options["budget"] = o.Budget
	}
}
