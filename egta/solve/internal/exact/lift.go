package exact

import (
	"math/big"
	"math/bits"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

// SolveOnes solves Mx = 1 for a square matrix, as numerators over a positive
// denominator. It returns nil if the matrix is singular modulo a large prime, or
// if the budget ends.
//
// It is Dixon's method: one elimination modulo the prime, then one digit of x in
// that base at a time. Only the last step meets long numbers, so 500 unknowns
// take about a second where exact elimination takes many minutes.
func (m *Matrix) SolveOnes(budget *effort.Budget) (x []*big.Int, denominator *big.Int) {
	n, factors := m.Rows, factorize(budget, m)
	if factors == nil {
		return nil, nil
	}
	limbs := m.limbs()
	residual, lifted, modulus := make([]big.Int, n), make([]big.Int, n), big.NewInt(1)
	for i := range residual {
		residual[i].SetInt64(1)
	}
	var term, scratch big.Int
	// Hadamard's bound on the determinant says when the digits must suffice.
	enough := 2*n*(m.bitLen()+bits.Len(uint(n))) + 2
	for attemptAt := 100; budget.Spend(2 * n * n * (len(limbs) + 1)); {
		digits := factors.solve(residual)
		for i := range residual {
			for l, limb := range limbs {
				residual[i].Sub(&residual[i], term.Lsh(wideDot(limb[i*n:][:n], digits).big(&term), uint(limbBits*l)))
			}
			residual[i].Quo(&residual[i], bigPrime)
			lifted[i].Add(&lifted[i], term.Mul(modulus, scratch.SetUint64(digits[i])))
		}
		if modulus.Mul(modulus, bigPrime); modulus.BitLen() > min(attemptAt, enough) {
			if x, denominator = m.reconstruct(budget, lifted, modulus); x != nil || modulus.BitLen() > enough {
				return x, denominator
			}
			attemptAt += attemptAt / 2
		}
	}
	return nil, nil
}

const limbBits = 63

// limbs splits the matrix into matrices of machine words, least significant first.
func (m *Matrix) limbs() [][]uint64 {
	limbs := make([][]uint64, (m.bitLen()+limbBits-1)/limbBits)
	var part big.Int
	mask := new(big.Int).SetUint64(1<<limbBits - 1)
	for l := range limbs {
		limbs[l] = make([]uint64, len(m.entries))
		for e, entry := range m.entries {
			limbs[l][e] = part.And(part.Rsh(entry, uint(limbBits*l)), mask).Uint64()
		}
	}
	return limbs
}

// reconstruct turns residues into fractions, and returns them if they solve the
// system.
func (m *Matrix) reconstruct(budget *effort.Budget, residues []big.Int, modulus *big.Int) (x []*big.Int, denominator *big.Int) {
	short := modulus.BitLen()/2 - 1
	denominator = big.NewInt(1)
	numerator := func(i int) *big.Int { // the representative nearest to zero
		value := new(big.Int).Mul(&residues[i], denominator)
		if value.Mod(value, modulus); value.BitLen() > short {
			value.Sub(value, modulus)
		}
		return value
	}
	for i := range residues {
		if value := numerator(i); value.BitLen() > short {
			denominator.Mul(denominator, denominatorOf(budget, value.Mod(value, modulus), modulus, short))
		}
		if denominator.BitLen() > short || !budget.Lasts() {
			return nil, nil
		}
	}
	for i := 0; i < len(residues) && budget.Lasts(); i++ {
		x = append(x, numerator(i))
	}
	for i := range x {
		if !budget.Lasts() || m.RowTimes(i, x).Cmp(denominator) != 0 {
			return nil, nil
		}
	}
	return x, denominator
}

// denominatorOf finds, by Euclid's algorithm, the least d for which d·residue is
// congruent to a number of at most so many bits.
func denominatorOf(budget *effort.Budget, residue, modulus *big.Int, short int) *big.Int {
	r0, r1, d0, d1 := new(big.Int).Set(modulus), residue, new(big.Int), big.NewInt(1)
	var quotient, term big.Int
	for r1.BitLen() > short && budget.Spend(modulus.BitLen()/16) {
		quotient.QuoRem(r0, r1, r0)
		d0.Add(d0, term.Mul(&quotient, d1))
		r0, r1, d0, d1 = r1, r0, d1, d0
	}
	return d1
}
