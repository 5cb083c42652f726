// Package progressive is the engine of GS and PSP. Both sample payoffs in rounds
// until a confidence radius reaches epsilon. PSP prunes after each round, and GS
// only after the last. docs/proofs/sampling.md proves their guarantees.
package progressive

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

// Settings are what GS and PSP are both told.
type Settings struct {
	Source sample.Source
	// Bound names the inequality that gives the radii. "" means Hoeffding's.
	Bound string
	Mixed bool
	Delta float64
	Seed  uint64
}

// An Outcome is what a run found.
type Outcome struct {
	Mixed []empirical.Mixed
	// Unsolved says why a run for mixed equilibria lists none.
	Unsolved error
	// Survivors marks, for each role, the strategies that dominance has left. It
	// is nil in a run for pure equilibria.
	Survivors [][]bool
	Rounds    []Round
	// Epsilon is the accuracy reached, and Spent the failure probability used.
	Epsilon, Spent   float64
	Queries, Samples int
	Converged        bool
}

// A Round gives each of the Active payoffs some Samples. Queries counts all so far.
type Round struct {
	Samples, Active int
	Radius          float64
	Queries         int
}

// A Run is one run of GS or PSP.
type Run struct {
	Outcome
	*estimates
	settings   Settings
	method     string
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

// newRun checks the settings. The caller then plans the schedule.
func newRun(method string, s Settings) (*Run, error) {
	shape := s.Source.Game.Shape()
	if err := shape.Listable(); err != nil {
		return nil, err
	}
	if err := checkScale(s.Source.Range); err != nil {
		return nil, err
	}
	p := &Run{settings: s, method: method, scope: shape.Payoffs(), Outcome: Outcome{Epsilon: math.Inf(1)}}
	var err error
	if p.inequality, err = inequalityOf(s.Bound, s.Source); err != nil {
		return nil, err
	}
	if p.estimates, err = newEstimates(shape, s.Source.Range); err != nil {
		return nil, err
	}
	p.active, p.moments = slices.Clone(p.alive), p.inequality.moments(len(p.alive))
	if s.Mixed {
		p.Survivors = allStrategies(shape)
	}
	return p, nil
}

// Progress is told the queries so far, and the profiles that a round samples.
type Progress func(queries, profiles int)

// Sample runs the rounds and lists the equilibria. The Outcome holds even after
// an error, for the rounds that were finished.
func (p *Run) Sample(ctx context.Context, progress Progress) error {
	defer p.conclude(ctx)
	for t := range p.schedule.sizes {
		profiles, payoffs := p.activeProfiles()
		size := p.affordable(t, len(profiles))
		if size == 0 {
			break
		}
		if err := p.round(ctx, profiles, payoffs, size, p.schedule.deltas[t], progress); err != nil {
			return err
		}
		finished := t == len(p.schedule.sizes)-1 && size == p.schedule.sizes[t]
		if p.Converged = p.Epsilon <= p.epsilon || p.epsilon == 0 && finished; p.Converged {
			break
		}
	}
	return nil
}

// Means is the empirical game.
func (p *Run) Means() *game.Table { return p.means }

// Intervals bounds the payoff in each cell, and counts the samples behind it. It
// keeps none of the run's working memory.
func (p *Run) Intervals() func(cell int) (game.Range, int) {
	e := p.estimates
	return func(cell int) (game.Range, int) { return e.interval(cell), e.precisionOf(cell).samples }
}

// Roughest gives the greatest radius and the fewest samples of any sampled payoff.
func (p *Run) Roughest() (radius float64, samples int) {
	if slices.Contains(p.kinds, commonPrecision) {
		radius, samples = p.common.radius, p.common.samples
	}
	for cell, own := range p.own {
		if p.kinds[cell] == ownPrecision {
			radius, samples = max(radius, own.radius), min(cmp.Or(samples, own.samples), own.samples)
		}
	}
	return radius, samples
}

// Delta is the failure probability of the whole schedule.
func (p *Run) Delta() float64 { return p.schedule.delta }

// ScaleRadii multiplies every radius, so that a test of the guarantee can show
// that it notices radii that are too small.
func (p *Run) ScaleRadii(factor float64) {
	radius := p.inequality.radius
	p.inequality.radius = func(statistic, payoffs, m, delta float64) float64 {
		return factor * radius(statistic, payoffs, m, delta)
	}
}

// Partial reports that only some payoffs were to be sampled.
func (p *Run) Partial() bool { return p.scope < p.means.Shape().Payoffs() }

func (p *Run) activeProfiles() (profiles []int32, payoffs int) {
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
func (p *Run) affordable(t, profiles int) int {
	size := p.schedule.sizes[t]
	if p.budget == 0 {
		return size
	}
	most := (p.budget - p.Queries) / profiles
	switch {
	case p.reuse && p.had+most >= size, !p.reuse && most >= size:
		return size
	case t == 0, !p.reuse && most > p.had:
		return most
	}
	return 0
}

// round brings each active payoff to size samples.
func (p *Run) round(ctx context.Context, profiles []int32, payoffs, size int, delta float64, progress Progress) error {
	if !p.reuse {
		p.moments.Reset()
		p.had = 0
	}
	fresh := size - p.had
	added, err := sample.Pass{
		Source: p.settings.Source, Profiles: profiles, Into: p.moments, Had: p.had,
		Conditions: game.Conditions{Seed: p.settings.Seed, Stream: sample.Stream(p.method), First: p.drawn, Count: fresh},
		Report: func(queries int) {
			p.Queries += queries
			progress(p.Queries, len(profiles))
		},
	}.Run(ctx)
	if err != nil {
		if len(p.Rounds) == 0 {
			p.salvage(profiles, added, size, delta)
		}
		return err
	}
	p.drawn, p.had = p.drawn+fresh, size
	p.Samples += payoffs * fresh
	if err := p.estimate(payoffs, delta); err != nil {
		return err
	}
	if p.pruning {
		p.narrow(ctx)
	} else {
		p.Epsilon = p.widest(p.active)
	}
	p.Rounds = append(p.Rounds, Round{size, payoffs, p.Epsilon, p.Queries})
	p.Spent = p.schedule.spent(len(p.Rounds))
	return nil
}

// estimate updates the active payoffs from their moments.
func (p *Run) estimate(payoffs int, delta float64) error {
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
func (p *Run) salvage(profiles []int32, added func(int) int, size int, delta float64) {
	full, width := math.Inf(1), p.means.Shape().Width()
	if !p.inequality.adaptive() {
		full, p.Spent = p.inequality.worstRadius(p.scope, size, delta), delta
	}
	for i, index := range profiles {
		k := added(i)
		for cell := int(index) * width; k > 0 && cell < int(index+1)*width; cell++ {
			sum, radius := p.moments.Sum[cell], full*float64(size+k)/float64(2*k)
			if p.active[cell] && !blurred(sum, float64(k), radius) {
				p.set(cell, sum, k, radius)
				p.Samples += k
			}
		}
	}
	p.Epsilon = p.widest(p.active)
}

func (p *Run) prune(ctx context.Context) {
	if p.settings.Mixed {
		p.pruneStrategies(ctx, p.Survivors)
	} else {
		p.pruneResponses()
	}
}

// narrow stops sampling the payoffs that are pruned, or are accurate enough.
func (p *Run) narrow(ctx context.Context) {
	p.prune(ctx)
	for cell, alive := range p.alive {
		p.active[cell] = alive && p.radius(cell) > p.epsilon
	}
	p.Epsilon = p.widest(p.alive)
}

// solveAfterInterrupt is how long an interrupted run may still look for mixed
// equilibria.
const solveAfterInterrupt = 300 * time.Millisecond

// conclude prunes, and lists any mixed equilibria.
func (p *Run) conclude(ctx context.Context) {
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), solveAfterInterrupt)
		defer cancel()
	}
	if !p.pruning || len(p.Rounds) == 0 {
		p.prune(ctx)
	}
	if !p.settings.Mixed {
		return
	}
	if epsilon := p.widest(p.alive); !math.IsInf(epsilon, 1) {
		if p.Mixed, p.Unsolved = p.mixedEquilibria(ctx, p.Survivors, epsilon); p.Unsolved != nil {
			p.Converged = p.Converged && ctx.Err() == nil
		}
	}
}

// Needed guesses at the further queries that an accuracy would take, if nothing
// more were pruned. 0 stands for the end of the schedule.
func (p *Run) Needed(epsilon float64, profiles int) float64 {
	queries, had, spent := 0.0, p.had, 0
	if n := len(p.Rounds); n > 0 {
		spent = p.Rounds[n-1].Queries
	}
	for _, size := range p.schedule.sizes[len(p.Rounds):] {
		if !p.reuse {
			had = 0
		}
		queries, had = queries+float64(profiles)*float64(size-had), size
		radius := p.inequality.worstRadius(p.scope, size, p.schedule.deltas[len(p.Rounds)])
		if n := len(p.Rounds); n > 0 {
			radius = p.Epsilon * math.Sqrt(float64(p.Rounds[n-1].Samples)/float64(size))
		}
		if radius <= epsilon {
			if len(p.schedule.sizes) == 1 { // for another accuracy, GS would take another size
				queries *= (radius / epsilon) * (radius / epsilon)
			}
			break
		}
	}
	return queries - float64(p.Queries-spent)
}

// Target gives the accuracy to reach and the most queries to make. Either may be 0.
func (p *Run) Target() (epsilon float64, budget int) { return p.epsilon, p.budget }
