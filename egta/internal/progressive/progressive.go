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
	"github.com/nashbook/nashbook/egta/internal/driver"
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
	Rounds    []empirical.Round
	// Epsilon is the accuracy reached, and Spent the failure probability used.
	Epsilon, Spent   float64
	Queries, Samples int
	Converged        bool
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
	// pass is that of the latest round, and had counts the conditions in moments.
	pass sample.Pass
	had  int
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

// Sample runs the rounds and lists the equilibria. The Outcome holds even after
// an error, for the rounds that were finished.
func (p *Run) Sample(ctx context.Context) error {
	d := driver.New(ctx, driver.Settings{
		Method: p.method, Target: p.epsilon, Source: p.settings.Source, Seed: p.settings.Seed, Stream: sample.Stream(p.method), Budget: p.budget, Serial: true,
	})
	defer d.Close()
	d.Undecided, d.Bounds = func() int { return len(p.pass.Profiles) }, driver.Only(func() float64 { return p.Epsilon })
	d.Needed = func(epsilon float64) float64 { return p.needed(epsilon, d.Queries) }
	err := d.Run(func() *driver.Round { return p.next(ctx, d) }, func() bool { return p.Converged })
	if p.Queries = d.Queries; p.had == 0 && len(p.Rounds) == 0 && p.pass.Added != nil {
		p.salvage()
	}
	p.conclude(ctx)
	return err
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

// affordable is the size of round t where the budget pays for at most some conditions,
// or 0 if there is to be no such round.
// A round is cut short only if it would still beat the one before,
// and if its size then owes nothing to the samples that it reads.
func (p *Run) affordable(t, most int) int {
	size := p.schedule.sizes[t]
	if p.budget == 0 {
		return size
	}
	switch {
	case p.reuse && most >= size-p.had, !p.reuse && most >= size:
		return size
	case t == 0, !p.reuse && most > p.had:
		return most
	}
	return 0
}

// next plans the round that brings each active payoff to its size, or gives nil.
func (p *Run) next(ctx context.Context, d *driver.Driver) *driver.Round {
	t := len(p.Rounds)
	if t == len(p.schedule.sizes) {
		return nil
	}
	profiles, payoffs := p.activeProfiles()
	size := p.affordable(t, d.Room()/max(1, len(profiles)))
	if size == 0 {
		return nil
	}
	if !p.reuse {
		p.moments.Reset()
		p.had = 0
	}
	p.pass = sample.Pass{Profiles: profiles, Into: p.moments, Had: p.had, Conditions: d.Conditions(size - p.had)}
	return driver.Summed(&p.pass, func() {
		p.Samples, p.had = p.Samples+payoffs*(size-p.had), size
		if err := p.estimate(payoffs, p.schedule.deltas[t]); err != nil {
			d.Fail(err)
			return
		}
		if p.pruning {
			p.narrow(ctx)
		} else {
			p.Epsilon = p.widest(p.active)
		}
		p.Rounds = append(p.Rounds, empirical.Round{Samples: size, Active: payoffs, Radius: p.Epsilon, Queries: d.Queries})
		p.Spent = p.schedule.spent(len(p.Rounds))
		finished := t == len(p.schedule.sizes)-1 && size == p.schedule.sizes[t]
		p.Converged = p.Epsilon <= p.epsilon || p.epsilon == 0 && finished
	})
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
func (p *Run) salvage() {
	size, delta := p.pass.Conditions.Count, p.schedule.deltas[0]
	full, width := math.Inf(1), p.means.Shape().Width()
	if !p.inequality.adaptive() {
		full, p.Spent = p.inequality.worstRadius(p.scope, size, delta), delta
	}
	for i, index := range p.pass.Profiles {
		k := p.pass.Added(i)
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

// needed guesses at the further queries that an accuracy would take, if nothing
// more were pruned. 0 stands for the end of the schedule.
func (p *Run) needed(epsilon float64, made int) float64 {
	queries, had, spent := 0.0, p.had, 0
	if n := len(p.Rounds); n > 0 {
		spent = p.Rounds[n-1].Queries
	}
	for _, size := range p.schedule.sizes[len(p.Rounds):] {
		if !p.reuse {
			had = 0
		}
		queries, had = queries+float64(float64(len(p.pass.Profiles))*float64(size-had)), size
		radius := p.inequality.worstRadius(p.scope, size, p.schedule.deltas[len(p.Rounds)])
		if n := len(p.Rounds); n > 0 {
			radius = p.Epsilon * math.Sqrt(float64(p.Rounds[n-1].Samples)/float64(size))
		}
		if radius <= epsilon {
			if len(p.schedule.sizes) == 1 { // for another accuracy, GS would take another size
				queries = float64(queries * ((radius / epsilon) * (radius / epsilon)))
			}
			break
		}
	}
	return queries - float64(made-spent)
}
