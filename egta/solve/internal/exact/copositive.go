package exact

import (
	"math/big"
	"slices"

	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// Copositive tests whether xᵀAx > 0 for every x ≠ 0 whose entries, apart from
// the first free ones, are not negative. A is symmetric, of size n. The problem
// is co-NP-complete, so the budget may end before it is decided.
func Copositive(budget *numeric.Budget, n, free int, entry func(i, j int) *big.Rat) (positive, decided bool) {
	a := make([][]*big.Rat, n)
	for i := range a {
		if entry(i, i).Sign() <= 0 {
			return false, true
		}
	}
	for i := range a {
		for j := range n {
			a[i] = append(a[i], entry(i, j))
		}
	}
	// Minimising over a free variable leaves the Schur complement.
	for range free {
		if a[0][0].Sign() <= 0 {
			return false, true
		}
		if a = schurComplement(budget, a); !budget.Lasts() {
			return false, false
		}
	}
	positive = copositive(budget, a)
	return positive, budget.Lasts()
}

func schurComplement(budget *numeric.Budget, a [][]*big.Rat) [][]*big.Rat {
	rest := make([][]*big.Rat, len(a)-1)
	for i := 0; i < len(rest) && budget.Lasts(); i++ {
		factor := new(big.Rat).Quo(a[i+1][0], a[0][0])
		for j := range rest {
			product := new(big.Rat).Mul(factor, a[0][j+1])
			rest[i] = append(rest[i], product.Sub(a[i+1][j+1], product))
		}
		words := len(factor.Denom().Bits())
		budget.Spend(len(rest) * (1000 + 50*words*words))
	}
	return rest
}

// copositive looks for an x ≥ 0 with xᵀAx ≤ 0 among the sets of variables that
// it might use. On a smallest such set, every proper part of A is positive
// definite, and eliminating all variables but the last gives that x.
func copositive(budget *numeric.Budget, a [][]*big.Rat) bool {
	// A variable with no negative term can only raise the form.
	var harmful []int
	for i, row := range a {
		if row[i].Sign() <= 0 {
			return false
		}
		if slices.ContainsFunc(row, func(entry *big.Rat) bool { return entry.Sign() < 0 }) {
			harmful = append(harmful, i)
		}
	}
	part := make([][]*big.Rat, len(harmful))
	for i, row := range harmful {
		for _, column := range harmful {
			part[i] = append(part[i], a[row][column])
		}
	}
	return definite(budget, part) || !violated(budget, part, nil)
}

func definite(budget *numeric.Budget, a [][]*big.Rat) bool {
	for len(a) > 0 && budget.Lasts() && a[0][0].Sign() > 0 {
		a = schurComplement(budget, a)
	}
	return len(a) == 0
}

// violated tries each variable of a Schur complement as the next of the set.
// pivots holds the rows of those chosen so far, as they were when chosen.
func violated(budget *numeric.Budget, a [][]*big.Rat, pivots []pivotRow) bool {
	for len(a) > 0 && budget.Lasts() {
		chosen := append(slices.Clip(pivots), a[0])
		if a[0][0].Sign() > 0 && violated(budget, schurComplement(budget, a), chosen) || a[0][0].Sign() <= 0 && minimiserIsPositive(chosen) {
			return true
		}
		a = slices.Clone(a[1:])
		for i := range a {
			a[i] = a[i][1:]
		}
	}
	return false
}

// A pivotRow runs from a variable's diagonal entry to the last variable.
type pivotRow []*big.Rat

// minimiserIsPositive sets the last variable to 1, and finds the others by back
// substitution.
func minimiserIsPositive(rows []pivotRow) bool {
	x := make([]*big.Rat, len(rows))
	x[len(x)-1] = big.NewRat(1, 1)
	for i := len(x) - 2; i >= 0; i-- {
		x[i] = new(big.Rat)
		for j := i + 1; j < len(x); j++ {
			x[i].Sub(x[i], new(big.Rat).Mul(rows[i][len(rows[i])-len(rows[j])], x[j]))
		}
		if x[i].Quo(x[i], rows[i][0]).Sign() < 0 {
			return false
		}
	}
	return true
}
