// Package lp solves dense linear programs in floating point, within a budget.
// Its callers check what it returns.
package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

// A Problem is to maximise Gain·x subject to Ax ≤ Bound and x ≥ 0. No bound is
// negative, and all numbers are of the order of 1.
type Problem struct {
	// A is stored column by column.
	A, Bound, Gain []float64
}

// A Tableau is a basis of a problem. Its variables are x and then the slack of
// each row.
type Tableau struct {
	budget        *effort.Budget
	problem       Problem
	rows, columns int
	// entries holds the columns, each ending with its reduced cost. Two more
	// follow: the bounds, and the bounds perturbed so that ratios do not tie.
	entries []float64
	// place is a basic variable's row, or the complement of another's column.
	place           []int
	basic, nonbasic []int
}

const (
	perturbation = 1e-8
	// smallestPivot is the entry below which a pivot would be mostly rounding.
	smallestPivot = 1e-9
	tolerance     = 1e-12
)

// New starts at the origin.
func New(budget *effort.Budget, p Problem) *Tableau {
	m, n := len(p.Bound), len(p.Gain)
	t := &Tableau{budget: budget, problem: p, rows: m, columns: n, entries: make([]float64, (m+1)*(n+2))}
	t.place, t.basic, t.nonbasic = make([]int, m+n), make([]int, m), make([]int, n)
	t.reset()
	return t
}

func (t *Tableau) reset() {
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

func (t *Tableau) perturb() {
	for i := range t.rows {
		_, scatter := math.Modf(math.Sqrt(float64(i)+math.Pi) * 1e4)
		t.perturbed()[i] = max(t.bounds()[i], 0) + perturbation*(1+scatter)
	}
}

func (t *Tableau) column(j int) []float64 { return t.entries[j*(t.rows+1):][:t.rows+1] }
func (t *Tableau) bounds() []float64      { return t.column(t.columns) }
func (t *Tableau) perturbed() []float64   { return t.column(t.columns + 1) }

// Basic reports whether a variable is in the basis.
func (t *Tableau) Basic(variable int) bool { return t.place[variable] >= 0 }

// Primal is x.
func (t *Tableau) Primal() []float64 {
	x := make([]float64, t.columns)
	for j := range x {
		if t.Basic(j) {
			x[j] = max(t.bounds()[t.place[j]], 0)
		}
	}
	return x
}

// Dual is the price of each row.
func (t *Tableau) Dual() []float64 {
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
func (t *Tableau) Enter(variable int) (left int) {
	c := ^t.place[variable]
	r := leastRatio(t.perturbed()[:t.rows], t.column(c)[:t.rows])
	if r < 0 {
		return -1
	}
	t.perturbed()[r] = max(t.perturbed()[r], 0)
	t.pivot(r, c)
	return t.nonbasic[c]
}

// leastRatio finds where room over rate is least. Of near ties it takes the
// largest rate, which is the steadiest pivot (Harris's rule).
func leastRatio(room, rate []float64) int {
	limit, best := math.Inf(1), -1
	for i, r := range rate {
		if slack := max(room[i], 0) + tolerance; r > smallestPivot && slack < limit*r {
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

func (t *Tableau) pivot(r, c int) {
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
