package solve

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// CorrelatedOptions choose among correlated equilibria. The zero value gives one
// with the greatest welfare.
type CorrelatedOptions struct {
	// Coarse lets players deviate only before they hear their recommendation.
	Coarse bool
	// Worst asks for the least welfare.
	Worst bool
}

// A Correlation is a lottery over profiles that players do best to obey. Within a
// group, the strategies of a profile are dealt out at random.
type Correlation struct {
	Profiles      []game.Profile
	Probabilities []float64
	// Payoffs is the expected payoff of a player of each role.
	Payoffs []float64
	Welfare float64
	// Regret is the most that a player gains by any plan of disobedience. It comes
	// from the table itself, not from the solver.
	Regret float64
}

// maxProgram is the most entries, profiles times incentives, of a linear program.
const maxProgram = 50_000_000

// Correlated finds a correlated equilibrium by linear programming.
func Correlated(ctx context.Context, t *game.Table, options CorrelatedOptions) (*Correlation, error) {
	shape := t.Shape()
	firstRow := incentiveRows(shape, options.Coarse)
	size := (firstRow[len(shape.Roles())] + 1) * shape.Profiles()
	if err := cmp.Or(checkKnown(t), checkSize("a correlated equilibrium", size, maxProgram, "pairs of a profile and a deviation")); err != nil {
		return nil, err
	}
	tableau := numeric.NewSimplex(numeric.NewBudget(ctx, numeric.Unlimited), obedience(t, firstRow, options))
	solved := tableau.Maximize()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	c := new(Correlation)
	for index, probability := range tableau.Primal() {
		if probability > 1e-13 {
			c.Profiles, c.Probabilities = append(c.Profiles, shape.Profile(index, nil)), append(c.Probabilities, probability)
		}
	}
	floats.Scale(1/floats.Sum(c.Probabilities), c.Probabilities)
	if c.measure(t, options.Coarse); !solved || len(c.Profiles) == 0 || !(c.Regret <= allowedRegret(t)) {
		return nil, errors.New("the linear program for a correlated equilibrium was lost to rounding; bring extreme payoffs closer to the rest")
	}
	return c, nil
}

// incentiveRows gives the first row of each role's constraints, and then their number.
func incentiveRows(shape *game.Shape, coarse bool) []int {
	first := []int{0}
	for r, role := range shape.Roles() {
		rows := len(role.Strategies)
		if !coarse {
			rows *= rows - 1
		}
		first = append(first, first[r]+rows)
	}
	return first
}

// obedience says that no deviation gains, and that the probabilities add up to at
// most 1. Every profile adds to the objective, so at the optimum they add up to 1.
func obedience(t *game.Table, firstRow []int, options CorrelatedOptions) numeric.LinearProgram {
	shape, j, rows := t.Shape(), newTieRule(t), firstRow[len(firstRow)-1]+1
	p := numeric.LinearProgram{A: make([]float64, rows*shape.Profiles()), Bound: make([]float64, rows), Gain: objective(t, options.Worst)}
	largest := make([]float64, rows)
	var buffer game.Profile
	shape.EachChoice(func(r int, cells []int) bool {
		for told, from := range cells {
			column, players := p.A[from/shape.Width()*rows:], float64(playAt(shape, from, &buffer).Count)
			for taken, to := range cells {
				row := firstRow[r] + taken
				if taken == told {
					continue
				} else if !options.Coarse {
					row = firstRow[r] + told*(len(cells)-1) + (taken+len(cells)-told-1)%len(cells)
				}
				column[row] += float64(players * j.gain(to, from))
				largest[row] = max(largest[row], column[row], -column[row])
			}
		}
		return true
	})
	for column := range slices.Chunk(p.A, rows) {
		for row := range column {
			column[row] /= cmp.Or(largest[row], 1)
		}
		column[rows-1] = 1
	}
	p.Bound[rows-1] = 1
	return p
}

// objective maps each profile's welfare into [1, 2], in reverse for the worst.
func objective(t *game.Table, worst bool) []float64 {
	gains := make([]float64, t.Shape().Profiles())
	var p game.Profile
	for index := range gains {
		p = t.Shape().Profile(index, p)
		if gains[index] = t.Welfare(p); worst {
			gains[index] *= -1
		}
	}
	lo, hi := slices.Min(gains), slices.Max(gains)
	for index, welfare := range gains {
		gains[index] = 1 + (welfare-lo)/cmp.Or(hi-lo, 1)
	}
	return gains
}

// measure fills in the payoffs, welfare and regret by trying every deviation.
func (c *Correlation) measure(t *game.Table, coarse bool) {
	roles := t.Shape().Roles()
	c.Payoffs = make([]float64, len(roles))
	// gains[r][told][taken]; a coarse player is told nothing.
	gains := make([][][]float64, len(roles))
	for r, role := range roles {
		gains[r] = make([][]float64, len(role.Strategies))
	}
	for i, p := range c.Profiles {
		c.Welfare += float64(c.Probabilities[i] * t.Welfare(p))
		for k, play := range p {
			role, payoff, told := roles[play.Role], t.Payoffs(p)[k], play.Strategy
			chance := c.Probabilities[i] * float64(play.Count) / float64(role.Count)
			if c.Payoffs[play.Role] += float64(chance * payoff); coarse {
				told = 0
			}
			if gains[play.Role][told] == nil {
				gains[play.Role][told] = make([]float64, len(role.Strategies))
			}
			for taken := range role.Strategies {
				moved, position := p.Deviate(k, taken, nil)
				gains[play.Role][told][taken] += float64(chance * (t.Payoffs(moved)[position] - payoff))
			}
		}
	}
	for _, byAdvice := range gains {
		total := 0.0
		for _, byDeviation := range byAdvice {
			total += slices.Max(append(byDeviation, 0))
		}
		c.Regret = max(c.Regret, total)
	}
}
