package bimatrix

import (
	"math/big"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/exact"
)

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
	budget  *effort.Budget
	matrix  *exact.Matrix
	tableau *exact.Tableau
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
func wholeWalk(budget *effort.Budget, m *exact.Matrix) *walk {
	return &walk{budget: budget, matrix: m, tableau: exact.NewTableau(budget, m, nil), filter: newFilter(m), zero: make(set, (m.Rows+m.Columns+7)/8)}
}

// optimalWalk covers the face on which gain·z is greatest.
func optimalWalk(budget *effort.Budget, m *exact.Matrix, gain []*big.Int) *walk {
	w := &walk{budget: budget, matrix: m, tableau: exact.NewTableau(budget, m, gain), zero: make(set, (m.Rows+m.Columns+7)/8)}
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
