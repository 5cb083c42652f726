package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/progressive"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Bound names the inequality that GS or PSP takes its radii from.
type Bound string

const (
	// Hoeffding needs only the range. It is the default.
	Hoeffding Bound = "hoeffding"
	// Rademacher does not grow with the size of a game whose noise is shared.
	Rademacher Bound = "rademacher"
	// Bennett gives each payoff its own radius, from its sample variance.
	Bennett Bound = "bennett"
	// SubGaussian takes the tails from the declared noise, and needs no range.
	SubGaussian Bound = "subgaussian"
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
	g, _ = open(g)
	p, err := planGS(g, options)
	if err != nil {
		return nil, err
	}
	return p.run(ctx)
}

func planGS(g game.Conditional, o GSOptions) (*roundsPlan, error) {
	p, err := newRoundsPlan(g, "gs", o.Bound, o.Mixed, o.Delta, o.Seed, o.Range)
	if err != nil {
		return nil, err
	}
	if o.Samples > 0 {
		p.result.options["samples"] = o.Samples
	} else {
		p.result.options["epsilon"] = o.Epsilon
	}
	p.engine, err = progressive.GS(p.settings, o.Samples, o.Epsilon, o.Only)
	return p, err
}

const defaultStart, defaultGrowth = 100, 2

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
	g, _ = open(g)
	p, err := planPSP(g, options)
	if err != nil {
		return nil, err
	}
	return p.run(ctx)
}

func planPSP(g game.Conditional, o PSPOptions) (*roundsPlan, error) {
	p, err := newRoundsPlan(g, "psp", o.Bound, o.Mixed, o.Delta, o.Seed, o.Range)
	if err != nil {
		return nil, err
	}
	o.Start, o.Growth = cmp.Or(o.Start, defaultStart), cmp.Or(o.Growth, defaultGrowth)
	o.record(p.result.options)
	p.engine, err = progressive.PSP(p.settings, progressive.Rounds{
		Epsilon: o.Epsilon, Start: o.Start, Growth: o.Growth, Schedule: o.Schedule, Deltas: o.Deltas, Reuse: o.Reuse, Budget: o.Budget,
	})
	return p, err
}

func (o PSPOptions) record(options map[string]any) {
	options["epsilon"], options["reuse"] = o.Epsilon, o.Reuse
	if o.Schedule != nil {
		options["schedule"] = o.Schedule
	} else {
		options["start"], options["growth"] = o.Start, o.Growth
	}
	if o.Deltas != nil {
		options["deltas"] = o.Deltas
	}
	if o.Budget > 0 {
		options["budget"] = o.Budget
	}
}

// A roundsPlan is a run of GS or PSP that is ready to start, and the result that
// it will fill in.
type roundsPlan struct {
	settings progressive.Settings
	engine   *progressive.Run
	result   *Result
}

func newRoundsPlan(g game.Conditional, method string, bound Bound, mixed bool, delta float64, seed uint64, bounds *game.Range) (*roundsPlan, error) {
	s := progressive.Settings{Bound: string(cmp.Or(bound, Hoeffding)), Mixed: mixed, Seed: seed}
	var err error
	if s.Delta, err = deltaOrDefault(delta); err != nil {
		return nil, err
	}
	if s.Source, err = sourceOf(g, bounds); err != nil {
		return nil, err
	}
	result := newResult(method, g, mixed)
	result.Seed, result.Range, result.exhaustive, result.options["bound"] = seed, s.Source.Range, !mixed, s.Bound
	return &roundsPlan{settings: s, result: result}, nil
}

func (p *roundsPlan) run(ctx context.Context) (*Result, error) {
	r, e := p.result, p.engine
	err := e.Sample(ctx)
	if errors.Is(err, progressive.ErrRounding) {
		return nil, err
	} else if ctx.Err() != nil {
		err = nil
	}
	r.Epsilon, r.Delta, r.Queries, r.Samples, r.Converged, r.survivors = e.Epsilon, e.Spent, e.Queries, e.Samples, e.Converged, e.Survivors
	r.rounds = e.Rounds
	for _, done := range e.Rounds {
		r.history = append(r.history, driver.BoundAt{Queries: done.Queries, Bounds: game.Range{Lo: 4 * done.Radius, Hi: 4 * done.Radius}})
	}
	radius, samples := e.Roughest()
	r.setTable(densePayoffs{e.Means(), e.Intervals()}, worstCase{radius, samples})
	if r.list(nil, e.Mixed); !r.mixed {
		places, count := e.Unpruned()
		add := r.lister(count)
		for index, place := range places {
			if place >= 0 {
				add(empirical.Pure{Index: index})
			}
		}
		e.EachGain(places, func(place int32, gain, bound float64) {
			listed := &r.Pure[place]
			listed.Regret, listed.RegretBound = max(listed.Regret, gain), max(listed.RegretBound, bound)
		})
	}
	if e.Unsolved != nil {
		r.advice = "The empirical game is unsolved: " + e.Unsolved.Error() + ". The surviving strategies are in .survivors."
	}
	r.Guarantee = p.guarantee()
	return concluded(ctx, r, r.Samples, err)
}

func (p *roundsPlan) guarantee() string {
	r := p.result
	which := "every payoff"
	if r.Method == "psp" {
		which = "every unpruned payoff"
	} else if p.engine.Partial() {
		which = "every sampled payoff"
	}
	accuracy := which + " is within " + wording.AtMost(r.Epsilon) + " of its estimate"
	if math.IsInf(r.Epsilon, 1) {
		accuracy = "every payoff is within its interval"
	}
	worst := 0.0
	for _, listed := range r.Pure {
		worst = max(worst, listed.RegretBound)
	}
	for _, listed := range r.Mixed {
		worst = max(worst, listed.RegretBound)
	}
	opening := "With probability at least " + wording.Confidence(p.engine.Delta()) + ", " + accuracy
	switch {
	case r.mixed && r.Mixed == nil:
		return opening + ", and every equilibrium uses only the surviving strategies."
	case r.mixed && math.IsInf(worst, 1):
		return opening + ", and every equilibrium uses only the surviving strategies. The run ended before it could bound the regret."
	case math.IsInf(worst, 1):
		return opening + ", and every pure equilibrium is listed. The run ended before it could bound the regret of all that is listed."
	case r.mixed:
		return fmt.Sprintf("%s, every equilibrium uses only the surviving strategies, and each listed mixture has regret at most %s.", opening, wording.AtMost(worst))
	case r.Pure == nil:
		return opening + ", and the game has no pure equilibrium."
	}
	return fmt.Sprintf("%s, every pure equilibrium is listed, and each listed profile has regret at most %s.", opening, wording.AtMost(worst))
}
