package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/egta/solve"
)

// PureEquilibria lists every profile from which no deviation surely gains.
func (e *Evidence) PureEquilibria(ctx context.Context) ([]empirical.Pure, []Doubt, error) {
	shape := e.log.Shape()
	bounds, refuted := make([]float64, shape.Profiles()), make([]bool, shape.Profiles())
	empirical.EachChoice(shape, nil, e.Bounds, func(cells []int, intervals []game.Range, choice empirical.Choice) bool {
		for s, cell := range cells {
			index := cell / shape.Width()
			bounds[index], refuted[index] = max(bounds[index], choice.GainBound(intervals[s])), refuted[index] || choice.Beats(intervals[s])
		}
		return ctx.Err() == nil
	})
	var order []int
	for index := range bounds {
		if !refuted[index] {
			order = append(order, index)
		}
	}
	regrets, promise := e.Means.Regrets(), e.likelyRegrets()
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(promise[a], promise[b]), cmp.Compare(bounds[a], bounds[b]), a-b)
	})
	listed, ranks := make([]empirical.Pure, len(order)), make([]int, len(bounds))
	for i, index := range order {
		if ctx.Err() != nil {
			break
		}
		listed[i], ranks[index] = empirical.Pure{Index: index, Regret: regrets[index], RegretBound: bounds[index]}, i+1
	}
	return listed, e.pureDoubts(ranks), ctx.Err()
}

// likelyRegrets orders the profiles, and promises nothing. It is the regret in the
// empirical game where that is known. Otherwise it is halfway between the greatest
// gain that was seen and the greatest with the unknown payoffs guessed.
func (e *Evidence) likelyRegrets() []float64 {
	shape, guessed := e.log.Shape(), e.guessedByStrength()
	regrets, seen := guessed.Regrets(), make([]float64, shape.Profiles())
	shape.EachChoice(func(_ int, cells []int) bool {
		best := math.Inf(-1)
		for _, cell := range cells {
			if mean := e.Means.At(cell); mean > best {
				best = mean
			}
		}
		for _, cell := range cells {
			index := cell / shape.Width()
			seen[index] = max(seen[index], best-e.Means.At(cell))
		}
		return true
	})
	for index, gain := range seen {
		if gain < regrets[index] { // and not NaN, as for a profile that was never played
			regrets[index] = (regrets[index] + gain) / 2
		}
	}
	return regrets
}

// guessedByStrength takes an unknown payoff to be its strategy's mean payoff
// elsewhere, moved by how far the known strategies are from theirs in that choice.
func (e *Evidence) guessedByStrength() *game.Table {
	shape, guessed, middle := e.log.Shape(), e.log.Means(), e.guesses()
	type tally struct{ sum, count float64 }
	strengths := make([][]tally, len(shape.Roles()))
	for r, role := range shape.Roles() {
		strengths[r] = make([]tally, len(role.Strategies))
	}
	shape.EachChoice(func(r int, cells []int) bool {
		for s, cell := range cells {
			if mean := e.Means.At(cell); !math.IsNaN(mean) {
				strengths[r][s] = tally{strengths[r][s].sum + mean, strengths[r][s].count + 1}
			}
		}
		return true
	})
	strength := func(r, s int) float64 {
		if t := strengths[r][s]; t.count > 0 {
			return t.sum / t.count
		}
		return middle(r)
	}
	shape.EachChoice(func(r int, cells []int) bool {
		var shift tally
		for s, cell := range cells {
			if mean := e.Means.At(cell); !math.IsNaN(mean) {
				shift = tally{shift.sum + mean - strength(r, s), shift.count + 1}
			}
		}
		for s, cell := range cells {
			if math.IsNaN(guessed.At(cell)) {
				guessed.Set(cell, strength(r, s)+shift.sum/max(shift.count, 1))
			}
		}
		return true
	})
	return guessed
}

// MixedEquilibria solves the empirical game. A guess stands in for unknown
// payoffs only to propose mixtures: their bounds allow for the whole range.
func (e *Evidence) MixedEquilibria(ctx context.Context) ([]empirical.Mixed, []Doubt, error) {
	guess := e.log.Means()
	fill(guess, e.guesses())
	solution, err := solve.Nash(ctx, guess, solve.Options{})
	if err != nil {
		return nil, nil, err
	}
	listed := make([]empirical.Mixed, len(solution.Equilibria))
	for i, found := range solution.Equilibria {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		listed[i] = empirical.Mixed{Mixture: found.Mixture, RegretBound: slices.Max(slices.Concat(e.gainCeilings(found.Mixture)...))}
		listed[i].Regret, listed[i].Payoffs = e.Means.MixedRegret(found.Mixture)
	}
	slices.SortStableFunc(listed, func(a, b empirical.Mixed) int { return cmp.Compare(a.RegretBound, b.RegretBound) })
	return listed, e.mixedDoubts(listed[0].Mixture), nil
}

// gainCeilings bounds what a player gains by leaving m for each strategy s. That
// gain is the sum over t ≠ s of m(t) × (payoff of s − payoff of t).
func (e *Evidence) gainCeilings(m game.Mixture) [][]float64 {
	floors, gains := e.lower.DeviationPayoffs(m), e.upper.DeviationPayoffs(m)
	for r, chances := range m {
		stay := 0.0
		for t, chance := range chances {
			if chance > 0 {
				stay += float64(chance * floors[r][t])
			}
		}
		for s, chance := range chances {
			switch {
			case chance == 1:
				gains[r][s] = 0
			case math.IsInf(stay, -1):
				gains[r][s] = math.Inf(1)
			case chance == 0:
				gains[r][s] = max(0, gains[r][s]-stay)
			default:
				gains[r][s] = max(0, float64((1-chance)*gains[r][s])-(stay-float64(chance*floors[r][s])))
			}
		}
	}
	return gains
}

// guesses gives the middle of a role's range or, if it has none, of its means.
func (e *Evidence) guesses() func(role int) float64 {
	seen := sample.NewExtent(len(e.limits))
	for _, cell := range e.log.Sampled() {
		seen.Add(roleOf(e.log.Shape(), cell), []float64{e.Means.At(cell)})
	}
	guesses := make([]float64, len(e.limits))
	for r, limits := range e.limits {
		if within := limits.Range; within.Bounded() {
			guesses[r] = within.Lo + within.Width()/2
		} else if within = seen.Of(r); within.Width() >= 0 {
			guesses[r] = within.Lo + within.Width()/2
		}
	}
	return func(role int) float64 { return guesses[role] }
}
