package egta

import (
	"context"
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
)

// GSOptions configure GS. Give either Samples or Epsilon.
type GSOptions struct {
	// Samples is the number of conditions under which to sample each payoff.
	Samples int
	// Epsilon is the accuracy to reach.
	Epsilon float64
	Bound   Bound
	// Only, unless it is nil, picks the payoffs to estimate: that of each play of
	// a profile. The others stay unknown, and cost no δ.
	Only func(profile game.Profile, play int) bool
	// Mixed lists mixed equilibria of the empirical game in place of pure ones.
	Mixed bool
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range, unless it is nil, replaces the game's.
	Range *game.Range
}

// GS is global sampling (Areyan Viqueira, Cousins, Upfal and Greenwald, 2019):
// it samples every payoff equally. With probability at least 1 - Delta, every
// estimate is within the result's Epsilon of its payoff, every pure equilibrium
// is listed, and each listed profile has regret at most 4·Epsilon.
func GS(ctx context.Context, g game.Conditional, options GSOptions) (*Result, error) {
	p, err := planGS(g, options)
	if err != nil {
		return nil, err
	}
	return p.run(ctx)
}

func planGS(g game.Conditional, options GSOptions) (*progressive, error) {
	if err := checkEpsilon(options.Epsilon); err != nil {
		return nil, err
	}
	if (options.Samples == 0) == (options.Epsilon == 0) {
		return nil, errors.New("gs needs either samples or epsilon, and not both, as in gs(game, samples=1000)")
	}
	if options.Samples < 0 || options.Samples > maxSamples {
		return nil, fmt.Errorf("samples must be from 1 to 1e15, not %d", options.Samples)
	}
	p, err := newProgressive(g, settings{"gs", options.Bound, options.Mixed, options.Delta, options.Seed, options.Range})
	if err != nil {
		return nil, err
	}
	p.epsilon, p.reuse = options.Epsilon, true
	if options.Only != nil {
		if p.restrict(options.Only); p.scope == 0 {
			return nil, errors.New("gs was given no payoff to estimate")
		}
	}
	if options.Samples > 0 {
		p.result.options["samples"] = options.Samples
		p.schedule = finite([]int{options.Samples}, p.schedule.delta)
		return p, nil
	}
	p.result.options["epsilon"] = options.Epsilon
	fewest, err := p.inequality.fewestSamples(p.scope, options.Epsilon, p.schedule.delta)
	if err != nil {
		return nil, err
	}
	if p.inequality.adaptive() {
		// No size is known to be enough and not wasteful, so the sample grows.
		p.schedule = toward(options.Epsilon, geometric(fewest, 1.5), p.inequality, p.scope, p.schedule.delta)
	} else {
		p.schedule = finite([]int{fewest}, p.schedule.delta)
	}
	return p, nil
}

func (p *progressive) restrict(only func(game.Profile, int) bool) {
	shape := p.means.Shape()
	var profile game.Profile
	for index := range shape.Profiles() {
		profile = shape.Profile(index, profile)
		for k := range profile {
			if !only(profile, k) {
				p.active[index*shape.Width()+k] = false
				p.scope--
			}
		}
	}
}
