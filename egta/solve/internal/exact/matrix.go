package exact

import (
	"math"
	"math/big"

	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// A Matrix holds positive whole numbers, row by row. They never change.
type Matrix struct {
	Rows, Columns int
	entries       []*big.Int
}

// NewMatrix maps rationals to small positive whole numbers by one increasing
// affine function, which changes no best response. It returns nil if the budget
// ends.
func NewMatrix(budget *numeric.Budget, rows, columns int, at func(i, j int) *big.Rat) *Matrix {
	values, common := make([]*big.Rat, rows*columns), big.NewInt(1)
	var scratch, rest big.Int
	for e := range values {
		values[e] = at(e/columns, e%columns)
		if scratch.QuoRem(common, values[e].Denom(), &rest); rest.Sign() != 0 {
			common.Mul(common, scratch.Quo(values[e].Denom(), scratch.GCD(nil, nil, common, values[e].Denom())))
		}
		if !budget.Spend(1000+10*len(common.Bits())) || len(common.Bits())*len(values) > maxWords {
			return nil
		}
	}
	m := &Matrix{rows, columns, make([]*big.Int, len(values))}
	for e, value := range values {
		m.entries[e] = new(big.Int).Mul(value.Num(), scratch.Quo(common, value.Denom()))
	}
	m.makePositive()
	return m
}

// maxWords keeps a matrix under a gigabyte when its denominators share no factor.
const maxWords = 1 << 27

func (m *Matrix) makePositive() {
	least, most, divisor := new(big.Int).Set(m.entries[0]), new(big.Int).Set(m.entries[0]), new(big.Int)
	for _, entry := range m.entries {
		if entry.Cmp(least) < 0 {
			least.Set(entry)
		} else if entry.Cmp(most) > 0 {
			most.Set(entry)
		}
	}
	for _, entry := range m.entries {
		if entry.Sub(entry, least); divisor.BitLen() != 1 {
			divisor.GCD(nil, nil, divisor, entry)
		}
	}
	if divisor.Sign() == 0 {
		divisor.SetInt64(1)
	}
	// Entries of like size keep the floating-point image well conditioned.
	floor := most.Quo(most.Sub(most, least), divisor)
	floor.Add(floor.Rsh(floor, 3), big.NewInt(1))
	for _, entry := range m.entries {
		entry.Add(entry.Quo(entry, divisor), floor)
	}
}

// At is an entry. The caller must not change it.
func (m *Matrix) At(i, j int) *big.Int { return m.entries[i*m.Columns+j] }

// Pick returns the matrix of some rows and columns.
func (m *Matrix) Pick(rows, columns []int) *Matrix {
	picked := &Matrix{len(rows), len(columns), make([]*big.Int, 0, len(rows)*len(columns))}
	for _, i := range rows {
		for _, j := range columns {
			picked.entries = append(picked.entries, m.At(i, j))
		}
	}
	return picked
}

// RowTimes is the product of row i and x.
func (m *Matrix) RowTimes(i int, x []*big.Int) *big.Int {
	var total, term big.Int
	for j, factor := range x {
		total.Add(&total, term.Mul(m.At(i, j), factor))
	}
	return &total
}

func (m *Matrix) bitLen() (bits int) {
	for _, entry := range m.entries {
		bits = max(bits, entry.BitLen())
	}
	return bits
}

// Floats scales the entries into (0, 1] by a power of two. The relative error of
// each is below 2⁻⁵².
func (m *Matrix) Floats() []float64 {
	bits := m.bitLen()
	dropped := max(bits-63, 0) // entries differ by a factor of at most 9, so 59 bits stay
	floats := make([]float64, len(m.entries))
	var top big.Int
	for e, entry := range m.entries {
		floats[e] = math.Ldexp(float64(top.Rsh(entry, uint(dropped)).Int64()), dropped-bits)
	}
	return floats
}
