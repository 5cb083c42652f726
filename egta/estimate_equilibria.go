package egta

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

// pureEquilibria lists every profile from which no deviation surely gains.
func (e *evidence) pureEquilibria(ctx context.Context) ([]PureEquilibrium, []doubt, error) {
	shape := e.log.Shape()
	bounds, refuted := make([]float64, shape.Profiles()), make([]bool, shape.Profiles())
	shape.EachChoice(func(_ int, cells []int) bool {
		floor, ceiling, nextCeiling := math.Inf(-1), math.Inf(-1), math.Inf(-1)
		for _, cell := range cells {
			floor = max(floor, e.lower.At(cell))
			ceiling, nextCeiling = max(ceiling, e.upper.At(cell)), max(nextCeiling, min(ceiling, e.upper.At(cell)))
		}
		for _, cell := range cells {
			index, rival := cell/shape.Width(), ceiling
			if e.upper.At(cell) == ceiling { // staying put is no deviation
				rival = nextCeiling
			}
			bounds[index] = max(bounds[index], rival-e.lower.At(cell))
			refuted[index] = refuted[index] || floor > e.upper.At(cell)
		}
		return ctx.Err() == nil
	})
	var order []int
	for index := range bounds {
		if !refuted[index] {
			order = append(order, index)
		}
	}
	regrets := e.means.Regrets()
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(unknownLast(regrets[a]), unknownLast(regrets[b])), cmp.Compare(bounds[a], bounds[b]), a-b)
	})
	listed, ranks := make([]PureEquilibrium, len(order)), make([]int, len(bounds))
	for i, index := range order {
		if ctx.Err() != nil {
			break
		}
		listed[i], ranks[index] = PureEquilibrium{shape.Profile(index, nil), regrets[index], bounds[index]}, i+1
	}
	return listed, e.pureDoubts(ranks), ctx.Err()
}

func unknownLast(regret float64) float64 {
	if math.IsNaN(regret) {
		return math.Inf(1)
	}
	return regret
}

// mixedEquilibria solves the empirical game. The middle of the range stands in for
// unknown payoffs only to propose mixtures: their bounds allow for the whole range.
func (e *evidence) mixedEquilibria(ctx context.Context) ([]MixedEquilibrium, []doubt, error) {
	guess := e.log.Means()
	fill(guess, e.limits.Lo+e.limits.Width()/2)
	solution, err := solve.Nash(ctx, guess, solve.Options{})
	if err != nil {
		return nil, nil, err
	}
	listed := make([]MixedEquilibrium, len(solution.Equilibria))
	for i, found := range solution.Equilibria {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		listed[i] = MixedEquilibrium{Mixture: found.Mixture, RegretBound: slices.Max(slices.Concat(e.gainCeilings(found.Mixture)...))}
		listed[i].Regret, listed[i].Payoffs = e.means.MixedRegret(found.Mixture)
	}
	slices.SortStableFunc(listed, func(a, b MixedEquilibrium) int { return cmp.Compare(a.RegretBound, b.RegretBound) })
	return listed, e.mixedDoubts(listed[0].Mixture), nil
}

// gainCeilings bounds what a player gains by leaving m for each strategy s. That
// gain is the sum over t ≠ s of m(t) × (payoff of s − payoff of t).
func (e *evidence) gainCeilings(m game.Mixture) [][]float64 {
	floors, gains := e.lower.DeviationPayoffs(m), e.upper.DeviationPayoffs(m)
	for r, chances := range m {
		stay := 0.0
		for t, chance := range chances {
			stay += float64(chance * floors[r][t])
		}
		for s, chance := range chances {
			gains[r][s] = max(0, float64((1-chance)*gains[r][s])-(stay-float64(chance*floors[r][s])))
		}
	}
	return gains
}
