package numeric

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

// A support lists the strategies in use, for each role.
type support [][]int

// Supports is the number of supports.
func (g *Game) Supports() float64 {
	count := 1.0
	for _, r := range g.roles {
		count *= math.Exp2(float64(r.strategies)) - 1
	}
	return count
}

// SearchSupports adds to known the equilibria that are not pure, from the
// smallest supports up. It reports whether it proved that there are no others.
func (g *Game) SearchSupports(budget *effort.Budget, known [][]float64) (_ [][]float64, complete bool) {
	complete = g.size <= maxSize
	for extra := 1; extra <= g.size-len(g.roles) && g.size <= maxSize && budget.Lasts(); extra++ {
		g.eachSupport(budget, make(support, len(g.roles)), 0, 0, extra, func(s support) {
			if p, possible := g.newPatch(budget, s); possible {
				search := subdivision{patch: p, budget: budget.Half(), known: known}
				complete = p != nil && search.run() && complete
				known = search.known
			}
		})
	}
	return known, complete && budget.Lasts()
}

// eachSupport extends s in every way that adds so many strategies beyond one a
// role. Role r may still take strategies from lowest up.
func (g *Game) eachSupport(budget *effort.Budget, s support, r, lowest, extra int, visit func(support)) {
	if r == len(s) {
		if extra == 0 {
			visit(s)
		}
		return
	}
	if len(s[r]) > 0 {
		if g.eachSupport(budget, s, r+1, 0, extra, visit); extra == 0 {
			return
		}
		extra--
	}
	for strategy := lowest; strategy < g.roles[r].strategies && budget.Spend(30); strategy++ {
		s[r] = append(s[r], strategy)
		g.eachSupport(budget, s, r, strategy+1, extra, visit)
		s[r] = s[r][:len(s[r])-1]
	}
}

// choices lists a role's payoffs for each way in which the others can play
// within a support, in the order of its axes.
func (g *Game) choices(budget *effort.Budget, own *role, s support) [][]float64 {
	blocks := [][]float64{own.payoffs}
	for _, a := range own.axes {
		var inside []int
		for i, point := range a.grid.points {
			if !slices.ContainsFunc(point, func(t tally) bool { return !slices.Contains(s[a.role], int(t.strategy)) }) {
				inside = append(inside, i)
			}
		}
		size, narrower := len(blocks[0])/len(a.grid.points), make([][]float64, 0, len(blocks)*len(inside))
		for _, block := range blocks {
			for _, i := range inside {
				narrower = append(narrower, block[i*size:][:size])
			}
		}
		blocks = narrower
		budget.Spend(200 + 20*len(a.grid.points) + 10*len(blocks))
	}
	return blocks
}

// dominated reports whether some strategy is never worse than s and sometimes
// better. Then s is no best response when every choice has a chance.
func dominated(choices [][]float64, s int) bool {
	for t := range choices[0] {
		if !slices.ContainsFunc(choices, func(u []float64) bool { return u[t] < u[s] }) &&
			slices.ContainsFunc(choices, func(u []float64) bool { return u[t] > u[s] }) {
			return true
		}
	}
	return false
}
