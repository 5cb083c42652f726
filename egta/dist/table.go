package dist

import (
	"math"
	"sort"

	"github.com/nashbook/nashbook/internal/vector"
)

// A table is a quantile function in polynomial pieces, so that every continuous
// distribution draws at the same high speed.
type table struct {
	pieces vector.Pieces
	// rough holds, in order, the parts of each piece that one polynomial cannot
	// follow. Such a piece evaluates to NaN.
	rough  [len(vector.Pieces{})][]part
	lo, hi [1]float64
}

// A part of a piece is a polynomial in (x - middle) / width.
type part struct {
	middle, width float64
	polynomial    vector.Polynomial
}

func newTable(quantile func(tail float64, upper bool) float64, lo, hi float64) *table {
	t := &table{lo: [1]float64{lo}, hi: [1]float64{hi}}
	f := fitter{median: quantile(0.5, false), spread: quantile(0.01, true) - quantile(0.01, false)}
	for piece := range t.pieces {
		f.function = func(x float64) float64 { return quantile(vector.Distance(piece, x)) }
		if parts := f.fit(nil, 0, 1); len(parts) == 1 {
			t.pieces[piece] = parts[0].polynomial
		} else {
			t.pieces[piece][0], t.rough[piece] = math.NaN(), parts
		}
	}
	return t
}

func (t *table) transform(values []float64) {
	if len(values) == 1 {
		piece, x := vector.Locate(values[0])
		if draw := t.pieces[piece].At(x); t.lo[0] <= draw && draw <= t.hi[0] {
			values[0] = draw
			return
		}
	}
	var buffer [256]float64
	for len(values) > 0 {
		draws := buffer[:min(len(values), len(buffer))]
		t.pieces.Evaluate(draws, values)
		if !vector.Within(draws, t.lo[0], t.hi[0]) {
			t.repair(draws, values)
		}
		values = values[copy(values, draws):]
	}
}

// repair finishes the draws of rough pieces, and those just outside the support.
func (t *table) repair(draws, uniforms []float64) {
	for j, draw := range draws {
		if !math.IsNaN(draw) {
			continue
		}
		piece, x := vector.Locate(uniforms[j])
		if parts := t.rough[piece]; parts != nil {
			p := &parts[sort.Search(len(parts)-1, func(i int) bool { return x < parts[i].middle+parts[i].width/2 })]
			draws[j] = p.polynomial.At((x - p.middle) / p.width)
		}
	}
	vector.Max(draws, draws, t.lo[:])
	vector.Min(draws, draws, t.hi[:])
}

// A fitter follows a function by polynomials, to within 1e-10 of the spread of
// the draws, or of the distance from their median where that is greater.
type fitter struct {
	function       func(x float64) float64
	median, spread float64
}

func (f fitter) fit(parts []part, middle, width float64) []part {
	local := func(x float64) float64 { return f.function(middle + float64(x*width)) }
	p := interpolate(local)
	left, right := local(-0.5), local(0.5)
	rounding := float64(1e-14*math.Abs(p[0])) + 1e-12*math.Abs(right-left)/width + 1e-300
	tolerance := float64(1e-10*max(f.spread, math.Abs(p[0]-f.median))) + rounding
	miss := max(math.Abs(p.At(-0.5)-left), math.Abs(p[0]-local(0)), math.Abs(p.At(0.5)-right))
	if miss > tolerance && width > 0x1p-30 {
		return f.fit(f.fit(parts, middle-width/4, width/2), middle+width/4, width/2)
	}
	return append(parts, part{middle, width, p})
}

// interpolate matches f at the Chebyshev nodes of [-1/2, 1/2].
func interpolate(f func(float64) float64) vector.Polynomial {
	var nodes, p vector.Polynomial
	n := len(p)
	for i := range nodes {
		nodes[i] = math.Cos(math.Pi*(float64(i)+0.5)/float64(n)) / 2
		p[i] = f(nodes[i])
	}
	// Divided differences, and then Newton's form multiplied out.
	for k := 1; k < n; k++ {
		for i := n - 1; i >= k; i-- {
			p[i] = (p[i] - p[i-1]) / (nodes[i] - nodes[i-k])
		}
	}
	for k := n - 2; k >= 0; k-- {
		for i := k; i < n-1; i++ {
			p[i] -= float64(nodes[k] * p[i+1])
		}
	}
	return p
}
