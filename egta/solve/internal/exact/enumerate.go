package exact

import (
	"math/big"
	"slices"

	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// enumerate passes on every extreme equilibrium, and reports whether the budget
// allowed that. It walks the polytope of lower dimension, and for each vertex
// only the face of the other polytope that completes it.
func (g Bimatrix) enumerate(budget *numeric.Budget, found func(Equilibrium)) bool {
	switch {
	case !g.load(budget):
		return false
	case g.symmetric():
		return g.enumerateSymmetric(budget, found)
	case g[0].Own > g[1].Own:
		return Bimatrix{g[1], g[0]}.enumerate(budget, func(e Equilibrium) { found(Equilibrium{e[1], e[0]}) })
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
func eachPartner(budget *numeric.Budget, payoffs *Matrix, tight, columns []int, visit func([]*big.Int)) bool {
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

func (g Bimatrix) enumerateSymmetric(budget *numeric.Budget, found func(Equilibrium)) bool {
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

// An order makes tests for dominance quick: bit j of holds[i][k] says that row i
// is at least row k in column j. It is nil beyond 64 rows or columns.
type order struct {
	columns int
	holds   [][]uint64
}

func newOrder(m *Matrix) *order {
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

// refutes reports whether one of the given rows is strictly dominated on the given
// columns, and so cannot be a best response to a mixture of them.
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

// A set of variables has one bit for each.
type set []byte

func newSet(size int, has func(variable int) bool) set {
	s := make(set, (size+7)/8)
	for v := range size {
		if has(v) {
			s.flip(v)
		}
	}
	return s
}

func (s set) has(v int) bool { return s[v>>3]&(1<<(v&7)) != 0 }
func (s set) flip(v int)     { s[v>>3] ^= 1 << (v & 7) }

// An edge leads from one basis to a neighbour.
type edge struct{ entering, leaving int }

// A walk visits the vertices of a face of {z ≥ 0 : Mz ≤ 1}, breadth first over
// the bases of the lexicographic rule.
type walk struct {
	budget  *numeric.Budget
	matrix  *Matrix
	tableau *Tableau
	// filter may be nil. The tableau follows the walk only where the filter
	// cannot decide.
	filter *filter
	// zero holds the variables that are zero on the face.
	zero set

	basis set
	edges []edge
}

// maxBytes bounds the memory of the bases that a walk remembers.
const maxBytes = 1 << 30

// wholeWalk covers a whole polytope, from the origin.
func wholeWalk(budget *numeric.Budget, m *Matrix) *walk {
	return &walk{budget: budget, matrix: m, tableau: NewTableau(budget, m, nil), filter: newFilter(m), zero: make(set, (m.Rows+m.Columns+7)/8)}
}

// optimalWalk covers the face on which gain·z is greatest.
func optimalWalk(budget *numeric.Budget, m *Matrix, gain []*big.Int) *walk {
	w := &walk{budget: budget, matrix: m, tableau: NewTableau(budget, m, gain), zero: make(set, (m.Rows+m.Columns+7)/8)}
	for _, variable := range w.tableau.Maximize() {
		w.zero.flip(variable)
	}
	return w
}

// run calls visit once for each vertex, with the variables that are positive
// there, and reports whether it reached them all.
func (w *walk) run(visit func(positive set)) bool {
	size := w.matrix.Rows + w.matrix.Columns
	start := string(newSet(size, w.tableau.Basic))
	seen, degenerate := map[string]struct{}{start: {}}, map[string]struct{}{}
	var previous, next []string
	for layer := []string{start}; len(layer) > 0; previous, layer, next = layer, next, previous[:0] {
		for _, basis := range layer {
			w.basis = append(w.basis[:0], basis...)
			positive := w.examine()
			if !w.budget.Spend(len(w.edges)*(60+len(basis))) || (len(seen)+len(degenerate))*(100+len(basis)) > maxBytes {
				return false
			}
			next = w.appendUnseen(next, seen)
			if _, repeated := degenerate[string(positive)]; repeated {
				continue
			}
			if string(positive) != basis {
				degenerate[string(positive)] = struct{}{}
			}
			visit(positive)
		}
		for _, basis := range previous { // no later layer has a neighbour this far back
			delete(seen, basis)
		}
	}
	return w.budget.Lasts()
}

func (w *walk) appendUnseen(bases []string, seen map[string]struct{}) []string {
	for _, e := range w.edges {
		w.basis.flip(e.entering)
		w.basis.flip(e.leaving)
		if _, ok := seen[string(w.basis)]; !ok {
			bases = append(bases, string(w.basis))
			seen[bases[len(bases)-1]] = struct{}{}
		}
		w.basis.flip(e.entering)
		w.basis.flip(e.leaving)
	}
	return bases
}

// examine finds the edges of the current basis and its positive variables.
func (w *walk) examine() (positive set) {
	if w.filter != nil {
		var certain bool
		if w.edges, certain = w.filter.edges(w.budget, w.basis, w.edges[:0]); certain {
			return w.basis
		}
	}
	size := w.matrix.Rows + w.matrix.Columns
	w.tableau.MoveTo(w.basis.has)
	w.edges = w.edges[:0]
	for v := 0; v < size && w.budget.Lasts(); v++ {
		if !w.basis.has(v) && !w.zero.has(v) {
			w.edges = append(w.edges, edge{v, w.tableau.Leaving(v)})
			w.budget.Spend(10 * w.matrix.Rows)
		}
	}
	return newSet(size, w.tableau.Positive)
}

// vertex is a positive multiple of the vertex being visited.
func (w *walk) vertex() []*big.Int {
	w.tableau.MoveTo(w.basis.has)
	return w.tableau.Vertex()
}
