package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

// tolerance is the regret, as a share of the spread, that counts as none.
const tolerance = 1e-11

// refine looks for an equilibrium near x by the Levenberg-Marquardt method, and
// returns nil if it finds none. The unknowns are x and each role's payoff v.
// The residual √(x² + (v-u)²) - x - (v-u) of Fischer and Burmeister is zero just
// where a strategy is unused or best, so no support has to be guessed.
func (g *Game) refine(budget *effort.Budget, x []float64) []float64 {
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
	return g.tidy(z[:g.size])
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
func dampedStep(budget *effort.Budget, columns, residual []float64, damping float64) []float64 {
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

// tidy drops as many traces of probability from x as it can, and returns the
// result if that is an equilibrium.
func (g *Game) tidy(x []float64) []float64 {
	for _, trace := range []float64{1e-6, 1e-10, 1e-14} {
		tidied := slices.Clone(x)
		for i, probability := range x {
			if probability < trace {
				tidied[i] = 0
			}
		}
		if g.regret(g.normalize(tidied)) <= tolerance {
			return tidied
		}
	}
	return nil
}
