package exact

import (
	"math/big"
	"math/bits"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
)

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

func factorize(budget *effort.Budget, m *Matrix) *factors {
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
