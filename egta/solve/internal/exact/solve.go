package exact

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// An Outcome says how a search went.
type Outcome struct {
	Method string
	// Complete says that every extreme equilibrium was found.
	Complete bool
	// Rough is set, in floating point, if no exact equilibrium was found.
	Rough [2][]float64
}

// Solve calls found with extreme equilibria, some perhaps more than once. The
// budget one pays for finding the first, and the budget all for the rest.
func (g Bimatrix) Solve(one, all *numeric.Budget, found func(Equilibrium)) Outcome {
	const programming, enumeration = "linear programming", "vertex enumeration"
	var rough, sofar Outcome
	if q := g.minimax(one); q != nil {
		rough = Outcome{Method: programming, Rough: q.weights}
		if e, best, ok := g.confirm(one, q); ok {
			found(e)
			if sofar.Method = programming; all.Lasts() && g.opposed(one) {
				return Outcome{Method: programming, Complete: unique(q, e, best) || g.enumerateOptimal(g.share(all, 5), best, found)}
			}
		}
	}
	if all.Lasts() && g.enumerate(g.share(all, 0.5), func(e Equilibrium) {
		sofar.Method = cmp.Or(sofar.Method, enumeration)
		found(e)
	}) {
		return Outcome{Method: enumeration, Complete: true}
	}
	if sofar.Method != "" {
		return sofar
	}
	return g.findOne(one, rough, found)
}

// share caps the work spent on enumeration. With more than 20 strategies each,
// it finishes only for games of special structure, and for those it is quick.
func (g Bimatrix) share(all *numeric.Budget, seconds float64) *numeric.Budget {
	if all.Limited() && min(g[0].Own, g[1].Own) > 20 {
		return all.Part(seconds * numeric.Second)
	}
	return all
}

// findOne looks for a single exact equilibrium. It falls back on a rough one.
func (g Bimatrix) findOne(budget *numeric.Budget, rough Outcome, found func(Equilibrium)) Outcome {
	const method = "Lemke-Howson"
	var e Equilibrium
	ok, misses := false, 0
	if rough.Rough[0] == nil {
		g.eachPathEnd(budget.Half(), func(q *guess) bool {
			e, _, ok = g.confirm(budget, q)
			rough, misses = Outcome{Method: method, Rough: q.weights}, misses+1
			return !ok && misses < 10
		})
	}
	if !ok {
		e, ok = g.followExactly(budget.Part(3 * numeric.Second))
	}
	if !ok {
		return rough
	}
	found(e)
	return Outcome{Method: method}
}

// unique reports whether a confirmed guess is the only equilibrium of a zero-sum
// game. An optimal mixture uses only best responses and makes the opponent's
// whole support tight, and the guess's equations have one solution.
func unique(q *guess, e Equilibrium, best [2][]int) bool {
	for player := range e {
		support := where(len(e[player]), func(i int) bool { return e[player][i].Sign() > 0 })
		if !slices.Equal(support, best[player]) || len(support) != len(q.used[player]) {
			return false
		}
	}
	return true
}

// enumerateOptimal pairs the extreme optimal mixtures of a zero-sum game, given
// the best responses to one equilibrium.
func (g Bimatrix) enumerateOptimal(budget *numeric.Budget, best [2][]int, found func(Equilibrium)) bool {
	var firsts [][]*big.Int
	complete := g.eachOptimal(budget.Half(), 0, best[0], func(x []*big.Int) {
		if firsts = append(firsts, x); g.symmetric() {
			found(Equilibrium{x, x})
		}
	})
	if g.symmetric() {
		return complete
	}
	return g.eachOptimal(budget, 1, best[1], func(y []*big.Int) {
		for i := 0; i < len(firsts) && budget.Lasts(); i++ {
			found(Equilibrium{firsts[i], y})
		}
	}) && complete
}

func (g Bimatrix) eachOptimal(budget *numeric.Budget, player int, strategies []int, visit func([]*big.Int)) bool {
	payoffs := g[1-player].against(budget, strategies)
	if payoffs == nil {
		return false
	}
	w := optimalWalk(budget, payoffs, slices.Repeat([]*big.Int{big.NewInt(1)}, len(strategies)))
	return w.run(func(set) { visit(spread(g[player].Own, strategies, w.vertex())) })
}
