package bimatrix

import (
	"math"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/exact"
)

// A filter answers questions about a basis in floating point, where a bound on
// its error proves the answer. Each basis is computed afresh, so errors do not
// build up.
type filter struct {
	rows, columns int
	matrix        []float64

	// The basis: its columns and the rest, its tight rows and the rest.
	used, unused, tight, loose []int
	square, inverse            []float64
	// values has the basic variables: used columns, then the slacks of loose rows.
	values, slopes []float64
	leaders        []leader
	// doubt bounds the error of every entry of the tableau.
	doubt float64
}

// A leader is the row that blocks an edge first, so far.
type leader struct {
	row              int
	lo, hi, runnerUp float64
}

func newFilter(m *exact.Matrix) *filter {
	k := min(m.Rows, m.Columns)
	return &filter{
		rows: m.Rows, columns: m.Columns, matrix: m.Floats(),
		square: make([]float64, k*k), inverse: make([]float64, k*k),
		values: make([]float64, m.Rows), slopes: make([]float64, (k+1)*m.Columns), leaders: make([]leader, m.Columns),
	}
}

func (f *filter) row(i int) []float64 { return f.matrix[i*f.columns:][:f.columns] }

// load computes the vertex of the basis that has these columns and tight rows,
// and reports whether it could bound the error.
//
// Let S be the square of tight rows and used columns, R its computed inverse, ρ
// the norm of R and γ the relative error of a dot product. If ‖I - RS‖ ≤ α < ½,
// then S⁻¹b is within 2αρ of Rb for every b with entries in [-1, 1]. A loose row
// sums k such entries with weights of at most 1.
func (f *filter) load(used, tight func(int) bool) bool {
	f.used, f.unused = partition(f.columns, used, f.used[:0], f.unused[:0])
	f.tight, f.loose = partition(f.rows, tight, f.tight[:0], f.loose[:0])
	k := len(f.used)
	if len(f.tight) != k {
		return false
	}
	for a, i := range f.tight {
		row := f.row(i)
		for b, j := range f.used {
			f.square[b*k+a], f.inverse[a*k+b] = row[j], row[j]
		}
	}
	if !invert(f.inverse, k) {
		return false
	}
	rho, alpha, gamma := 0.0, 0.0, float64(k+4)*0x1p-52
	for a := range k {
		row := f.inverse[a*k:][:k]
		total, size, miss := 0.0, 0.0, 0.0
		for b, entry := range row {
			product := dot(row, f.square[b*k:])
			if a == b {
				product--
			}
			total, size, miss = total+entry, size+math.Abs(entry), miss+math.Abs(product)
		}
		f.values[a], rho, alpha = total, max(rho, size), max(alpha, miss)
	}
	for a, i := range f.loose {
		row, slack := f.row(i), 1.0
		for b, j := range f.used {
			slack -= row[j] * f.values[b]
		}
		f.values[k+a] = slack
	}
	alpha += gamma * rho * float64(k)
	f.doubt = 2 * (float64(k)*rho*(2*alpha+2*gamma) + gamma) // doubled for the rounding of the bound itself
	return alpha < 0.25
}

// infeasible reports whether the basis surely has one solution, with a negative
// variable.
func (f *filter) infeasible(budget *effort.Budget, used, tight func(int) bool) bool {
	loaded := f.load(used, tight)
	k := len(f.used)
	budget.Spend(2*k*k*k + (k+10)*(f.rows+f.columns))
	for _, value := range f.values {
		if loaded && value < -f.doubt {
			return true
		}
	}
	return false
}

// edges appends the edges of a feasible basis, if it is surely not degenerate
// and no ratio test is close.
func (f *filter) edges(budget *effort.Budget, basis set, edges []edge) (_ []edge, certain bool) {
	loaded := f.load(basis.has, func(i int) bool { return !basis.has(f.columns + i) })
	k := len(f.used)
	budget.Spend(2*k*k*k + (k+4)*f.rows*f.columns)
	for _, value := range f.values {
		if !loaded || !(value > 2*f.doubt) {
			return edges, false
		}
	}
	for c := range f.leaders {
		f.leaders[c] = leader{}
	}
	for a := range f.rows {
		f.challenge(a, f.slopesOf(a))
	}
	for c, l := range f.leaders {
		if !(l.lo > l.runnerUp) {
			return edges, false
		}
		edges = append(edges, edge{f.variable(c, f.unused, f.tight), f.variable(l.row, f.used, f.loose)})
	}
	return edges, true
}

// variable names position a of a list of columns followed by rows' slacks.
func (f *filter) variable(a int, columns, rows []int) int {
	if a < len(columns) {
		return columns[a]
	}
	return f.columns + rows[a-len(columns)]
}

// slopesOf is how fast basic variable a falls as each other variable rises. The
// rows of the used columns must be asked for first.
func (f *filter) slopesOf(a int) []float64 {
	k, free := len(f.used), len(f.unused)
	slopes := f.slopes[min(a, k)*f.columns:][:f.columns]
	if a < k {
		weights := f.inverse[a*k:][:k]
		clear(slopes[:free])
		for b, i := range f.tight {
			row, weight := f.row(i), weights[b]
			for c, j := range f.unused {
				slopes[c] += weight * row[j]
			}
		}
		copy(slopes[free:], weights)
		return slopes
	}
	row := f.row(f.loose[a-k])
	for c, j := range f.unused {
		slopes[c] = row[j]
	}
	clear(slopes[free:])
	for b, j := range f.used {
		subtract(slopes, row[j], f.slopes[b*f.columns:])
	}
	return slopes
}

// challenge enters row a in the ratio test of every column. The row whose slope
// over its value is greatest blocks first.
func (f *filter) challenge(a int, slopes []float64) {
	reciprocal, blur := 1/f.values[a], f.doubt/(f.values[a]-f.doubt)+0x1p-50
	for c, slope := range slopes {
		rate := slope * reciprocal
		margin := (1 + math.Abs(rate)) * blur
		l := &f.leaders[c]
		if hi := rate + margin; hi > l.hi {
			*l = leader{a, rate - margin, hi, l.hi}
		} else if hi > l.runnerUp {
			l.runnerUp = hi
		}
	}
}
