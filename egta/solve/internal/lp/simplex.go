package lp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

// Maximize runs the simplex method, and reports whether it reached an optimum.
func (t *Tableau) Maximize() bool {
	for range 8 {
		climbed, repaired := t.climb(), t.repair()
		if climbed+repaired <= 30 && t.optimal() { // too few pivots for errors to build up
			return true
		}
		if t.rebuild(); t.optimal() {
			return true
		}
	}
	return false
}

func (t *Tableau) optimal() bool {
	for j := range t.columns {
		if !(t.column(j)[t.rows] >= -100*tolerance) {
			return false
		}
	}
	return t.budget.Lasts() && (t.rows == 0 || slices.Min(t.bounds()[:t.rows]) >= -100*tolerance)
}

func (t *Tableau) patience() int { return 100 + 20*(t.rows+t.columns) }

// climb optimises the perturbed problem along the steepest edges.
func (t *Tableau) climb() (pivots int) {
	for ; pivots < t.patience() && t.budget.Lasts(); pivots++ {
		best, steepest := -1, 0.0
		for j := range t.columns {
			column := t.column(j)
			if cost := column[t.rows]; cost < -tolerance {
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

// repair meets the true bounds by the dual simplex method.
func (t *Tableau) repair() (pivots int) {
	var costs, rates []float64
	for ; t.rows > 0 && pivots < t.patience() && t.budget.Lasts(); pivots++ {
		r := floats.MinIdx(t.bounds()[:t.rows])
		if t.bounds()[r] >= -tolerance {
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

// rebuild reaches the same basis afresh from the problem, which sheds the
// rounding errors of the way there.
func (t *Tableau) rebuild() {
	wanted := slices.Clone(t.place)
	t.reset()
	for c := 0; c < t.columns && t.budget.Lasts(); c++ {
		r, size := -1, tolerance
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
func Packing(rows int, a []float64) Problem {
	shifted := slices.Clone(a)
	floats.AddConst(2, shifted)
	return Problem{shifted, slices.Repeat([]float64{1}, rows), slices.Repeat([]float64{1}, len(a)/rows)}
}

// Maximin gives the mixture of rows that maximises the least entry of yA, or nil
// if it fails. The entries are as for Packing.
func Maximin(budget *effort.Budget, rows int, a []float64) []float64 {
	t := New(budget, Packing(rows, a))
	if !t.Maximize() {
		return nil
	}
	y := t.Dual()
	floats.Scale(1/floats.Sum(y), y)
	return y
}
