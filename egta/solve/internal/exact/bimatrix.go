// Package exact does linear algebra on whole numbers, without rounding, and with
// that finds the equilibria of two-player games.
//
// Give a player positive payoffs M, with a row for each of its own strategies.
// The points z of the polytope {z ≥ 0 : Mz ≤ 1}, scaled to add up to 1, are the
// opponent's mixtures, and the rows that are tight are the best responses. Two
// vertices, one from each player's polytope, form an extreme equilibrium if each
// uses only strategies that are tight at the other. Floating point serves only
// to propose answers and to settle comparisons that its error bounds decide.
package exact

import (
	"math"
	"math/big"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// A Player has its payoff for strategy i against strategy j in Cells[j*Own+i].
type Player struct {
	Table      *game.Table
	Cells      []int32
	Own, Other int

	whole *Matrix
}

// A Bimatrix is two players. If they are the same one, only symmetric equilibria
// count.
type Bimatrix [2]*Player

// An Equilibrium gives each player's probabilities, up to a positive factor.
type Equilibrium [2][]*big.Int

func (g Bimatrix) symmetric() bool { return g[0] == g[1] }

func (p *Player) cell(i, j int) int { return int(p.Cells[j*p.Own+i]) }

// against gives the player's payoffs against some strategies as whole numbers,
// or nil if the budget ends.
func (p *Player) against(budget *numeric.Budget, strategies []int) *Matrix {
	if p.whole != nil {
		return p.whole.Pick(upTo(p.Own), strategies)
	}
	return NewMatrix(budget, p.Own, len(strategies), func(i, j int) *big.Rat {
		return p.Table.Exact(p.cell(i, strategies[j]))
	})
}

// load makes all the payoffs whole, and reports whether the budget allowed it.
func (g Bimatrix) load(budget *numeric.Budget) bool {
	for _, p := range g {
		if p.whole == nil {
			p.whole = p.against(budget, upTo(p.Other))
		}
	}
	return g[0].whole != nil && g[1].whole != nil
}

// floats scales the payoffs onto [-1, 1], in the order of Cells.
func (p *Player) floats() []float64 {
	values, lo, hi := make([]float64, len(p.Cells)), math.Inf(1), math.Inf(-1)
	for e, cell := range p.Cells {
		values[e] = p.Table.At(int(cell)) / 2
		lo, hi = min(lo, values[e]), max(hi, values[e])
	}
	for e, value := range values {
		if values[e] = 0; hi > lo {
			values[e] = 2*((value-lo)/(hi-lo)) - 1
		}
	}
	return values
}

// everyPair reports whether a test holds for all pairs of strategies.
func (g Bimatrix) everyPair(holds func(i, j int) bool) bool {
	for i := range g[0].Own {
		for j := range g[0].Other {
			if !holds(i, j) {
				return false
			}
		}
	}
	return true
}

// nearlyOpposed reports whether the game is zero-sum up to scale and rounding.
func (g Bimatrix) nearlyOpposed() bool {
	a, b := g[0].floats(), g[1].floats()
	return g.everyPair(func(i, j int) bool { return math.Abs(a[j*g[0].Own+i]+b[i*g[1].Own+j]) < 1e-9 })
}

// opposed reports whether the game is exactly zero-sum up to scale.
func (g Bimatrix) opposed(budget *numeric.Budget) bool {
	t := g[0].Table
	if g.everyPair(func(i, j int) bool {
		a, b := g[0].cell(i, j), g[1].cell(j, i)
		return t.At(a) == -t.At(b) && !t.Rounded(a) && !t.Rounded(b)
	}) {
		return true
	}
	if !g.load(budget) {
		return false
	}
	var first, total big.Int
	first.Add(g[0].whole.At(0, 0), g[1].whole.At(0, 0))
	return g.everyPair(func(i, j int) bool {
		return total.Add(g[0].whole.At(i, j), g[1].whole.At(j, i)).Cmp(&first) == 0
	})
}

func upTo(n int) []int { return where(n, func(int) bool { return true }) }

// where lists the numbers below n that pass a test.
func where(n int, passes func(int) bool) []int {
	var passed []int
	for i := range n {
		if passes(i) {
			passed = append(passed, i)
		}
	}
	return passed
}

// spread puts weights at the given places of a vector of n zeros.
func spread(n int, places []int, weights []*big.Int) []*big.Int {
	vector, zero := make([]*big.Int, n), new(big.Int)
	for i := range vector {
		vector[i] = zero
	}
	for e, i := range places {
		vector[i] = weights[e]
	}
	return vector
}
