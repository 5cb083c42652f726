package exact

import (
	"math"

	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// A filter tries to settle a question about a basis in floating point, which is
// faster than exact arithmetic. It answers only if a bound on its rounding error
// proves the answer right.
// Each basis is computed afresh, so errors do not build up.
type filter struct {
	rows, columns int
	matrix        []float64

	// The basis: its columns and the rest, its tight rows and the rest.
	used, unused, tight, loose []int
	square, inverse            []float64
	// values has the basic variables: used columns, then the slacks of loose rows.
	values, slopes []float64
	blockers       []blocker
	// errorBound bounds the error of every entry of the tableau.
	errorBound float64
}

// A blocker is the row that wins a column's ratio test, so far. Its ratio lies
// in [lo, hi], and that of every other row is at most nextHi.
type blocker struct {
	row            int
	lo, hi, nextHi float64
}

func newFilter(m *Matrix) *filter {
	k := min(m.Rows, m.Columns)
	return &filter{
		rows: m.Rows, columns: m.Columns, matrix: m.Floats(),
		square: make([]float64, k*k), inverse: make([]float64, k*k),
		values: make([]float64, m.Rows), slopes: make([]float64, (k+1)*m.Columns), blockers: make([]blocker, m.Columns),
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
			slack -= float64(row[j] * f.values[b])
		}
		f.values[k+a] = slack
	}
	alpha += float64(gamma * rho * float64(k))
	f.errorBound = 2 * (float64(float64(k)*rho*(2*alpha+2*gamma)) + gamma) // doubled for the rounding of the bound itself
	return alpha < 0.25
}

// infeasible reports whether the basis surely has one solution, with a negative
// variable.
func (f *filter) infeasible(budget *numeric.Budget, used, tight func(int) bool) bool {
	loaded := f.load(used, tight)
	k := len(f.used)
	budget.Spend(2*k*k*k + (k+10)*(f.rows+f.columns))
	for _, value := range f.values {
		if loaded && value < -f.errorBound {
			return true
		}
	}
	return false
}

// edges appends the edges of a feasible basis, if it is surely not degenerate
// and no ratio test is close.
func (f *filter) edges(budget *numeric.Budget, basis set, edges []edge) (_ []edge, certain bool) {
	loaded := f.load(basis.has, func(i int) bool { return !basis.has(f.columns + i) })
	k := len(f.used)
	budget.Spend(2*k*k*k + (k+4)*f.rows*f.columns)
	for _, value := range f.values {
		if !loaded || !(value > 2*f.errorBound) {
			return edges, false
		}
	}
	for c := range f.blockers {
		f.blockers[c] = blocker{}
	}
	for a := range f.rows {
		f.ratioTest(a, f.slopesOf(a))
	}
	for c, l := range f.blockers {
		if !(l.lo > l.nextHi) {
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
				slopes[c] += float64(weight * row[j])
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

// ratioTest enters row a in the ratio test of every column. The row whose slope
// over its value is greatest blocks first.
func (f *filter) ratioTest(a int, slopes []float64) {
	reciprocal, relativeError := 1/f.values[a], f.errorBound/(f.values[a]-f.errorBound)+0x1p-50
	for c, slope := range slopes {
		rate := float64(slope * reciprocal)
		margin := float64((1 + math.Abs(rate)) * relativeError)
		l := &f.blockers[c]
		if hi := rate + margin; hi > l.hi {
			*l = blocker{a, rate - margin, hi, l.hi}
		} else if hi > l.nextHi {
			l.nextHi = hi
		}
	}
}

// These loops run on a handful of numbers, where calling a library costs more
// than the arithmetic.

func dot(a, b []float64) (total float64) {
	b = b[:len(a)]
	for i, x := range a {
		total += float64(x * b[i])
	}
	return total
}

func subtract(from []float64, factor float64, b []float64) {
	b = b[:len(from)]
	for i := range from {
		from[i] -= float64(factor * b[i])
	}
}

func partition(n int, passes func(int) bool, passed, failed []int) ([]int, []int) {
	for i := range n {
		if passes(i) {
			passed = append(passed, i)
		} else {
			failed = append(failed, i)
		}
	}
	return passed, failed
}

// invert inverts a k×k matrix in place by Gauss-Jordan elimination, and reports
// whether it could.
func invert(a []float64, k int) bool {
	swaps := make([]int, 0, 32)
	for c := range k {
		p := c
		for i := c + 1; i < k; i++ {
			if math.Abs(a[i*k+c]) > math.Abs(a[p*k+c]) {
				p = i
			}
		}
		source, other := a[c*k:][:k], a[p*k:][:k]
		if math.Abs(other[c]) < 1e-15 {
			return false
		}
		swaps = append(swaps, p)
		reciprocal := 1 / other[c]
		other[c] = 1
		for j, value := range other {
			other[j] = source[j]
			source[j] = value * reciprocal
		}
		for i := range k {
			if row := a[i*k:][:k]; i != c {
				factor := row[c]
				row[c] = 0
				subtract(row, factor, source)
			}
		}
	}
	for c := k - 1; c >= 0; c-- {
		for i, p := 0, swaps[c]; i < k && p != c; i++ {
			a[i*k+c], a[i*k+p] = a[i*k+p], a[i*k+c]
		}
	}
	return true
}
