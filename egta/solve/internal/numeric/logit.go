package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

// A logitPath is the curve of quantal response equilibria x ∝ prior·exp(λu(x)).
// For almost every prior it is smooth, and leads from the prior at λ = 0 to a
// Nash equilibrium as λ grows. A position holds log x and then λ.
type logitPath struct {
	*Game
	budget   *effort.Budget
	logPrior []float64
}

// followLogit walks the path by arc length and visits each point with its λ, until
// visit returns false or the path is lost.
func (g *Game) followLogit(budget *effort.Budget, prior []float64, visit func(x []float64, lambda float64) bool) {
	path := logitPath{g, budget, make([]float64, g.size)}
	for i, probability := range prior {
		path.logPrior[i] = math.Log(probability)
	}
	at, heading := append(slices.Clone(path.logPrior), 0), append(make([]float64, g.size), 1)
	at, heading, _ = path.correct(at, heading)
	step := 0.5
	for tries := 0; at != nil && tries < 5000+200*g.size && step > 1e-9 && budget.Lasts(); tries++ {
		next, turned, iterations := path.correct(floats.AddScaledTo(make([]float64, len(at)), at, step, heading), heading)
		if next == nil || dot(turned, heading) < 0.97 || distance(path.point(next), path.point(at)) > 0.1 {
			step /= 2
			continue
		}
		if at, heading = next, turned; iterations <= 3 {
			step *= 1.6
		}
		if at[g.size] < 0 || !visit(path.point(at), at[g.size]) {
			return
		}
	}
}

func (p logitPath) point(at []float64) []float64 {
	x := make([]float64, p.size)
	for i := range x {
		if at[i] > -200 {
			x[i] = math.Exp(at[i])
		}
	}
	return x
}

// correct moves a guess onto the path, across the heading, by Newton's method.
// It returns the position and the unit tangent there, or nil.
func (p logitPath) correct(at, heading []float64) (position, tangent []float64, iterations int) {
	n, previous := len(at), math.Inf(1)
	for iterations = 1; iterations <= 6 && p.budget.Spend(p.cost); iterations++ {
		jacobian, sides := p.linearize(at)
		copy(jacobian[p.size*n:], heading)
		if !solveLinear(p.budget, n, jacobian, sides) {
			break
		}
		moved := 0.0
		tangent = make([]float64, n)
		for i := range at {
			at[i] -= sides[2*i]
			moved = max(moved, math.Abs(sides[2*i])/(1+math.Abs(at[i])))
			tangent[i] = sides[2*i+1]
		}
		if moved < 1e-6 {
			scale(tangent, 1/floats.Norm(tangent, 2))
			return at, tangent, iterations
		}
		if !(moved < min(0.3, previous/2)) {
			break
		}
		previous = moved
	}
	return nil, nil, iterations
}

// linearize gives the Jacobian of the path's equations, with a spare last row,
// and two right-hand sides: the residuals, and the one that yields the tangent.
func (p logitPath) linearize(at []float64) (jacobian, sides []float64) {
	n, lambda, x := len(at), at[p.size], p.point(at)
	slopes := make([]float64, p.size*p.size)
	payoffs := p.evaluate(x, slopes)
	jacobian, sides = make([]float64, n*n), make([]float64, 2*n)
	sides[2*n-1] = 1
	for _, r := range p.roles {
		base := r.first + floats.MaxIdx(r.of(x))
		for i := r.first; i < r.first+r.strategies; i++ {
			row := jacobian[i*n:][:n]
			if i == base {
				copy(row[r.first:], r.of(x))
				sides[2*i] = sum(r.of(x)) - 1
				continue
			}
			for j := range x {
				row[j] = -lambda * x[j] * (slopes[i*p.size+j] - slopes[base*p.size+j])
			}
			row[i]++
			row[base]--
			row[p.size] = payoffs[base] - payoffs[i]
			sides[2*i] = at[i] - at[base] - p.logPrior[i] + p.logPrior[base] + lambda*row[p.size]
		}
	}
	return jacobian, sides
}
