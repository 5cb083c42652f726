package bimatrix

import (
	"math/big"
	"slices"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/exact"
	"github.com/nashbook/nashbook/egta/solve/internal/lp"
)

// A guess is an equilibrium in floating point.
type guess struct {
	weights [2][]float64
	// For each player: its basic strategies, and the opponent's that are tight.
	used, tight [2][]int
}

// read takes a player's side of the guess from the opponent's polytope.
func (q *guess) read(g Game, player int, t *lp.Tableau) {
	p := g[player]
	q.weights[player], q.used[player] = t.Primal(), where(p.Own, t.Basic)
	q.tight[player] = where(p.Other, func(j int) bool { return !t.Basic(p.Own + j) })
}

// minimax solves a game that is zero-sum, or nearly, by linear programming.
// Otherwise it returns nil.
func (g Game) minimax(budget *effort.Budget) *guess {
	if !g.nearlyOpposed() {
		return nil
	}
	t := lp.New(budget, lp.Packing(g[0].Own, g[0].floats()))
	if !t.Maximize() {
		return nil
	}
	q := new(guess)
	q.read(g, 1, t)
	q.weights[0], q.used[0], q.tight[0] = t.Dual(), q.tight[1], q.used[1]
	if g.symmetric() { // both players have the same optimal mixtures
		q.read(g, 0, t)
	}
	return q
}

// confirm solves a guess's equations exactly. If that gives an equilibrium, it
// returns it with each player's best responses.
func (g Game) confirm(budget *effort.Budget, q *guess) (e Equilibrium, best [2][]int, ok bool) {
	for player := range g {
		if player == 1 && g.symmetric() {
			e[1], best[0] = e[0], best[1]
			break
		}
		payoffs := g[1-player].against(budget, q.used[player])
		if payoffs == nil {
			return e, best, false
		}
		weights, value := payoffs.Pick(q.tight[player], upTo(payoffs.Columns)).SolveOnes(budget)
		if weights == nil || slices.ContainsFunc(weights, func(w *big.Int) bool { return w.Sign() < 0 }) {
			return e, best, false
		}
		e[player] = spread(g[player].Own, q.used[player], weights)
		if best[1-player] = bestResponses(budget, payoffs, weights, value); best[1-player] == nil {
			return e, best, false
		}
	}
	for player, weights := range e {
		for i, weight := range weights {
			if _, isBest := slices.BinarySearch(best[player], i); weight.Sign() > 0 && !isBest {
				return e, best, false
			}
		}
	}
	return e, best, true
}

// bestResponses lists the rows that earn the value, or nothing if one earns more.
func bestResponses(budget *effort.Budget, payoffs *exact.Matrix, weights []*big.Int, value *big.Int) (best []int) {
	for i := range payoffs.Rows {
		order := payoffs.RowTimes(i, weights).Cmp(value)
		if order > 0 || !budget.Lasts() {
			return nil
		}
		if order == 0 {
			best = append(best, i)
		}
	}
	return best
}
