package bimatrix

import (
	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/exact"
	"github.com/nashbook/nashbook/egta/solve/internal/lp"
)

// A pivoter is a tableau, exact or not, whose variables are a player's strategies
// and then the opponent's slacks.
type pivoter interface {
	Enter(variable int) (left int)
}

// follow runs the Lemke-Howson algorithm from the origin, starting with a
// player's strategy, and reports whether it ended within so many steps.
func (g Game) follow(budget *effort.Budget, tableaux [2]pivoter, player, strategy, steps int) bool {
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
func (g Game) eachPathEnd(budget *effort.Budget, visit func(*guess) bool) {
	problems := [2]lp.Problem{lp.Packing(g[1].Own, g[1].floats()), lp.Packing(g[0].Own, g[0].floats())}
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
			first := lp.New(budget, problems[0])
			second := first
			if !g.symmetric() {
				second = lp.New(budget, problems[1])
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
func (g Game) followExactly(budget *effort.Budget) (e Equilibrium, ok bool) {
	if !g.load(budget) {
		return e, false
	}
	first := exact.NewTableau(budget, g[1].whole, nil)
	second := first
	if !g.symmetric() {
		second = exact.NewTableau(budget, g[0].whole, nil)
	}
	ok = g.follow(budget, [2]pivoter{first, second}, 0, 0, 1<<30) && budget.Lasts()
	return Equilibrium{first.Vertex(), second.Vertex()}, ok
}
