package solve

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

// DominanceOptions widen what counts as dominated. The zero value removes a
// strategy only if another is always strictly better, which loses no equilibrium.
type DominanceOptions struct {
	// Weak also counts a rival that is never worse and sometimes better. That can
	// remove equilibria.
	Weak bool
	// Mixed also counts a mixture as a rival.
	Mixed bool
}

// A Reduction is what iterated dominance leaves, and what it removed.
type Reduction struct {
	Game    *game.Table
	Removed []Removal
}

// A Removal is a strategy, numbered as in the original game, and its rival.
type Removal struct {
	// Round counts from 1.
	Round, Role, Strategy int
	// By is the probability of each of the role's strategies in the rival.
	By []float64
}

// maxDominance is the most strategies of one role that are compared in pairs.
const maxDominance = 5000

// Dominance removes every dominated strategy at once, round after round, until
// none is left.
func Dominance(ctx context.Context, t *game.Table, options DominanceOptions) (*Reduction, error) {
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	for _, role := range t.Shape().Roles() {
		if err := checkSize("dominance", len(role.Strategies), maxDominance, "strategies for a player"); err != nil {
			return nil, err
		}
	}
	e := eliminate(effort.New(ctx, effort.Unlimited), t, options)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return &Reduction{restrict(t, e.alive), e.removed}, nil
}

type elimination struct {
	judge
	budget  *effort.Budget
	options DominanceOptions
	cells   [][]int32
	removed []Removal
	alive   [][]bool
	// ruledOut marks the profiles that use a removed strategy.
	ruledOut []bool
	// cleared[r][s*k+t] counts the leading choices at which t is known to be good
	// enough against s. Choices only disappear, so no round needs to go back.
	cleared [][]int32
}

// eliminate stops early if the budget ends. What it has removed is still right.
func eliminate(budget *effort.Budget, t *game.Table, options DominanceOptions) *elimination {
	shape := t.Shape()
	e := &elimination{judge: newJudge(t), budget: budget, options: options, cells: choicesOf(shape), ruledOut: make([]bool, shape.Profiles())}
	for _, role := range shape.Roles() {
		e.alive, e.cleared = append(e.alive, slices.Repeat([]bool{true}, len(role.Strategies))), append(e.cleared, nil)
	}
	for round, before := 1, -1; len(e.removed) > before; round++ {
		before = len(e.removed)
		for r := range e.alive {
			e.findDominated(round, r)
		}
		for _, removal := range e.removed[before:] {
			e.alive[removal.Role][removal.Strategy] = false
			for choice := range slices.Chunk(e.cells[removal.Role], len(e.alive[removal.Role])) {
				e.ruledOut[int(choice[removal.Strategy])/shape.Width()] = true
			}
		}
	}
	return e
}

func (e *elimination) findDominated(round, r int) {
	k := len(e.alive[r])
	if k > maxDominance {
		return
	}
	if e.cleared[r] == nil {
		e.cleared[r] = make([]int32, k*k)
	}
	for s := 0; s < k && e.budget.Lasts(); s++ {
		if !e.alive[r][s] {
			continue
		}
		by := e.pureRival(r, s)
		if by == nil && e.options.Mixed {
			by = e.mixedRival(r, s)
		}
		if by != nil {
			e.removed = append(e.removed, Removal{round, r, s, by})
		}
	}
}

// possible reports whether a choice can still arise, given the cell in it of a
// surviving strategy.
func (e *elimination) possible(cell int32) bool { return !e.ruledOut[int(cell)/e.Shape().Width()] }

func (e *elimination) pureRival(r, s int) []float64 {
	k := len(e.alive[r])
	for t, alive := range e.alive[r] {
		if alive && t != s && e.dominates(r, t, s) {
			by := make([]float64, k)
			by[t] = 1
			return by
		}
	}
	return nil
}

func (e *elimination) dominates(r, t, s int) bool {
	k, cells := len(e.alive[r]), e.cells[r]
	for next := &e.cleared[r][s*k+t]; int(*next)*k < len(cells); *next++ {
		if choice := cells[int(*next)*k:]; e.possible(choice[s]) {
			if gain := e.gain(int(choice[t]), int(choice[s])); gain < 0 || gain == 0 && !e.options.Weak {
				return false
			}
		}
	}
	for choice := range slices.Chunk(cells, k) {
		if e.possible(choice[s]) && e.gain(int(choice[t]), int(choice[s])) > 0 {
			return true
		}
	}
	return false
}
