package numeric

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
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
func (g *Game) SearchSupports(budget *Budget, known [][]float64) (_ [][]float64, complete bool) {
	complete = g.size <= MaxSize
	for extra := 1; extra <= g.size-len(g.roles) && g.size <= MaxSize && budget.Lasts(); extra++ {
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
func (g *Game) eachSupport(budget *Budget, s support, r, lowest, extra int, visit func(support)) {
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
func (g *Game) choices(budget *Budget, own *role, s support) [][]float64 {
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

// A patch is the conditions for an equilibrium on one support: each used
// strategy gains nothing over its role's first, and each unused one gains at most
// nothing. A gain is a polynomial on a product of simplices, and the payoffs are
// its coefficients in the Bernstein basis. Its values therefore lie in the convex
// hull of the coefficients, and the same holds on every smaller product.
type patch struct {
	*Game
	support support
	// grids index the coefficients, the first role varying slowest.
	grids   []*grid
	strides []int
	// Each of the points has a coefficient for each gain, equations first.
	points, equations, gains int
	whole                    cell
}

// A cell is a product of simplices inside a patch.
type cell struct {
	// corners[r][i] is a corner of role r's simplex, over its support.
	corners      [][][]float64
	coefficients []float64
}

// maxCoefficients bounds the memory of a cell.
const maxCoefficients = 1 << 20

// newPatch reports whether dominance allows an equilibrium on a support. If so
// it returns the patch, unless that is too large.
func (g *Game) newPatch(budget *Budget, s support) (_ *patch, possible bool) {
	choices := make([][][]float64, len(s))
	for r := range s {
		choices[r] = g.choices(budget, &g.roles[r], s)
		budget.Spend(20 * len(s[r]) * g.roles[r].strategies)
		if slices.ContainsFunc(s[r], func(used int) bool { return dominated(choices[r], used) }) {
			return nil, false
		}
	}
	p := &patch{Game: g, support: s, grids: make([]*grid, len(s)), strides: make([]int, len(s)), points: 1, gains: g.size - len(s)}
	for r, own := range slices.Backward(g.roles) {
		p.grids[r], p.strides[r] = g.grid(own.count, len(s[r])), p.points
		p.points *= len(p.grids[r].points)
		p.equations += len(s[r]) - 1
	}
	if !budget.Spend(2000+10*p.points*p.gains) || p.points*p.gains > maxCoefficients {
		return nil, true
	}
	p.whole.coefficients = make([]float64, p.points*p.gains)
	equation, inequality := 0, p.equations
	for r, own := range g.roles {
		p.whole.corners = append(p.whole.corners, identity(len(s[r])))
		for strategy := range own.strategies {
			if place := slices.Index(s[r], strategy); place > 0 {
				p.addGain(equation, r, strategy, choices[r])
				equation++
			} else if place < 0 {
				p.addGain(inequality, r, strategy, choices[r])
				inequality++
			}
		}
	}
	return p, true
}

// addGain fills in one polynomial. A player's payoff does not depend on its own
// draw, so averaging over who the player is puts all roles on the same grid.
func (p *patch) addGain(gain, r, strategy int, choices [][]float64) {
	own, stride := p.grids[r], p.strides[r]
	others := p.points / len(own.points)
	next := make([]int, own.k)
	for i, point := range own.points {
		for _, t := range point {
			share := float64(t.count) / float64(own.n)
			for o, payoffs := range choices[next[t.strategy]*others:][:others] {
				at := (o/stride*len(own.points)+i)*stride + o%stride
				p.whole.coefficients[at*p.gains+gain] += float64(share * (payoffs[strategy] - payoffs[p.support[r][0]]))
			}
			next[t.strategy]++
		}
	}
}

func identity(k int) [][]float64 {
	rows := make([][]float64, k)
	for i := range rows {
		rows[i] = make([]float64, k)
		rows[i][i] = 1
	}
	return rows
}

// longestEdge returns two corners of a role's simplex, and how far apart they are.
func (p *patch) longestEdge(c cell) (r, i, j int, length float64) {
	for role, corners := range c.corners {
		for a := range corners {
			for b := range a {
				if d := euclidean(corners[a], corners[b]); d > length {
					r, i, j, length = role, b, a, d
				}
			}
		}
	}
	return r, i, j, length
}

// split halves a cell at the middle of an edge, by de Casteljau's algorithm.
func (p *patch) split(budget *Budget, c cell, r, i, j int) (nearI, nearJ cell) {
	middle := average(slices.Concat(c.corners[r][i], c.corners[r][j]), []float64{0.5, 0.5})
	half := func(moved int) cell {
		corners := slices.Clone(c.corners)
		corners[r] = slices.Clone(corners[r])
		corners[r][moved] = middle
		return cell{corners, slices.Clone(c.coefficients)}
	}
	nearI, nearJ = half(j), half(i)
	budget.Spend(len(c.coefficients) * (10 + p.grids[r].n/p.grids[r].k))
	block, span := p.strides[r]*p.gains, p.strides[r]*p.gains*len(p.grids[r].points)
	var run []float64
	sums := make([]float64, block*p.grids[r].n)
	for _, line := range p.grids[r].linesFrom(i, j) {
		for base := 0; base < len(c.coefficients); base += span {
			at := func(c cell, step int) []float64 { return c.coefficients[base+int(line[step])*block:][:block] }
			run = run[:0]
			for step := range line {
				run = append(run, at(c, step)...)
			}
			for level := 1; level < len(line) && (len(run) < 1000 || budget.Lasts()); level++ {
				sums = sums[:len(run)-block]
				vector.Add(sums, run[:len(sums)], run[block:])
				run = run[:len(sums)]
				vector.Affine(run, sums, 0.5, 0)
				copy(at(nearI, level), run)
				copy(at(nearJ, len(line)-1-level), run[len(run)-block:])
			}
		}
	}
	return nearI, nearJ
}

// centre is the middle of a cell, as a point.
func (p *patch) centre(c cell) []float64 {
	x := make([]float64, p.size)
	for r, corners := range c.corners {
		for _, corner := range corners {
			for e, strategy := range p.support[r] {
				x[p.roles[r].first+strategy] += corner[e] / float64(len(corners))
			}
		}
	}
	return x
}

// contains reports whether x is in a cell, or on its boundary up to rounding.
func (p *patch) contains(budget *Budget, c cell, x []float64) bool {
	for r, corners := range c.corners {
		k := len(corners)
		columns, weights := make([]float64, k*k), make([]float64, k)
		for e, strategy := range p.support[r] {
			weights[e] = x[p.roles[r].first+strategy]
			for i, corner := range corners {
				columns[e*k+i] = corner[e]
			}
		}
		if sum(weights) < 1-1e-12 || !solveLinear(budget, k, columns, weights) || slices.Min(weights) < -1e-8 {
			return false
		}
	}
	return true
}
