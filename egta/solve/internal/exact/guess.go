package exact

import (
	"math/big"
	"slices"

	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// A guess is an equilibrium in floating point.
type guess struct {
	weights [2][]float64
	// For each player: its basic strategies, and the opponent's that are tight.
	used, tight [2][]int
}

// read fills in one player's part of the guess from a tableau of the opponent's payoffs.
func (q *guess) read(g Bimatrix, player int, t *numeric.Simplex) {
	p := g[player]
	q.weights[player], q.used[player] = t.Primal(), where(p.Own, t.Basic)
	q.tight[player] = where(p.Other, func(j int) bool { return !t.Basic(p.Own + j) })
}

// minimax solves a game that is zero-sum, or nearly, by linear programming.
// Otherwise it returns nil.
func (g Bimatrix) minimax(budget *numeric.Budget) *guess {
	if !g.nearlyOpposed() {
		return nil
	}
	t := numeric.NewSimplex(budget, numeric.Packing(g[0].Own, g[0].floats()))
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
func (g Bimatrix) confirm(budget *numeric.Budget, q *guess) (e Equilibrium, best [2][]int, ok bool) {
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
func bestResponses(budget *numeric.Budget, payoffs *Matrix, weights []*big.Int, value *big.Int) (best []int) {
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

// A pivoter is a tableau, exact or not, whose variables are a player's strategies
// and then the opponent's slacks.
type pivoter interface {
	Enter(variable int) (left int)
}

// follow runs the Lemke-Howson algorithm from the origin, dropping the label of a
// player's strategy, and reports whether it ended within so many steps.
func (g Bimatrix) follow(budget *numeric.Budget, tableaux [2]pivoter, player, strategy, steps int) bool {
	for side, entering := player, strategy; steps > 0 && budget.Lasts(); steps-- {
		left := tableaux[side].Enter(entering)
		if left < 0 {
			return false
		}
		owner, label := side, left
		if entering = g[side].Other + left; left >= g[side].Own {
			owner, label, entering = 1-side, left-g[side].Own, left-g[side].Own
		}
		if label == strategy && (owner == player || g.symmetric()) {
			return true
		}
		side = 1 - side
	}
	return false
}

// eachPathEnd passes on the ends of Lemke-Howson paths in floating point, until
// visit returns false. The paths from different strategies vary enormously in
// length, so it tries them all briefly before it tries any for longer.
func (g Bimatrix) eachPathEnd(budget *numeric.Budget, visit func(*guess) bool) {
	problems := [2]numeric.LinearProgram{numeric.Packing(g[1].Own, g[1].floats()), numeric.Packing(g[0].Own, g[0].floats())}
	ended := make([]bool, g[0].Own+g[1].Own)
	for steps := 32; steps < 1<<22; steps *= 4 {
		for start := 0; start < len(ended) && budget.Lasts(); start++ {
			if ended[start] {
				continue
			}
			player, strategy := 0, start
			if start >= g[0].Own {
				player, strategy = 1, start-g[0].Own
			}
			first := numeric.NewSimplex(budget, problems[0])
			second := first
			if !g.symmetric() {
				second = numeric.NewSimplex(budget, problems[1])
			}
			if ended[start] = g.follow(budget, [2]pivoter{first, second}, player, strategy, steps); !ended[start] {
				continue
			}
			q := new(guess)
			q.read(g, 0, first)
			if q.read(g, 1, second); len(q.used[0]) > 0 && len(q.used[1]) > 0 && !visit(q) {
				return
			}
		}
	}
}

// followExactly runs one path in exact arithmetic, which always ends at an
// equilibrium if the budget lasts.
func (g Bimatrix) followExactly(budget *numeric.Budget) (e Equilibrium, ok bool) {
	if !g.load(budget) {
		return e, false
	}
	first := NewTableau(budget, g[1].whole, nil)
	second := first
	if !g.symmetric() {
		second = NewTableau(budget, g[0].whole, nil)
	}
	ok = g.follow(budget, [2]pivoter{first, second}, 0, 0, 1<<30) && budget.Lasts()
	return Equilibrium{first.Vertex(), second.Vertex()}, ok
}
