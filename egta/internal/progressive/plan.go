package progressive

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// GS plans global sampling, with either a number of samples or an epsilon to
// reach. only, unless it is nil, picks the payoffs to estimate.
func GS(s Settings, samples int, epsilon float64, only func(game.Profile, int) bool) (*Run, error) {
	if err := checkEpsilon(epsilon); err != nil {
		return nil, err
	}
	if (samples == 0) == (epsilon == 0) {
		return nil, errors.New("gs needs either samples or epsilon, and not both, as in gs(game, samples=1000)")
	}
	if samples < 0 || samples > maxSamples {
		return nil, fmt.Errorf("samples must be from 1 to 1e15, not %d", samples)
	}
	p, err := newRun("gs", s)
	if err != nil {
		return nil, err
	}
	p.epsilon, p.reuse = epsilon, true
	if only != nil {
		if p.restrict(only); p.scope == 0 {
			return nil, errors.New("gs was given no payoff to estimate")
		}
	}
	if samples > 0 {
		p.schedule = finite([]int{samples}, s.Delta)
		return p, nil
	}
	fewest, err := p.inequality.fewestSamples(p.scope, epsilon, s.Delta)
	if err != nil {
		return nil, err
	}
	if p.inequality.adaptive() {
		// No size is known to be enough and not wasteful, so the sample grows.
		p.schedule = toward(epsilon, geometric(fewest, 1.5), p.inequality, p.scope, s.Delta)
	} else {
		p.schedule = finite([]int{fewest}, s.Delta)
	}
	return p, nil
}

func (p *Run) restrict(only func(game.Profile, int) bool) {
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

// Rounds are the settings of PSP alone, as egta.PSPOptions describes them.
type Rounds struct {
	Epsilon  float64
	Start    int
	Growth   float64
	Schedule []int
	Deltas   []float64
	Reuse    bool
	Budget   int
}

// PSP plans progressive sampling with pruning.
func PSP(s Settings, o Rounds) (*Run, error) {
	if err := o.check(s.Bound); err != nil {
		return nil, err
	}
	p, err := newRun("psp", s)
	if err != nil {
		return nil, err
	}
	p.epsilon, p.budget, p.reuse, p.pruning = o.Epsilon, o.Budget, o.Reuse, true
	if p.schedule, err = o.schedule(p); err != nil {
		return nil, err
	}
	return p, nil
}

func (o Rounds) check(bound string) error {
	switch {
	case o.Epsilon == 0 && o.Schedule == nil && o.Deltas == nil && o.Budget == 0:
		return errors.New("psp needs an epsilon above 0, a schedule or a budget, or it would never stop")
	case o.Start < 0 || o.Start > maxSamples:
		return fmt.Errorf("start must be from 1 to 1e15, not %d", o.Start)
	case !(o.Growth >= minGrowth):
		return fmt.Errorf("growth must be at least %v, not %s", minGrowth, wording.Number(o.Growth))
	case o.Budget < 0:
		return fmt.Errorf("a budget cannot be %d queries", o.Budget)
	case o.Reuse && bound == rademacher:
		return errors.New("the Rademacher bound cannot reuse samples: it would need new samples of the pruned payoffs too")
	}
	return checkEpsilon(o.Epsilon)
}

func (o Rounds) schedule(p *Run) (schedule, error) {
	delta := p.settings.Delta
	if o.Schedule != nil {
		return given(o.Schedule, o.Deltas, delta)
	}
	sizes := geometric(o.Start, o.Growth)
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

func checkEpsilon(epsilon float64) error {
	if !(0 <= epsilon && epsilon < math.Inf(1)) {
		return fmt.Errorf("epsilon must be a number above 0, not %s", wording.Number(epsilon))
	}
	return nil
}

const minGrowth = 1.01

// A schedule gives each round its number of samples and its share of δ. It is
// fixed before any sample is drawn.
type schedule struct {
	sizes  []int
	deltas []float64
	// delta is the sum of the shares, had the schedule no end.
	delta float64
}

// geometric lists start, start·growth, … up to maxSamples.
func geometric(start int, growth float64) []int {
	var sizes []int
	for exact, last := float64(start), 0; exact <= maxSamples; exact *= growth {
		last = max(last+1, int(math.Round(exact)))
		sizes = append(sizes, last)
	}
	return sizes
}

// finite shares δ equally.
func finite(sizes []int, delta float64) schedule {
	deltas := make([]float64, len(sizes))
	for t := range deltas {
		deltas[t] = delta / float64(len(sizes))
	}
	return schedule{sizes, deltas, delta}
}

// infinite gives round t the share δ/(t(t+1)). The shares add up to δ, and cost
// late rounds far less than halving would.
func infinite(sizes []int, delta float64) schedule {
	deltas := make([]float64, len(sizes))
	for t := range deltas {
		deltas[t] = delta / float64((t+1)*(t+2))
	}
	return schedule{sizes, deltas, delta}
}

// toward ends the sizes at the first round that is sure to reach epsilon, where
// there is one.
func toward(epsilon float64, sizes []int, in inequality, payoffs int, delta float64) schedule {
	last := sort.Search(len(sizes), func(t int) bool { return in.worstRadius(payoffs, sizes[t], delta/float64(t+1)) <= epsilon })
	if last == len(sizes) {
		return infinite(sizes, delta)
	}
	return finite(sizes[:last+1], delta)
}

// given checks a user's sizes and shares. Without shares, δ is shared equally.
func given(sizes []int, deltas []float64, delta float64) (schedule, error) {
	if len(sizes) == 0 {
		return schedule{}, errors.New("a schedule needs at least one round")
	}
	for t, size := range sizes {
		if size < 1 || size > maxSamples || t > 0 && size <= sizes[t-1] {
			return schedule{}, fmt.Errorf("a schedule's sample sizes must rise, from 1 to at most 1e15, but round %d has %d", t+1, size)
		}
	}
	if deltas == nil {
		return finite(sizes, delta), nil
	}
	if len(deltas) != len(sizes) {
		return schedule{}, fmt.Errorf("the schedule has %s, but deltas has %d", wording.Count(len(sizes), "round", "rounds"), len(deltas))
	}
	total := 0.0
	for _, share := range deltas {
		if total += share; !(share > 0 && total < 1) {
			return schedule{}, errors.New("deltas must each be above 0, and add up to less than 1")
		}
	}
	return schedule{sizes, deltas, total}, nil
}

// spent is the failure probability of the first rounds.
func (s schedule) spent(rounds int) float64 {
	total := 0.0
	for _, share := range s.deltas[:rounds] {
		total += share
	}
	if total > s.delta*(1-1e-12) {
		return s.delta // equal shares need not add up to δ in floating point
	}
	return total
}
