package numeric

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/internal/random"
)

// MaxSize is the most strategies in all that Newton's method takes on: its
// matrices grow with the square of this number.
const MaxSize = 3000

// One looks for an equilibrium along logit paths, and returns nil if it fails.
func (g *Game) One(budget *Budget) []float64 {
	draws := random.NewKey(0).WithText("logit").Rand()
	for attempt := 0; attempt < 200 && g.size <= MaxSize && budget.Lasts(); attempt++ {
		prior := g.randomPoint(draws, min(0.1*float64(attempt+1), 1))
		var found []float64
		jumpAt := 8.0 // each time that λ has doubled, try Newton's method on the equilibrium itself
		g.followLogit(budget, prior, func(x []float64, lambda float64) bool {
			if lambda > jumpAt {
				found, jumpAt = g.refine(budget, x), 2*lambda
			}
			return found == nil && lambda < 1e13
		})
		if found == nil {
			found = g.refine(budget, prior)
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// MaxEntropy gives the equilibrium of greatest entropy of a two-player zero-sum
// game, or nil if it fails. There the logit path is the saddle point of the
// payoff plus entropy over λ, so it ends at that equilibrium.
func (g *Game) MaxEntropy(budget *Budget) []float64 {
	if g.size > MaxSize {
		return nil
	}
	var nearEnd []float64
	g.followLogit(budget, g.normalize(slices.Repeat([]float64{1}, g.size)), func(x []float64, lambda float64) bool {
		if lambda > 1e5 { // in a degenerate game, rounding may end the path early
			nearEnd = x
		}
		return lambda < 1e8
	})
	if nearEnd == nil {
		return nil
	}
	return g.refine(budget, nearEnd)
}

// Multistart adds to known the equilibria that it reaches from random starts.
func (g *Game) Multistart(budget *Budget, known [][]float64) [][]float64 {
	draws := random.NewKey(0).WithText("scatter").Rand()
	for attempt := 0; attempt < 50*g.size && g.size <= MaxSize && budget.Lasts(); attempt++ {
		x := g.refine(budget, g.randomPoint(draws, float64(1+attempt%3)))
		if x != nil && !g.redundant(budget, known, x) {
			known = append(known, x)
		}
	}
	return known
}

// redundant reports whether x adds nothing to the known equilibria: it is one of
// them, or lies in a continuum that one with the same support already stands for.
func (g *Game) redundant(budget *Budget, known [][]float64, x []float64) bool {
	budget.Spend(len(known) * g.size)
	return slices.ContainsFunc(known, func(y []float64) bool {
		if distance(x, y) < 1e-5 {
			return true
		}
		if !slices.EqualFunc(x, y, func(a, b float64) bool { return (a > 0) == (b > 0) }) {
			return false
		}
		// If x is isolated, a search that starts a short way towards y returns to x.
		near := floats.SubTo(make([]float64, len(x)), y, x)
		floats.AddScaledTo(near, x, 1e-3/max(largest(near), 2e-3), near)
		back := g.refine(budget, near)
		return back == nil || distance(back, x) > 1e-7
	})
}

// randomPoint draws a point inside the simplices. It is uniform at a skew of 1,
// nearer the centre below that and nearer the faces above.
func (g *Game) randomPoint(draws *rand.Rand, skew float64) []float64 {
	x := make([]float64, g.size)
	for i := range x {
		x[i] = math.Pow(draws.ExpFloat64(), skew)
	}
	return g.normalize(x)
}

// tolerance is the regret, as a share of the spread, that counts as none.
const tolerance = 1e-11

// refine looks for an equilibrium near x by the Levenberg-Marquardt method, and
// returns nil if it finds none. The unknowns are x and each role's payoff v.
// The residual √(x² + (v-u)²) - x - (v-u) of Fischer and Burmeister is zero just
// where a strategy is unused or best, so no support has to be guessed.
func (g *Game) refine(budget *Budget, x []float64) []float64 {
	z, payoffs := slices.Clone(x), g.evaluate(x, nil)
	for _, r := range g.roles {
		z = append(z, dot(r.of(x), r.of(payoffs)))
	}
	residual, jacobian := g.conditions(z)
	damping := 0.01
	for range 60 {
		norm := dot(residual, residual)
		if norm < 1e-31 || damping > 1e4 || !budget.Spend(g.cost+len(z)*len(z)*len(z)/4) {
			break
		}
		next := dampedStep(budget, jacobian, residual, max(damping*norm, 1e-15))
		if next == nil {
			break
		}
		floats.Add(next, z)
		if r, j := g.conditions(next); dot(r, r) < norm {
			z, residual, jacobian, damping = next, r, j, damping/4
		} else if damping *= 10; norm < 1e-26 {
			break
		}
	}
	return g.dropTraces(z[:g.size])
}

// conditions gives the residuals at z, and their Jacobian by columns.
func (g *Game) conditions(z []float64) (residual, columns []float64) {
	n := len(z)
	slopes := make([]float64, g.size*g.size)
	payoffs := g.evaluate(z, slopes)
	residual, columns = make([]float64, n), make([]float64, n*n)
	for r, own := range g.roles {
		v := g.size + r
		residual[v] = sum(own.of(z)) - 1
		for i := own.first; i < own.first+own.strategies; i++ {
			loss := z[v] - payoffs[i]
			length := max(math.Hypot(z[i], loss), 1e-300)
			residual[i] = length - z[i] - loss
			byLoss := loss/length - 1
			for j, slope := range slopes[i*g.size:][:g.size] {
				columns[j*n+i] = -byLoss * slope
			}
			columns[i*n+i] += z[i]/length - 1
			columns[v*n+i], columns[i*n+v] = byLoss, 1
		}
	}
	return residual, columns
}

// dampedStep solves (JᵀJ + damping·I) step = -Jᵀ residual.
func dampedStep(budget *Budget, columns, residual []float64, damping float64) []float64 {
	n := len(residual)
	normal, step := make([]float64, n*n), make([]float64, n)
	for i := 0; i < n && budget.Lasts(); i++ {
		column := columns[i*n:][:n]
		for j := range i + 1 {
			normal[i*n+j] = dot(column, columns[j*n:][:n])
			normal[j*n+i] = normal[i*n+j]
		}
		normal[i*n+i] += damping
		step[i] = -dot(column, residual)
	}
	if !solveLinear(budget, n, normal, step) {
		return nil
	}
	return step
}

// dropTraces sets tiny probabilities to zero, trying the largest threshold first.
// It returns the first result that is still an equilibrium, or nil.
func (g *Game) dropTraces(x []float64) []float64 {
	for _, trace := range []float64{1e-6, 1e-10, 1e-14} {
		cleaned := slices.Clone(x)
		for i, probability := range x {
			if probability < trace {
				cleaned[i] = 0
			}
		}
		if g.regret(g.normalize(cleaned)) <= tolerance {
			return cleaned
		}
	}
	return nil
}
