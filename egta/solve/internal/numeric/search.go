package numeric

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/internal/random"
)

// maxSize is the most strategies in all that Newton's method takes on: its
// matrices grow with the square of this number.
const maxSize = 3000

// One looks for an equilibrium along logit paths, and returns nil if it fails.
func (g *Game) One(budget *effort.Budget) []float64 {
	draws := random.NewKey(0).WithText("logit").Rand()
	for attempt := 0; attempt < 200 && g.size <= maxSize && budget.Lasts(); attempt++ {
		prior := g.randomPoint(draws, min(0.1*float64(attempt+1), 1))
		var found []float64
		jumpAt := 8.0 // each time that λ has doubled, try to jump to the end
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
func (g *Game) MaxEntropy(budget *effort.Budget) []float64 {
	if g.size > maxSize {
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

// Scatter adds to known the equilibria that it reaches from random starts.
func (g *Game) Scatter(budget *effort.Budget, known [][]float64) [][]float64 {
	draws := random.NewKey(0).WithText("scatter").Rand()
	for attempt := 0; attempt < 50*g.size && g.size <= maxSize && budget.Lasts(); attempt++ {
		x := g.refine(budget, g.randomPoint(draws, float64(1+attempt%3)))
		if x != nil && !g.joined(budget, known, x) {
			known = append(known, x)
		}
	}
	return known
}

// joined reports whether x adds nothing to the known equilibria: it is one of
// them, or lies in a continuum that one with the same support already stands for.
func (g *Game) joined(budget *effort.Budget, known [][]float64, x []float64) bool {
	budget.Spend(len(known) * g.size)
	return slices.ContainsFunc(known, func(y []float64) bool {
		if distance(x, y) < 1e-5 {
			return true
		}
		if !slices.EqualFunc(x, y, func(a, b float64) bool { return (a > 0) == (b > 0) }) {
			return false
		}
		// Starting a short way towards y, an isolated equilibrium draws us back.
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
