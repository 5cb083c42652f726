package solve

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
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
	e := eliminate(numeric.NewBudget(ctx, numeric.Unlimited), t, options)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return &Reduction{restrict(t, e.alive), e.removed}, nil
}

type elimination struct {
	tieRule
	budget  *numeric.Budget
	options DominanceOptions
	cells   [][]int32
	removed []Removal
	alive   [][]bool
	// ruledOut marks the profiles that use a removed strategy.
	ruledOut []bool
	// cleared[r][s*k+t] is how many of role r's choices have been checked, and do
	// not stop t from dominating s. Choices only disappear, so the next round
	// resumes from there.
	cleared [][]int32
}

// eliminate stops early if the budget ends. What it has removed is still right.
func eliminate(budget *numeric.Budget, t *game.Table, options DominanceOptions) *elimination {
	shape := t.Shape()
	e := &elimination{tieRule: newTieRule(t), budget: budget, options: options, cells: choicesOf(shape), ruledOut: make([]bool, shape.Profiles())}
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

// mixedRival looks for a dominating mixture by linear programming, and checks it.
// Each choice's gains are scaled to reach 1, and must clear a margin of 1e-9.
func (e *elimination) mixedRival(r, s int) []float64 {
	gains := e.gainsOver(r, s)
	if gains == nil {
		return nil
	}
	var by []float64
	if e.options.Weak {
		by = mostGainWithoutLoss(e.budget, gains)
	} else {
		by = numeric.Maximin(e.budget, len(e.alive[r]), slices.Concat(gains...))
	}
	for t := range by {
		if t == s || !e.alive[r][t] || by[t] < 1e-12 {
			by[t] = 0
		}
	}
	if floats.Sum(by) == 0 {
		return nil
	}
	floats.Scale(1/floats.Sum(by), by)
	margins := make([]float64, len(gains))
	for c := range gains {
		margins[c] = floats.Dot(gains[c], by)
	}
	least, most := slices.Min(margins), slices.Max(margins)
	if least > 1e-9 || e.options.Weak && least > -1e-12 && most > 1e-9 {
		return by
	}
	return nil
}

// gainsOver gives each strategy's gain over s in each possible choice, with 0 for
// those removed. It is nil if s is somewhere the only best response.
func (e *elimination) gainsOver(r, s int) (all [][]float64) {
	for choice := range slices.Chunk(e.cells[r], len(e.alive[r])) {
		if !e.possible(choice[s]) {
			continue
		}
		gains, rivalled := make([]float64, len(choice)), false
		for t, alive := range e.alive[r] {
			if alive && t != s {
				gains[t] = e.gain(int(choice[t]), int(choice[s]))
				rivalled = rivalled || gains[t] >= 0
			}
		}
		if !rivalled {
			return nil
		}
		floats.Scale(1/max(slices.Max(gains), -slices.Min(gains), 1e-300), gains)
		all = append(all, gains)
	}
	return all
}

func mostGainWithoutLoss(budget *numeric.Budget, gains [][]float64) []float64 {
	problem := numeric.LinearProgram{Bound: append(make([]float64, len(gains)), 1), Gain: make([]float64, len(gains[0]))}
	for t := range problem.Gain {
		for _, choice := range gains {
			problem.A = append(problem.A, -choice[t])
			problem.Gain[t] += choice[t] / float64(len(gains))
		}
		problem.A = append(problem.A, 1)
	}
	if t := numeric.NewSimplex(budget, problem); t.Maximize() {
		return t.Primal()
	}
	return nil
}
