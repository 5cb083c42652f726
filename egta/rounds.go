package egta

import (
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/origin"
)

// progressive samples in rounds until its radius reaches epsilon. GS and PSP are
// both runs of it: GS prunes only when it has finished.
type progressive struct {
	*estimates
	result     *Result
	source     sample.Source
	inequality inequality
	schedule   schedule
	moments    sample.Moments

	epsilon        float64
	budget         int
	pruning, reuse bool

	// active marks the cells that the next round samples, and scope counts those
	// that the first one does.
	active []bool
	scope  int
	// drawn counts the conditions used so far, and had those in moments.
	drawn, had int
}

// settings are what GS and PSP are both told.
type settings struct {
	method string
	bound  Bound
	mixed  bool
	delta  float64
	seed   uint64
	bounds *game.Range
}

// newProgressive checks the settings. The caller then plans the schedule.
func newProgressive(g game.Conditional, s settings) (*progressive, error) {
	delta, err := deltaOrDefault(s.delta)
	if err != nil {
		return nil, err
	}
	if err := g.Shape().Listable(); err != nil {
		return nil, err
	}
	p := &progressive{schedule: schedule{delta: delta}, scope: g.Shape().Payoffs()}
	if p.source, err = sourceOf(g, s.bounds); err != nil {
		return nil, err
	}
	if err := checkScale(p.source.Range); err != nil {
		return nil, err
	}
	if p.inequality, err = inequalityOf(s.bound, p.source); err != nil {
		return nil, err
	}
	if p.estimates, err = newEstimates(g.Shape(), p.source.Range); err != nil {
		return nil, err
	}
	p.active, p.moments = slices.Clone(p.alive), p.inequality.moments(len(p.alive))
	p.result = &Result{
		Method: s.method, Game: p.means, Seed: s.seed, Range: p.source.Range, Epsilon: math.Inf(1), Parameters: origin.Parameters(g),
		mixed: s.mixed, options: map[string]any{"bound": string(p.inequality.name), "pure": !s.mixed},
	}
	if s.mixed {
		p.result.survivors = allStrategies(g.Shape())
	}
	return p, nil
}

func (p *progressive) run(ctx context.Context) (*Result, error) {
	r := p.result
	for t := range p.schedule.sizes {
		profiles, payoffs := p.activeProfiles()
		size := p.affordable(t, len(profiles))
		if size == 0 {
			break
		}
		if err := p.round(ctx, profiles, payoffs, size, p.schedule.deltas[t]); err != nil {
			if ctx.Err() != nil {
				break
			}
			return nil, err
		}
		finished := t == len(p.schedule.sizes)-1 && size == p.schedule.sizes[t]
		if r.Converged = r.Epsilon <= p.epsilon || p.epsilon == 0 && finished; r.Converged {
			break
		}
	}
	p.conclude(ctx)
	return r, nil
}

func (p *progressive) activeProfiles() (profiles []int32, payoffs int) {
	width := p.means.Shape().Width()
	profiles = make([]int32, 0, p.means.Shape().Profiles())
	for cell, active := range p.active {
		if !active {
			continue
		}
		payoffs++
		if index := int32(cell / width); len(profiles) == 0 || profiles[len(profiles)-1] != index {
			profiles = append(profiles, index)
		}
	}
	return profiles, payoffs
}

// affordable is the size of round t within the budget, or 0 if there is to be no
// such round. A round is cut short only if it would still beat the one before,
// and if its size then owes nothing to the samples that it reads.
func (p *progressive) affordable(t, profiles int) int {
	size := p.schedule.sizes[t]
	if p.budget == 0 {
		return size
	}
	most := (p.budget - p.result.Queries) / profiles
	switch {
	case p.reuse && p.had+most >= size, !p.reuse && most >= size:
		return size
	case t == 0, !p.reuse && most > p.had:
		return most
	}
	return 0
}

// round brings each active payoff to size samples.
func (p *progressive) round(ctx context.Context, profiles []int32, payoffs, size int, delta float64) error {
	r := p.result
	if !p.reuse {
		p.moments.Reset()
		p.had = 0
	}
	fresh := size - p.had
	added, err := sample.Pass{
		Source: p.source, Profiles: profiles, Into: p.moments, Had: p.had,
		Conditions: game.Conditions{Seed: r.Seed, Stream: sample.Stream(r.Method), First: p.drawn, Count: fresh},
		Report: func(queries int) {
			r.Queries += queries
			reportProgress(ctx, Progress{r.Method, r.Queries, len(profiles)})
		},
	}.Run(ctx)
	if err != nil {
		if len(r.rounds) == 0 {
			p.salvage(profiles, added, size, delta)
		}
		return err
	}
	p.drawn, p.had = p.drawn+fresh, size
	r.Samples += payoffs * fresh
	if err := p.estimate(payoffs, delta); err != nil {
		return err
	}
	if p.pruning {
		p.narrow(ctx)
	} else {
		r.Epsilon = p.widest(p.active)
	}
	r.rounds = append(r.rounds, round{size, payoffs, r.Epsilon, r.Queries})
	r.Delta = p.schedule.spent(len(r.rounds))
	return nil
}

// estimate updates the active payoffs from their moments.
func (p *progressive) estimate(payoffs int, delta float64) error {
	if p.reuse {
		payoffs = p.scope // the samples that chose the active payoffs are read again
	}
	m, average := float64(p.had), 0.0
	for cell, signed := range p.moments.Signed {
		if p.active[cell] {
			average = max(average, math.Abs(signed)/m)
		}
	}
	radius := p.inequality.radius(average, float64(payoffs), m, delta)
	for cell, active := range p.active {
		if !active {
			continue
		}
		if p.moments.Scatter != nil {
			radius = p.inequality.radius(p.moments.Scatter[cell]/(m-1), float64(payoffs), m, delta)
		}
		sum := p.moments.Sum[cell]
		if blurred(sum, m, radius) {
			return errBlurred(sum/m, radius)
		}
		p.set(cell, sum, p.had, radius)
	}
	return nil
}

// salvage keeps the samples of a first round that was interrupted. After k of m
// samples, the martingale behind a radius ε that is fixed in advance gives
// ε(m+k)/2k at any stopping time. The adaptive radii give nothing.
func (p *progressive) salvage(profiles []int32, added func(int) int, size int, delta float64) {
	full, width := math.Inf(1), p.means.Shape().Width()
	if !p.inequality.adaptive() {
		full, p.result.Delta = p.inequality.worstRadius(p.scope, size, delta), delta
	}
	for i, index := range profiles {
		k := added(i)
		for cell := int(index) * width; k > 0 && cell < int(index+1)*width; cell++ {
			sum, radius := p.moments.Sum[cell], full*float64(size+k)/float64(2*k)
			if p.active[cell] && !blurred(sum, float64(k), radius) {
				p.set(cell, sum, k, radius)
				p.result.Samples += k
			}
		}
	}
	p.result.Epsilon = p.widest(p.active)
}

func (p *progressive) prune(ctx context.Context) {
	if p.result.mixed {
		p.pruneStrategies(ctx, p.result.survivors)
	} else {
		p.pruneResponses()
	}
}

// narrow stops sampling the payoffs that are pruned, or are accurate enough.
func (p *progressive) narrow(ctx context.Context) {
	p.prune(ctx)
	for cell, alive := range p.alive {
		p.active[cell] = alive && p.radius(cell) > p.epsilon
	}
	p.result.Epsilon = p.widest(p.alive)
}
