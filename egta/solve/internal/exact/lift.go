package exact

import (
	"math/big"
	"math/bits"

	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// SolveOnes solves Mx = 1 for a square matrix, as numerators over a positive
// denominator. It returns nil if the matrix is singular modulo a large prime, or
// if the budget ends.
//
// It is Dixon's method: one elimination modulo the prime, then one digit of x in
// that base at a time. Only the last step meets long numbers, so 500 unknowns
// take about a second where exact elimination takes many minutes.
func (m *Matrix) SolveOnes(budget *numeric.Budget) (x []*big.Int, denominator *big.Int) {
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
func (m *Matrix) reconstruct(budget *numeric.Budget, residues []big.Int, modulus *big.Int) (x []*big.Int, denominator *big.Int) {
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
func denominatorOf(budget *numeric.Budget, residue, modulus *big.Int, short int) *big.Int {
	r0, r1, d0, d1 := new(big.Int).Set(modulus), residue, new(big.Int), big.NewInt(1)
	var quotient, term big.Int
	for r1.BitLen() > short && budget.Spend(modulus.BitLen()/16) {
		quotient.QuoRem(r0, r1, r0)
		d0.Add(d0, term.Mul(&quotient, d1))
		r0, r1, d0, d1 = r1, r0, d1, d0
	}
	return d1
}

const prime = 1<<62 - 57

var bigPrime = big.NewInt(prime)

// A wide number has three words, so that a dot product is reduced only once.
type wide struct{ hi, mid, lo uint64 }

func wideDot(a, b []uint64) (w wide) {
	b = b[:len(a)]
	for i, x := range a {
		hi, lo := bits.Mul64(x, b[i])
		var carry uint64
		w.lo, carry = bits.Add64(w.lo, lo, 0)
		w.mid, carry = bits.Add64(w.mid, hi, carry)
		w.hi += carry
	}
	return w
}

func (w wide) big(z *big.Int) *big.Int {
	var word big.Int
	z.Add(z.Lsh(z.SetUint64(w.hi), 64), word.SetUint64(w.mid))
	return z.Add(z.Lsh(z, 64), word.SetUint64(w.lo))
}

// minusDot is x - a·b modulo the prime.
func minusDot(x uint64, a, b []uint64) uint64 {
	w := wideDot(a, b)
	return (x + prime - bits.Rem64(bits.Rem64(w.hi, w.mid, prime), w.lo, prime)) % prime
}

func times(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return bits.Rem64(hi, lo, prime)
}

func reduce(x, scratch *big.Int) uint64 { return scratch.Mod(x, bigPrime).Uint64() }

// factors is an LU decomposition modulo the prime. Row i comes from row order[i]
// of the matrix, and the diagonal holds the inverses of the pivots.
type factors struct {
	rows  [][]uint64
	order []int
}

func factorize(budget *numeric.Budget, m *Matrix) *factors {
	n := m.Rows
	f := &factors{make([][]uint64, n), make([]int, n)}
	for i := range n {
		f.rows[i], f.order[i] = make([]uint64, n), i
	}
	column := make([]uint64, n)
	var scratch big.Int
	for j := range n {
		for i, row := range f.rows {
			column[i] = minusDot(reduce(m.At(f.order[i], j), &scratch), row[:min(i, j)], column)
		}
		p := j
		for p < n && column[p] == 0 {
			p++
		}
		if p == n || !budget.Spend(n*(50+j)) {
			return nil
		}
		f.rows[j], f.rows[p], f.order[j], f.order[p] = f.rows[p], f.rows[j], f.order[p], f.order[j]
		column[j], column[p] = column[p], column[j]
		column[j] = scratch.ModInverse(scratch.SetUint64(column[j]), bigPrime).Uint64()
		for i, row := range f.rows {
			if row[j] = column[i]; i > j {
				row[j] = times(column[i], column[j])
			}
		}
	}
	return f
}

// solve gives the x for which Mx ≡ b modulo the prime.
func (f *factors) solve(b []big.Int) []uint64 {
	x := make([]uint64, len(b))
	var scratch big.Int
	for i, row := range f.rows {
		x[i] = minusDot(reduce(&b[f.order[i]], &scratch), row[:i], x)
	}
	for i := len(x) - 1; i >= 0; i-- {
		row := f.rows[i]
		x[i] = times(minusDot(x[i], row[i+1:], x[i+1:]), row[i])
	}
	return x
}
