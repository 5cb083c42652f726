package exact

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"

	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// A Tableau is a basis of the polytope {x ≥ 0 : Mx ≤ 1}. Its variables are x and
// then the slack of each row. Fraction-free pivoting keeps the entries whole:
// they live in machine words while their products fit, and in big integers
// otherwise. Once its budget has run out, its entries must not be used.
type Tableau struct {
	budget        *numeric.Budget
	rows, columns int
	// place is the row of a basic variable, and ^column of a nonbasic one.
	place           []int
	basic, nonbasic []int
	// The entries have an extra row for the objective and an extra column for the
	// right-hand side, and end with their common denominator.
	words []int64
	bigs  []big.Int
	isBig bool
	a, b  big.Int
}

// wordBits is the size up to which a·b - c·d cannot overflow.
const wordBits = 31

// NewTableau starts at the origin. The objective gain·x may be nil.
func NewTableau(budget *numeric.Budget, m *Matrix, gain []*big.Int) *Tableau {
	size := (m.Rows+1)*(m.Columns+1) + 1
	t := &Tableau{budget: budget, rows: m.Rows, columns: m.Columns, words: make([]int64, size)}
	for j := range m.Columns {
		t.place, t.nonbasic = append(t.place, ^j), append(t.nonbasic, j)
	}
	t.words[size-1] = 1
	for i := range m.Rows {
		t.place, t.basic = append(t.place, i), append(t.basic, m.Columns+i)
		t.words[t.index(i, m.Columns)] = 1
	}
	for e, entry := range m.entries {
		t.set(t.index(e/m.Columns, e%m.Columns), entry)
	}
	for j, g := range gain {
		t.set(t.index(m.Rows, j), t.a.Neg(g))
	}
	budget.Spend(1000 + 20*size)
	return t
}

func (t *Tableau) index(i, j int) int { return i*(t.columns+1) + j }

func (t *Tableau) set(e int, value *big.Int) {
	if !t.isBig && value.BitLen() > wordBits {
		t.widen()
	}
	if t.isBig {
		t.bigs[e].Set(value)
	} else {
		t.words[e] = value.Int64()
	}
}

func (t *Tableau) sign(i, j int) int {
	if t.isBig {
		return t.bigs[t.index(i, j)].Sign()
	}
	return cmp.Compare(t.words[t.index(i, j)], 0)
}

// Basic reports whether a variable is in the basis.
func (t *Tableau) Basic(variable int) bool { return t.place[variable] >= 0 }

// Positive reports whether a variable is above zero at the vertex.
func (t *Tableau) Positive(variable int) bool {
	return t.Basic(variable) && t.sign(t.place[variable], t.columns) > 0
}

// Vertex is a positive multiple of x.
func (t *Tableau) Vertex() []*big.Int {
	x, store := make([]*big.Int, t.columns), make([]big.Int, t.columns)
	for j := range x {
		x[j] = &store[j]
		if e := t.index(t.place[j], t.columns); t.Basic(j) && t.isBig {
			x[j].Set(&t.bigs[e])
		} else if t.Basic(j) {
			x[j].SetInt64(t.words[e])
		}
	}
	return x
}

// Leaving is the variable that leaves the basis when another enters. Ties go by
// the lexicographic rule, which treats row i as if its bound were 1 + ε^(i+1).
// That polytope has no degenerate vertex, and its vertices tend to all of ours.
func (t *Tableau) Leaving(entering int) int {
	c, best := ^t.place[entering], 0
	for i := 1; i < t.rows; i++ {
		if t.sign(i, c) > 0 && (t.sign(best, c) <= 0 || t.blocksSooner(i, best, c)) {
			best = i
		}
	}
	if t.isBig {
		t.budget.Spend(t.rows * t.bigCost() / 4)
	}
	return t.basic[best]
}

func (t *Tableau) blocksSooner(i, k, c int) bool {
	order := t.compareRatios(i, k, t.columns, c)
	for slack := t.columns; order == 0 && slack < len(t.place); slack++ {
		switch place := t.place[slack]; {
		case place == i:
			return false
		case place == k:
			return true
		case place < 0:
			order = t.compareRatios(i, k, ^place, c)
		}
	}
	return order < 0
}

// compareRatios compares column j over column c in rows i and k.
func (t *Tableau) compareRatios(i, k, j, c int) int {
	ij, kc, kj, ic := t.index(i, j), t.index(k, c), t.index(k, j), t.index(i, c)
	if t.isBig {
		return t.a.Mul(&t.bigs[ij], &t.bigs[kc]).Cmp(t.b.Mul(&t.bigs[kj], &t.bigs[ic]))
	}
	return cmp.Compare(t.words[ij]*t.words[kc], t.words[kj]*t.words[ic])
}

// Enter brings a variable into the basis and returns the one that left.
func (t *Tableau) Enter(variable int) (left int) {
	left = t.Leaving(variable)
	t.pivot(t.place[left], ^t.place[variable])
	return left
}

// MoveTo goes to another basis, along bases that need not be feasible.
func (t *Tableau) MoveTo(wanted func(variable int) bool) {
	for c, variable := range t.nonbasic {
		for i := 0; wanted(variable) && i < t.rows; i++ {
			if !wanted(t.basic[i]) && t.sign(i, c) != 0 {
				t.pivot(i, c)
				break
			}
		}
	}
}

// Maximize runs the simplex method. The optimal face is where the variables
// that it returns are zero.
func (t *Tableau) Maximize() (zero []int) {
	for t.budget.Lasts() {
		c := t.cheapestColumn()
		if t.sign(t.rows, c) >= 0 {
			break
		}
		t.Enter(t.nonbasic[c])
	}
	return slices.DeleteFunc(slices.Clone(t.nonbasic), func(variable int) bool {
		return t.sign(t.rows, ^t.place[variable]) == 0
	})
}

func (t *Tableau) cheapestColumn() (best int) {
	costs := t.index(t.rows, 0)
	for c := range t.columns {
		if t.isBig && t.bigs[costs+c].Cmp(&t.bigs[costs+best]) < 0 || !t.isBig && t.words[costs+c] < t.words[costs+best] {
			best = c
		}
	}
	return best
}

// pivot exchanges the variables of row r and column c. Every entry is a minor of
// the first tableau, so the division by the old denominator is exact (Bareiss).
func (t *Tableau) pivot(r, c int) {
	if !t.budget.Lasts() {
		return
	}
	if t.isBig {
		t.pivotBigs(r, c)
	} else {
		t.pivotWords(r, c)
	}
	t.basic[r], t.nonbasic[c] = t.nonbasic[c], t.basic[r]
	t.place[t.basic[r]], t.place[t.nonbasic[c]] = r, ^c
}

func (t *Tableau) pivotWords(r, c int) {
	width, last := t.columns+1, len(t.words)-1
	source, old := t.words[r*width:][:width], t.words[last]
	// A multiple of old is divided faster by a shift and an inverse modulo 2⁶⁴.
	shift := bits.TrailingZeros64(uint64(old))
	odd := old >> shift
	inverse := odd
	for range 5 {
		inverse *= 2 - odd*inverse
	}
	pivot, sign, seen := source[c], int64(1), int64(0)
	if pivot < 0 { // negating everything keeps the denominator positive
		pivot, sign = -pivot, -1
		for j := range source {
			source[j] = -source[j]
		}
	}
	for i := range t.rows + 1 {
		if i == r {
			continue
		}
		row := t.words[i*width:][:width]
		factor := row[c]
		for j, value := range row {
			value = ((value*pivot - factor*source[j]) >> shift) * inverse
			row[j] = value
			seen |= max(value, -value)
		}
		row[c] = -factor * sign
	}
	source[c], t.words[last] = old*sign, pivot
	t.budget.Spend(100 + 2*last)
	if seen>>wordBits != 0 {
		t.widen()
	}
}

func (t *Tableau) pivotBigs(r, c int) {
	width := t.columns + 1
	source, old := t.bigs[r*width:][:width], &t.bigs[len(t.bigs)-1]
	pivot, negative := &source[c], source[c].Sign() < 0
	for j := 0; negative && j < width; j++ {
		source[j].Neg(&source[j])
	}
	var rest big.Int
	for i := range t.rows + 1 {
		row := t.bigs[i*width:][:width]
		if i == r || !t.budget.Spend(width*t.bigCost()) {
			continue
		}
		for j := range row {
			if j != c {
				t.a.Sub(t.a.Mul(&row[j], pivot), t.b.Mul(&row[c], &source[j]))
				row[j].QuoRem(&t.a, old, &rest)
			}
		}
		if !negative {
			row[c].Neg(&row[c])
		}
	}
	*pivot, *old = *old, *pivot
	if negative {
		pivot.Neg(pivot)
	}
	t.narrow()
}

// bigCost is the work of updating one big entry.
func (t *Tableau) bigCost() int {
	words := t.bigs[len(t.bigs)-1].BitLen()/64 + 1
	return 80 + 20*words + 3*words*words
}

func (t *Tableau) widen() {
	if t.bigs == nil {
		t.bigs = make([]big.Int, len(t.words))
	}
	for e, word := range t.words {
		t.bigs[e].SetInt64(word)
	}
	t.isBig = true
}

// narrow returns to machine words if every entry fits.
func (t *Tableau) narrow() {
	for e := range t.bigs {
		if t.bigs[e].BitLen() > wordBits {
			return
		}
		t.words[e] = t.bigs[e].Int64()
	}
	t.isBig = false
}
