package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A LinearProgram is to maximise Gain·x subject to Ax ≤ Bound and x ≥ 0. No bound is
// negative, and all numbers are of the order of 1.
type LinearProgram struct {
	// A is stored column by column.
	A, Bound, Gain []float64
}

// A Simplex is a basis of a dense linear program. Its variables are x and then the
// slack of each row. It works in floating point, so callers check what it returns.
type Simplex struct {
	budget        *Budget
	problem       LinearProgram
	rows, columns int
	// entries holds the columns, each ending with its reduced cost. Two more
	// follow: the bounds, and the bounds perturbed so that ratios do not tie.
	entries []float64
	// place is the row of a basic variable, and ^column of a nonbasic one.
	place           []int
	basic, nonbasic []int
}

const (
	perturbation = 1e-8
	// smallestPivot is the entry below which a pivot would be mostly rounding.
	smallestPivot    = 1e-9
	simplexTolerance = 1e-12
)

// NewSimplex starts at the origin.
func NewSimplex(budget *Budget, p LinearProgram) *Simplex {
	m, n := len(p.Bound), len(p.Gain)
	t := &Simplex{budget: budget, problem: p, rows: m, columns: n, entries: make([]float64, (m+1)*(n+2))}
	t.place, t.basic, t.nonbasic = make([]int, m+n), make([]int, m), make([]int, n)
	t.reset()
	return t
}

func (t *Simplex) reset() {
	for j := range t.columns {
		copy(t.column(j), t.problem.A[j*t.rows:][:t.rows])
		t.column(j)[t.rows] = -t.problem.Gain[j]
		t.place[j], t.nonbasic[j] = ^j, j
	}
	for i, bound := range t.problem.Bound {
		t.bounds()[i] = bound
		t.place[t.columns+i], t.basic[i] = i, t.columns+i
	}
	t.perturb()
	t.budget.Spend(200 + len(t.entries))
}

func (t *Simplex) perturb() {
	for i := range t.rows {
		_, scatter := math.Modf(math.Sqrt(float64(i)+math.Pi) * 1e4)
		t.perturbed()[i] = max(t.bounds()[i], 0) + float64(perturbation*(1+scatter))
	}
}

func (t *Simplex) column(j int) []float64 { return t.entries[j*(t.rows+1):][:t.rows+1] }
func (t *Simplex) bounds() []float64      { return t.column(t.columns) }
func (t *Simplex) perturbed() []float64   { return t.column(t.columns + 1) }

// Basic reports whether a variable is in the basis.
func (t *Simplex) Basic(variable int) bool { return t.place[variable] >= 0 }

// Primal is x.
func (t *Simplex) Primal() []float64 {
	x := make([]float64, t.columns)
	for j := range x {
		if t.Basic(j) {
			x[j] = max(t.bounds()[t.place[j]], 0)
		}
	}
	return x
}

// Dual is the solution of the dual problem: the shadow price of each row.
func (t *Simplex) Dual() []float64 {
	prices := make([]float64, t.rows)
	for i := range prices {
		if slack := t.columns + i; !t.Basic(slack) {
			prices[i] = max(t.column(^t.place[slack])[t.rows], 0)
		}
	}
	return prices
}

// Enter brings a variable into the basis and returns the one that left, or -1 if
// none blocks it.
func (t *Simplex) Enter(variable int) (left int) {
	c := ^t.place[variable]
	r := leastRatio(t.perturbed()[:t.rows], t.column(c)[:t.rows])
	if r < 0 {
		return -1
	}
	t.perturbed()[r] = max(t.perturbed()[r], 0)
	t.pivot(r, c)
	return t.nonbasic[c]
}

// leastRatio is the ratio test: it returns the i with the least room[i]/rate[i]
// among positive rates, or -1. Of near ties it takes the largest rate, which is
// the most stable pivot (Harris's rule).
func leastRatio(room, rate []float64) int {
	limit, best := math.Inf(1), -1
	for i, r := range rate {
		if slack := max(room[i], 0) + simplexTolerance; r > smallestPivot && slack < limit*r {
			limit = slack / r
		}
	}
	for i, r := range rate {
		if r > smallestPivot && room[i] <= limit*r && (best < 0 || r > rate[best]) {
			best = i
		}
	}
	return best
}

func (t *Simplex) pivot(r, c int) {
	source := t.column(c)
	pivot := source[r]
	for j := range t.columns + 2 {
		if column := t.column(j); j != c && column[r] != 0 {
			factor := column[r] / pivot
			floats.AddScaled(column, -factor, source)
			column[r] = factor
		}
	}
	floats.Scale(-1/pivot, source)
	source[r] = 1 / pivot
	t.basic[r], t.nonbasic[c] = t.nonbasic[c], t.basic[r]
	t.place[t.basic[r]], t.place[t.nonbasic[c]] = r, ^c
	t.budget.Spend(100 + (t.columns+2)*(20+t.rows/2))
}

// Maximize runs the simplex method, and reports whether it reached an optimum.
// To avoid cycling it first solves the problem with slightly perturbed bounds,
// then restores the true ones. It fails if the problem is unbounded.
func (t *Simplex) Maximize() bool {
	for range 8 {
		primal, dual := t.primalSimplex(), t.dualSimplex()
		if primal+dual <= 30 && t.optimal() { // too few pivots for errors to build up
			return true
		}
		if t.refactor(); t.optimal() {
			return true
		}
	}
	return false
}

func (t *Simplex) optimal() bool {
	for j := range t.columns {
		if !(t.column(j)[t.rows] >= -100*simplexTolerance) {
			return false
		}
	}
	return t.budget.Lasts() && (t.rows == 0 || slices.Min(t.bounds()[:t.rows]) >= -100*simplexTolerance)
}

func (t *Simplex) pivotLimit() int { return 100 + 20*(t.rows+t.columns) }

// primalSimplex optimises the perturbed problem, always along the steepest edge.
func (t *Simplex) primalSimplex() (pivots int) {
	for ; pivots < t.pivotLimit() && t.budget.Lasts(); pivots++ {
		best, steepest := -1, 0.0
		for j := range t.columns {
			column := t.column(j)
			if cost := column[t.rows]; cost < -simplexTolerance {
				if slope := cost * cost / (1 + floats.Dot(column[:t.rows], column[:t.rows])); slope > steepest {
					best, steepest = j, slope
				}
			}
		}
		if best < 0 || t.Enter(t.nonbasic[best]) < 0 {
			break
		}
	}
	return pivots
}

// dualSimplex pivots until the basis is feasible for the true bounds.
func (t *Simplex) dualSimplex() (pivots int) {
	var costs, rates []float64
	for ; t.rows > 0 && pivots < t.pivotLimit() && t.budget.Lasts(); pivots++ {
		r := floats.MinIdx(t.bounds()[:t.rows])
		if t.bounds()[r] >= -simplexTolerance {
			break
		}
		costs, rates = costs[:0], rates[:0]
		for j := range t.columns {
			costs, rates = append(costs, t.column(j)[t.rows]), append(rates, -t.column(j)[r])
		}
		c := leastRatio(costs, rates)
		if c < 0 {
			break
		}
		t.pivot(r, c)
	}
	return pivots
}

// refactor recomputes the current basis from the original problem, to discard the
// rounding errors that the pivots have built up.
func (t *Simplex) refactor() {
	wanted := slices.Clone(t.place)
	t.reset()
	for c := 0; c < t.columns && t.budget.Lasts(); c++ {
		r, size := -1, simplexTolerance
		for i, entry := range t.column(c)[:t.rows] {
			if wanted[c] >= 0 && wanted[t.basic[i]] < 0 && math.Abs(entry) > size {
				r, size = i, math.Abs(entry)
			}
		}
		if r >= 0 {
			t.pivot(r, c)
		}
	}
	t.perturb()
}

// Packing is the problem of maximising the sum of x subject to (A+2)x ≤ 1, for
// entries within [-1, 1] given column by column. Scaled to add up to 1, x
// minimises the largest entry of Ax, and the prices y maximise the least of yA.
func Packing(rows int, a []float64) LinearProgram {
	shifted := slices.Clone(a)
	floats.AddConst(2, shifted)
	return LinearProgram{shifted, slices.Repeat([]float64{1}, rows), slices.Repeat([]float64{1}, len(a)/rows)}
}

// Maximin gives the mixture of rows that maximises the least entry of yA, or nil
// if it fails. The entries are as for Packing.
func Maximin(budget *Budget, rows int, a []float64) []float64 {
	t := NewSimplex(budget, Packing(rows, a))
	if !t.Maximize() {
		return nil
	}
	y := t.Dual()
	floats.Scale(1/floats.Sum(y), y)
	return y
}
