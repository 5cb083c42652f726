package vector

// Scaled is an operand whose values are each multiplied by a number.
type Scaled struct {
	Values []float64
	By     float64
}

func (s *Scaled) at(i int) float64 { return s.Values[min(i, len(s.Values)-1)] * s.By }

// SelectLess sets out to yes where a < b and to no elsewhere, in one pass.
func SelectLess(out []float64, a, b, yes, no *Scaled) {
	if !fits(out, a.Values) || !fits(out, b.Values) || !fits(out, yes.Values) || !fits(out, no.Values) {
		panic(mismatch)
	}
	done := 0
	if wide() && len(out) >= 64 {
		done = len(out) &^ 7
		selectLessAVX512(out[:done], a, b, yes, no)
	} else if accelerated() {
		done = len(out) &^ 3
		selectLessAVX2(out[:done], a, b, yes, no)
	}
	for i := done; i < len(out); i++ {
		if a.at(i) < b.at(i) {
			out[i] = yes.at(i)
		} else {
			out[i] = no.at(i)
		}
	}
}

// SumWhereLess adds up the first n of x where a < b.
func SumWhereLess(n int, a, b *Scaled, x []float64) float64 {
	for _, length := range [...]int{len(a.Values), len(b.Values), len(x)} {
		if length != 1 && length < n {
			panic(mismatch)
		}
	}
	if accelerated() && n > 0 && n%width == 0 {
		if wide() {
			return sumWhereLessAVX512(n, a, b, &Scaled{Values: x})
		}
		return sumWhereLessAVX2(n, a, b, &Scaled{Values: x})
	}
	var sums lanes
	for i := range n {
		if a.at(i) < b.at(i) {
			sums[i%width] += x[min(i, len(x)-1)]
		}
	}
	return sums.total()
}
