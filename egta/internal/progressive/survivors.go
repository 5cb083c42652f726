package progressive

import (
	"cmp"
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/solve"
)

func allStrategies(shape *game.Shape) [][]bool {
	survivors := make([][]bool, len(shape.Roles()))
	for r, role := range shape.Roles() {
		survivors[r] = slices.Repeat([]bool{true}, len(role.Strategies))
	}
	return survivors
}

// pruneStrategies removes, again and again, each strategy that another surely
// beats against every surviving profile of the others. The profiles of the
// strategies that remain stay alive.
func (e *estimates) pruneStrategies(ctx context.Context, survivors [][]bool) {
	for removed := true; removed && ctx.Err() == nil; {
		removed = false
		for r, choices := range e.liveChoices() {
			removed = e.removeDominated(ctx, choices, survivors[r]) || removed
		}
		if removed {
			e.keepOnly(survivors)
		}
	}
}

// liveChoices gives, for each role, the cells of its choices against survivors,
// one choice after another.
func (e *estimates) liveChoices() [][]int32 {
	choices := make([][]int32, len(e.means.Shape().Roles()))
	e.means.Shape().EachChoice(func(r int, cells []int) bool {
		if slices.ContainsFunc(cells, func(cell int) bool { return e.alive[cell] }) {
			for _, cell := range cells {
				choices[r] = append(choices[r], int32(cell))
			}
		}
		return true
	})
	return choices
}

func (e *estimates) removeDominated(ctx context.Context, choices []int32, survives []bool) (removed bool) {
	at := func(choice, strategy int) game.Range { return e.interval(int(choices[choice+strategy])) }
	dominates := func(better, worse int) bool {
		for choice := 0; choice < len(choices); choice += len(survives) {
			if at(choice, better).Lo <= at(choice, worse).Hi {
				return false
			}
		}
		return true
	}
	// In this order a search can stop at the first rival that fails the first choice.
	rivals := marked(survives)
	slices.SortStableFunc(rivals, func(a, b int) int { return cmp.Compare(at(0, b).Lo, at(0, a).Lo) })
	for _, strategy := range rivals {
		for i := 0; survives[strategy] && ctx.Err() == nil && at(0, rivals[i]).Lo > at(0, strategy).Hi; i++ {
			if dominates(rivals[i], strategy) {
				survives[strategy], removed = false, true
			}
		}
	}
	return removed
}

func marked(marks []bool) (indices []int) {
	for i, mark := range marks {
		if mark {
			indices = append(indices, i)
		}
	}
	return indices
}

func (e *estimates) keepOnly(survivors [][]bool) {
	shape := e.means.Shape()
	var p game.Profile
	for index := range shape.Profiles() {
		cells := e.alive[index*shape.Width():][:shape.Width()]
		if !cells[0] {
			continue
		}
		p = shape.Profile(index, p)
		if slices.ContainsFunc(p, func(play game.Play) bool { return !survivors[play.Role][play.Strategy] }) {
			clear(cells)
		}
	}
}

// mixedEquilibria solves the empirical game of the surviving strategies, whose
// payoffs are all within epsilon of the truth.
func (e *estimates) mixedEquilibria(ctx context.Context, survivors [][]bool, epsilon float64) ([]empirical.Mixed, error) {
	kept := make([][]int, len(survivors))
	for r := range kept {
		kept[r] = marked(survivors[r])
	}
	restricted, err := e.means.Restrict(kept)
	if err != nil {
		return nil, err
	}
	solution, err := solve.Nash(ctx, restricted, solve.Options{})
	if err != nil {
		return nil, err
	}
	listed := make([]empirical.Mixed, len(solution.Equilibria))
	for i, found := range solution.Equilibria {
		mixture := make(game.Mixture, len(kept))
		for r, strategies := range kept {
			mixture[r] = make([]float64, len(survivors[r]))
			for position, strategy := range strategies {
				mixture[r][strategy] = found.Mixture[r][position]
			}
		}
		listed[i] = empirical.Mixed{Mixture: mixture, Payoffs: found.Payoffs, Regret: found.Regret, RegretBound: min(found.Regret+2*epsilon, e.bounds.Width())}
	}
	return listed, nil
}
