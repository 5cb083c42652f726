package exact

import (
	"math/big"
	"math/bits"
)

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
