package bimatrix

import (
	"math/big"
	"slices"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/exact"
)

// enumerate passes on every extreme equilibrium, and reports whether the budget
// allowed that. It walks the polytope of lower dimension, and for each vertex
// only the face of the other polytope that completes it.
func (g Game) enumerate(budget *effort.Budget, found func(Equilibrium)) bool {
	switch {
	case !g.load(budget):
		return false
	case g.symmetric():
		return g.enumerateSymmetric(budget, found)
	case g[0].Own > g[1].Own:
		return Game{g[1], g[0]}.enumerate(budget, func(e Equilibrium) { found(Equilibrium{e[1], e[0]}) })
	}
	m, n := g[0].Own, g[1].Own
	w, partner, complete := wholeWalk(budget, g[1].whole), newFilter(g[0].whole), true
	order := newOrder(g[0].whole)
	return w.run(func(positive set) {
		best := func(j int) bool { return !positive.has(m + j) }
		if order.refutes(positive.has, best) || partner.infeasible(budget, best, positive.has) {
			return
		}
		if support := where(m, positive.has); len(support) > 0 {
			complete = eachPartner(budget, g[0].whole, support, where(n, best), func(y []*big.Int) {
				if x := w.vertex(); budget.Lasts() {
					found(Equilibrium{x, y})
				}
			}) && complete
		}
	}) && complete
}

// eachPartner visits the vertices that use only the given columns and at which
// the given rows are tight. If there are any, they maximise the sum of those rows.
func eachPartner(budget *effort.Budget, payoffs *exact.Matrix, tight, columns []int, visit func([]*big.Int)) bool {
	gain := make([]*big.Int, len(columns))
	for c, j := range columns {
		gain[c] = new(big.Int)
		for _, i := range tight {
			gain[c].Add(gain[c], payoffs.At(i, j))
		}
	}
	w := optimalWalk(budget, payoffs.Pick(upTo(payoffs.Rows), columns), gain)
	if slices.ContainsFunc(tight, func(i int) bool { return w.tableau.Positive(len(columns) + i) }) {
		return true
	}
	return w.run(func(set) { visit(spread(payoffs.Columns, columns, w.vertex())) })
}

func (g Game) enumerateSymmetric(budget *effort.Budget, found func(Equilibrium)) bool {
	w, k := wholeWalk(budget, g[0].whole), g[0].Own
	return w.run(func(positive set) {
		support := where(k, positive.has)
		if len(support) == 0 || slices.ContainsFunc(support, func(i int) bool { return positive.has(k + i) }) {
			return
		}
		if x := w.vertex(); budget.Lasts() {
			found(Equilibrium{x, x})
		}
	})
}

// An order has a bit at [i][k] for each column in which row i is at least row k.
// It is nil where a row or a column would not fit in a word.
type order struct {
	columns int
	holds   [][]uint64
}

func newOrder(m *exact.Matrix) *order {
	if max(m.Rows, m.Columns) > 64 {
		return nil
	}
	o := &order{m.Columns, make([][]uint64, m.Rows)}
	for i := range o.holds {
		o.holds[i] = make([]uint64, m.Rows)
		for k := range m.Rows {
			for j := range m.Columns {
				if m.At(i, j).Cmp(m.At(k, j)) >= 0 {
					o.holds[i][k] |= 1 << j
				}
			}
		}
	}
	return o
}

// refutes reports whether one of the rows is beaten by another in all the columns.
func (o *order) refutes(rows, columns func(int) bool) bool {
	if o == nil {
		return false
	}
	var mask uint64
	for j := range o.columns {
		if columns(j) {
			mask |= 1 << j
		}
	}
	for i, against := range o.holds {
		if rows(i) && slices.ContainsFunc(against, func(holds uint64) bool { return holds&mask == 0 }) {
			return true
		}
	}
	return false
}
