// Package numeric has the solvers' methods in floating point: linear programs,
// Markov chains, and equilibria for any number of players.
//
// The players of a group share one mixture, so payoffs are polynomials in one
// probability for each role and strategy, however large the groups are.
//
// A point x holds those probabilities, role after role.
package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/game"
)

// A Game is a table arranged for evaluating mixtures. It is not safe for
// concurrent use.
type Game struct {
	roles []role
	// size is the length of a point, and cost the work of one evaluation.
	size, cost int
	grids      map[[2]int]*grid
}

type role struct {
	count, strategies int
	// first is where the role's probabilities start in a point.
	first int
	// axes are what a player of this role faces: its peers, then the other roles.
	axes []axis
	// payoffs has one dimension for each axis and a last for the player's own
	// strategy. Each choice is shifted so that its best payoff is 0, and all are
	// divided by spread, so that the worst is -1. Neither changes an equilibrium.
	payoffs []float64
	spread  float64
}

type axis struct {
	role int
	grid *grid
}

// New arranges a table that has no unknown payoffs.
func New(t *game.Table) *Game {
	g := &Game{grids: map[[2]int]*grid{}}
	declared := t.Shape().Roles()
	for r, own := range declared {
		axes := []axis{{r, g.grid(own.Count-1, len(own.Strategies))}}
		for q, other := range declared {
			if q != r && len(other.Strategies) > 1 {
				axes = append(axes, axis{q, g.grid(other.Count, len(other.Strategies))})
			}
		}
		g.roles = append(g.roles, role{count: own.Count, strategies: len(own.Strategies), first: g.size, axes: axes})
		g.size += len(own.Strategies)
		for _, a := range axes {
			g.cost += 100 + 30*len(a.grid.points)
		}
	}
	t.Shape().EachChoice(func(r int, cells []int) bool {
		g.roles[r].addChoice(t, cells)
		return true
	})
	for _, r := range g.roles {
		for i := range r.payoffs {
			r.payoffs[i] /= max(r.spread, math.SmallestNonzeroFloat64)
		}
		g.cost += 3 * len(r.payoffs)
	}
	return g
}

func (r *role) addChoice(t *game.Table, cells []int) {
	best := math.Inf(-1)
	for _, cell := range cells {
		best = max(best, t.At(cell))
	}
	for _, cell := range cells {
		r.payoffs = append(r.payoffs, t.At(cell)-best)
		r.spread = max(r.spread, best-t.At(cell))
	}
}

func (g *Game) grid(n, k int) *grid {
	key := [2]int{n, k}
	if g.grids[key] == nil {
		g.grids[key] = newGrid(n, k)
	}
	return g.grids[key]
}

// of is the role's part of a point.
func (r *role) of(x []float64) []float64 { return x[r.first : r.first+r.strategies] }

// Mixture copies a point and splits it by role.
func (g *Game) Mixture(x []float64) game.Mixture {
	m := make(game.Mixture, len(g.roles))
	for r := range m {
		m[r] = slices.Clone(g.roles[r].of(x))
	}
	return m
}

// UseCommonScale divides all roles' payoffs by one spread, the largest, and
// returns it. Only Nash equilibria are blind to a scale for each role.
func (g *Game) UseCommonScale() (spread float64) {
	for _, r := range g.roles {
		spread = max(spread, r.spread)
	}
	for i := range g.roles {
		if r := &g.roles[i]; r.spread > 0 {
			scale(r.payoffs, r.spread/spread)
			r.spread = spread
		}
	}
	return spread
}

// Payoffs gives each strategy's scaled payoff against x.
func (g *Game) Payoffs(x []float64) []float64 { return g.evaluate(x, nil) }

// Slopes gives, at i*len(x)+j, the derivative of scaled payoff i in x[j].
func (g *Game) Slopes(x []float64) []float64 {
	slopes := make([]float64, g.size*g.size)
	g.evaluate(x, slopes)
	return slopes
}

// evaluate gives each strategy's scaled payoff against x. Unless slopes is nil,
// slopes[i*size+j] receives the derivative of payoff i in x[j].
//
// It first scales x to add up to 1. Otherwise a group of n would raise any excess
// to the power n, and Newton's method could take only tiny steps.
func (g *Game) evaluate(unscaled, slopes []float64) []float64 {
	clear(slopes)
	x := g.normalize(slices.Clone(unscaled))
	payoffs := make([]float64, 0, g.size)
	for r := range g.roles {
		own := &g.roles[r]
		rest := own.payoffs
		chances, stages := make([][]float64, len(own.axes)), make([][]float64, len(own.axes))
		for a, axis := range own.axes {
			chances[a], stages[a] = axis.grid.chances(g.roles[axis.role].of(x)), rest
			rest = average(rest, chances[a])
		}
		payoffs = append(payoffs, rest...)
		later := []float64{1}
		for a := len(own.axes) - 1; a >= 0 && slopes != nil; a-- {
			g.differentiate(own, own.axes[a], x, averageInner(stages[a], later, own.strategies), slopes)
			if a > 0 {
				later = outer(chances[a], later)
			}
		}
	}
	for row := range slices.Chunk(slopes, g.size) {
		for _, r := range g.roles {
			floats.AddConst(-dot(r.of(x), r.of(row)), r.of(row))
			scale(r.of(row), 1/sum(r.of(unscaled)))
		}
	}
	return payoffs
}

// differentiate adds the slopes along one axis, given the role's payoffs at each
// point of that axis.
func (g *Game) differentiate(own *role, a axis, x, payoffs, slopes []float64) {
	if a.grid.n == 0 {
		return
	}
	other, k := &g.roles[a.role], own.strategies
	fewer, joins := a.grid.below()
	for i, chance := range fewer.chances(other.of(x)) {
		for s, joined := range joins[i*other.strategies:][:other.strategies] {
			for t, payoff := range payoffs[int(joined)*k:][:k] {
				slopes[(own.first+t)*g.size+other.first+s] += float64(float64(a.grid.n) * chance * payoff)
			}
		}
	}
}

// regret is the most that a player gains by leaving x, as a share of its spread.
func (g *Game) regret(x []float64) float64 {
	payoffs, regret := g.evaluate(x, nil), 0.0
	for _, r := range g.roles {
		regret = max(regret, slices.Max(r.of(payoffs))-dot(r.of(x), r.of(payoffs)))
	}
	return regret
}

// normalize scales each role's part of x to add up to 1.
func (g *Game) normalize(x []float64) []float64 {
	for _, r := range g.roles {
		scale(r.of(x), 1/sum(r.of(x)))
	}
	return x
}

func dot(a, b []float64) float64       { return floats.Dot(a, b) }
func sum(a []float64) float64          { return floats.Sum(a) }
func scale(a []float64, by float64)    { floats.Scale(by, a) }
func largest(a []float64) float64      { return floats.Norm(a, math.Inf(1)) }
func distance(a, b []float64) float64  { return floats.Distance(a, b, math.Inf(1)) }
func euclidean(a, b []float64) float64 { return floats.Distance(a, b, 2) }

// average removes the first dimension of a tensor by weighting it.
func average(tensor, weights []float64) []float64 {
	if len(weights) == 1 && weights[0] == 1 {
		return tensor
	}
	mean := make([]float64, len(tensor)/len(weights))
	for i, weight := range weights {
		if weight != 0 {
			floats.AddScaled(mean, weight, tensor[i*len(mean):][:len(mean)])
		}
	}
	return mean
}

// averageInner removes the middle dimension of a tensor whose last has length k.
func averageInner(tensor, weights []float64, k int) []float64 {
	if len(weights) == 1 && weights[0] == 1 {
		return tensor
	}
	mean := make([]float64, len(tensor)/len(weights))
	for out := mean; len(out) > 0; out = out[k:] {
		for _, weight := range weights {
			for s, value := range tensor[:k] {
				out[s] += float64(weight * value)
			}
			tensor = tensor[k:]
		}
	}
	return mean
}

func outer(a, b []float64) []float64 {
	product := make([]float64, len(a)*len(b))
	for i, factor := range a {
		floats.ScaleTo(product[i*len(b):][:len(b)], factor, b)
	}
	return product
}

// solveLinear overwrites the n rows of b with a⁻¹b, and destroys a. It fails if a
// is singular or the budget ends.
func solveLinear(budget *Budget, n int, a, b []float64) bool {
	return solveSigned(budget, n, a, b) != 0
}

// solveSigned is solveLinear, but returns the sign of a's determinant, or 0 if it fails.
func solveSigned(budget *Budget, n int, a, b []float64) (sign int) {
	width, sign := len(b)/n, 1
	rowA := func(i int) []float64 { return a[i*n:][:n] }
	rowB := func(i int) []float64 { return b[i*width:][:width] }
	for c := range n {
		p := c
		for i := c; i < n; i++ {
			if math.Abs(a[i*n+c]) > math.Abs(a[p*n+c]) {
				p = i
			}
		}
		if !(math.Abs(a[p*n+c]) > 1e-200) || !budget.Spend(n*(20+(n-c+width)/2)) {
			return 0
		}
		if (p != c) != (a[p*n+c] < 0) {
			sign = -sign
		}
		swap(rowA(c), rowA(p))
		swap(rowB(c), rowB(p))
		scale(rowB(c), 1/a[c*n+c])
		scale(rowA(c)[c:], 1/a[c*n+c])
		for i := range n {
			if factor := a[i*n+c]; i != c && factor != 0 {
				floats.AddScaled(rowA(i)[c:], -factor, rowA(c)[c:])
				floats.AddScaled(rowB(i), -factor, rowB(c))
			}
		}
	}
	return sign
}

func swap(a, b []float64) {
	for i := range a {
		a[i], b[i] = b[i], a[i]
	}
}
