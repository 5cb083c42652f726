package propose

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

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
func (p *Proposer) solve(ctx context.Context, kept [][]int, budget int) error {
	table, err := p.subgame(ctx, kept, budget)
	if err != nil {
		return err
	}
	solution, err := solve.Nash(ctx, table, solve.Options{One: true})
	if err != nil {
		if p.failures++; p.failures == maxFailures {
			return cmp.Or(ctx.Err(), ErrExhausted)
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
func (p *Proposer) subgame(ctx context.Context, kept [][]int, budget int) (*game.Table, error) {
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
	if err := p.fill(ctx, wanted, budget); err != nil {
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
