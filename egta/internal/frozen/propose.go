package frozen

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/solve"
)

const (
	firstDepth = 8
	// slack is the share of the tolerance that the empirical regret may keep.
	slack = 0.05
	// steady is the share of the tolerance within which a candidate's regret must
	// stay when the depth doubles.
	steady = 0.35
	// A deviation that falls short by clearlyBehind standard errors needs no more
	// samples. It still gets leastShare of the depth, in case it was only unlucky.
	clearlyBehind, leastShare = 2.5, 1.0 / 16
	// maxPasses bounds the subgames that are solved at one depth.
	maxPasses = 100
)

// errExhausted says that the candidate cannot be improved: the next samples would
// exceed the budget, or the solver keeps failing.
var errExhausted = errors.New("no better candidate can be proposed")

// A proposer looks for a mixed equilibrium with few queries, and promises nothing.
//
// It is the double oracle method on an empirical game. It solves a small subgame,
// samples the deviations from that solution, and adds the best responses to the
// subgame. The depth, which is the number of samples behind a deviation's payoff,
// doubles until the solution holds up. Only sampled profiles are stored.
type proposer struct {
	d     *driver.Driver
	shape *game.Shape
	// tolerance, like all payoffs here, is in widths of the range.
	tolerance float64
	// payoffs has the samples of each cell, a prefix of one stream of conditions.
	payoffs   *empirical.Sparse[betting.Moments]
	candidate game.Mixture
	// depth is the number of samples wanted behind a deviation's payoff.
	depth                      float64
	queries, samples, failures int
	// active counts the payoffs that bear on the candidate's regret.
	active int
	// spread pools the variance of all cells.
	spread betting.Spread
}

// newProposer starts from everybody's first strategy.
func newProposer(d *driver.Driver) *proposer {
	shape := d.Source.Game.Shape()
	p := &proposer{
		d: d, shape: shape, tolerance: d.Target / d.Source.Range.Width(),
		payoffs: empirical.NewSparse[betting.Moments](shape), depth: firstDepth / 2,
	}
	for _, role := range shape.Roles() {
		chances := make([]float64, len(role.Strategies))
		chances[0] = 1
		p.candidate = append(p.candidate, chances)
	}
	return p
}

// mean is a sampled cell's payoff.
func (p *proposer) mean(c cell) float64 {
	return p.payoffs.At(int(c.profile))[c.play].Position(p.d.Source.Range)
}

// refine samples more deeply and improves the candidate, with at most budget
// queries in all. ready says that the previous candidate stood up to the new
// samples, so that the present one, which has used them, is worth verifying.
func (p *proposer) refine(ctx context.Context, budget int) (ready bool, err error) {
	p.depth *= 2
	first := p.queries == 0
	kept := supportOf(p.candidate)
	for pass := 0; ; pass++ {
		deviations, err := p.sampleDeviations(budget)
		if err != nil {
			return false, err
		}
		regret := 0.0
		for role, payoffs := range deviations {
			best := slices.Index(payoffs, slices.Max(payoffs))
			gain := payoffs[best] - meanUnder(p.candidate[role], payoffs)
			if regret = max(regret, gain); gain > p.tolerance*slack && !slices.Contains(kept[role], best) {
				kept[role] = append(kept[role], best)
			}
		}
		if pass == 0 {
			ready = !first && regret <= steady*p.tolerance
		}
		// While the depth is far too low, a close solution would only chase noise.
		noise := math.Sqrt(p.variance()/p.depth) - p.tolerance/2
		if regret <= max(p.tolerance*slack, noise) || pass == maxPasses {
			return ready, nil
		}
		if err := p.solve(ctx, kept, budget); errors.Is(err, errUnsolved) {
			return false, nil
		} else if err != nil {
			return false, err
		}
	}
}

func supportOf(m game.Mixture) [][]int {
	support := make([][]int, len(m))
	for role, chances := range m {
		for strategy, chance := range chances {
			if chance > 0 {
				support[role] = append(support[role], strategy)
			}
		}
	}
	return support
}

func meanUnder(chances, payoffs []float64) float64 {
	mean := 0.0
	for strategy, chance := range chances {
		mean += float64(chance * payoffs[strategy])
	}
	return mean
}

func (p *proposer) variance() float64 { return p.spread.Variance(betting.PriorVariance, 1) }

// depths is the number of samples wanted behind each deviation's payoff: the
// full depth, or enough to tell that it falls well short of the best.
func (p *proposer) depths(deviations [][]float64) [][]float64 {
	depths := make([][]float64, len(deviations))
	for role, payoffs := range deviations {
		staying := meanUnder(p.candidate[role], payoffs)
		for strategy, payoff := range payoffs {
			depth := p.depth
			if gap := staying - payoff; gap > 0 && p.candidate[role][strategy] == 0 {
				depth = min(depth, max(depth*leastShare, clearlyBehind*clearlyBehind*p.variance()/(gap*gap)))
			}
			depths[role] = append(depths[role], depth)
		}
	}
	return depths
}

// needed guesses at the queries in all that proposing and verifying a mixture
// take, for a regret: about five times what one test of the active payoffs
// would. It is only shown to the user.
func (p *proposer) needed(regret float64) float64 {
	tie := betting.Forecast{Variance: p.variance()}
	return float64(5 * float64(p.active) / float64(p.shape.Width()) * tie.Needed(0, regret/p.d.Source.Range.Width(), 1))
}

// errUnsolved is worth another try, since more samples make another game.
var errUnsolved = errors.New("the solver found no equilibrium")

const (
	maxFailures = 4
	// resolution is the number of whole units in the tolerance. Exact solvers are
	// much quicker on small whole numbers.
	resolution = 1000
)

// solve makes the candidate an equilibrium of the empirical game restricted to
// the kept strategies.
func (p *proposer) solve(ctx context.Context, kept [][]int, budget int) error {
	table, err := p.subgame(kept, budget)
	if err != nil {
		return err
	}
	solution, err := solve.Nash(ctx, table, solve.Options{One: true})
	if err != nil {
		if p.failures++; p.failures == maxFailures {
			return cmp.Or(ctx.Err(), errExhausted)
		}
		return cmp.Or(ctx.Err(), errUnsolved)
	}
	candidate := make(game.Mixture, len(kept))
	for role, chances := range solution.Equilibria[0].Mixture {
		candidate[role] = make([]float64, len(p.candidate[role]))
		for k, chance := range chances {
			candidate[role][kept[role][k]] = chance
		}
	}
	p.candidate = candidate
	return nil
}

// subgame sorts the kept strategies, and gives each of their profiles a sample.
func (p *proposer) subgame(kept [][]int, budget int) (*game.Table, error) {
	roles := slices.Clone(p.shape.Roles())
	for r, role := range roles {
		slices.Sort(kept[r])
		roles[r].Strategies = nil
		for _, strategy := range kept[r] {
			roles[r].Strategies = append(roles[r].Strategies, role.Strategies[strategy])
		}
	}
	shape, err := game.NewShape(roles...)
	if err != nil {
		return nil, err
	}
	table, err := game.NewTable(shape)
	if err != nil {
		return nil, err
	}
	whole, wanted := make([]game.Profile, shape.Profiles()), demand{}
	for index := range whole {
		whole[index] = shape.Profile(index, nil)
		for k, play := range whole[index] {
			whole[index][k].Strategy = kept[play.Role][play.Strategy]
		}
		wanted[p.payoffs.Add(whole[index])] = 1
	}
	if err := p.fill(wanted, budget); err != nil {
		return nil, err
	}
	for index, profile := range whole {
		number := int32(p.payoffs.Add(profile))
		for k := range profile {
			table.Set(index*shape.Width()+k, math.Round(p.mean(cell{number, int32(k)})/p.tolerance*resolution))
		}
	}
	return table, nil
}
