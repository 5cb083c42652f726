package vector

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var (
	nan, inf = math.NaN(), math.Inf(1)
	awkward  = []float64{0, math.Copysign(0, -1), 1, -1, nan, inf, -inf, 5e-324, math.MaxFloat64}
)

func eachLevel(run func(level Level)) {
	best := Best
	defer func() { Best = best }()
	for Best = Portable; Best <= min(best, AVX2); Best++ {
		run(Best)
	}
}

// values has NaN beyond its end, to catch a kernel that reads too far.
func values(r *rand.Rand, n int, awkwardShare float64) []float64 {
	x := slices.Repeat([]float64{nan}, n+16)[:n]
	for i := range x {
		if x[i] = r.NormFloat64(); r.Float64() < awkwardShare {
			x[i] = awkward[r.IntN(len(awkward))]
		}
	}
	return x
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func one(b bool) float64 { return map[bool]float64{true: 1}[b] }

type elementwise struct {
	batch  func(out, a, b []float64)
	single func(a, b float64) float64
}

var operations = map[string]elementwise{
	"Add":       {Add, func(a, b float64) float64 { return a + b }},
	"Sub":       {Sub, func(a, b float64) float64 { return a - b }},
	"Mul":       {Mul, func(a, b float64) float64 { return a * b }},
	"Div":       {Div, func(a, b float64) float64 { return a / b }},
	"Min":       {Min, func(a, b float64) float64 { return min(a, b) }},
	"Max":       {Max, func(a, b float64) float64 { return max(a, b) }},
	"Less":      {Less, func(a, b float64) float64 { return one(a < b) }},
	"LessEqual": {LessEqual, func(a, b float64) float64 { return one(a <= b) }},
	"Equal":     {Equal, func(a, b float64) float64 { return one(a == b) }},
	"Abs":       {func(out, a, _ []float64) { Abs(out, a) }, func(a, _ float64) float64 { return math.Abs(a) }},
	"Sqrt":      {func(out, a, _ []float64) { Sqrt(out, a) }, func(a, _ float64) float64 { return math.Sqrt(a) }},
	"Fill":      {func(out, _, _ []float64) { Fill(out, 0.3) }, func(_, _ float64) float64 { return 0.3 }},
	"Affine":    {func(out, a, _ []float64) { Affine(out, a, 0.3, 0.7) }, func(a, _ float64) float64 { return float64(a*0.3) + 0.7 }},
	"AddScaled": {func(out, a, b []float64) { AddScaled(out, a, b, 0.3) }, func(a, b float64) float64 { return a + float64(b*0.3) }},
	"Select":    {func(out, a, b []float64) { Select(out, a, b, a) }, func(a, b float64) float64 { return []float64{a, b}[int(one(a != 0))] }},
	"SelectNot": {func(out, a, b []float64) { Select(out, a, a, b) }, func(a, b float64) float64 { return []float64{b, a}[int(one(a != 0))] }},
}

func TestOperationsMatchSingleNumbers(t *testing.T) {
	eachLevel(func(level Level) {
		for name, op := range operations {
			r := rand.New(rand.NewPCG(1, 2))
			for trial := range 400 {
				n := trial % 40
				a, b := values(r, []int{n, n, 1}[r.IntN(3)], 0.6), values(r, []int{n, n, 1}[r.IntN(3)], 0.6)
				want, out := make([]float64, n), values(r, n, 0)
				for i := range want {
					want[i] = op.single(a[i%len(a)], b[i%len(b)])
				}
				if len(a) == n && trial%2 == 0 {
					out = a
				}
				out[:n+1][n] = 42
				if op.batch(out, a, b); !slices.EqualFunc(out, want, same) || out[:n+1][n] != 42 {
					t.Fatalf("%v: %s gives %v, want %v", level, name, out[:n+1], want)
				}
			}
		}
	})
}

func TestReductionsAreRightAndTheSameAtEveryLevel(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for n := range 100 {
		a, b := values(r, n, 0), values(r, n, 0)
		want := []float64{0, 0, 0, 1}
		for i := range a {
			want = []float64{want[0] + a[i], want[1] + (a[i]-3)*(a[i]-3), want[2] + a[i]*b[i], want[3] * (1 - 0.07*(b[i]-0.1))}
		}
		eachLevel(func(level Level) {
			if sum, ok := SumWithin(a, -9, 9); !ok || !same(sum, Sum(a)) {
				t.Fatalf("%v: SumWithin gives %v, %v, want %v", level, sum, ok, Sum(a))
			}
			got, equal := []float64{Sum(a), SquaredDistance(a, 3), Dot(a, b), Wager(b, -0.07, 0.1)}, same
			if level == Portable {
				equal = func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*(1+math.Abs(b)) }
			}
			if !slices.EqualFunc(got, want, equal) {
				t.Fatalf("%v: %d values give %v, want %v", level, n, got, want)
			}
			want = got
		})
	}
}

func TestWithinFindsEveryStray(t *testing.T) {
	eachLevel(func(level Level) {
		for n := 1; n < 40; n++ {
			x := slices.Repeat([]float64{2, 3}, n)[:n]
			for i, was := range x {
				for _, stray := range []float64{was, math.Nextafter(2, 0), math.Nextafter(3, 4), nan, inf, -inf} {
					x[i] = stray
					_, inside := SumWithin(x, 2, 3)
					_, finite := SumWithin(x, -inf, inf)
					if inside != (stray == was) || finite != (stray-stray == 0) || Within(x, 2, 3) != inside || Within(x, -inf, inf) != finite {
						t.Fatalf("%v: wrong for %v", level, x)
					}
				}
				x[i] = was
			}
		}
	})
}

func TestPiecesAreTheSameAtEveryLevel(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	var pieces Pieces
	u := []float64{0x1p-33, 1 - 0x1p-33, 0.5, 0.25, 0.75}
	for piece := range pieces {
		copy(pieces[piece][:], values(r, 8, 0))
		distance, upper := Distance(piece, 0.125)
		u = append(u, math.Abs(one(upper)-distance), r.Float64())
		if got, x := Locate(u[len(u)-2]); got != piece || x != 0.125 {
			t.Fatalf("the place 0.125 of piece %d comes back as %v of %d", piece, x, got)
		}
	}
	eachLevel(func(level Level) {
		out := make([]float64, len(u))
		pieces.Evaluate(out, u)
		for i := range u {
			if piece, x := Locate(u[i]); out[i] != pieces[piece].At(x) {
				t.Fatalf("%v: %v gives %v, want %v", level, u[i], out[i], pieces[piece].At(x))
			}
		}
	})
}

func TestNothingAllocates(t *testing.T) {
	x := make([]float64, 9)
	if n := testing.AllocsPerRun(10, func() {
		Add(x, x, []float64{1})
		Select(x, x, []float64{1}, []float64{2})
		Wager(x, 0.1, 0)
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkKernels(b *testing.B) {
	r := rand.New(rand.NewPCG(7, 8))
	eachLevel(func(level Level) {
		for _, n := range []int{5, 32, 1024} {
			out, x, y := values(r, n, 0), values(r, n, 0), values(r, n, 0)
			for _, kernel := range []struct {
				name string
				run  func()
			}{
				{"Add", func() { Add(out, x, y) }},
				{"Less", func() { Less(out, x, y) }},
				{"Sum", func() { Sum(x) }},
				{"Within", func() { Within(x, -9, 9) }},
				{"Wager", func() { Wager(x, 0.1, 0) }},
			} {
				b.Run(fmt.Sprint(level, "/", kernel.name, "/", n), func(b *testing.B) {
					for b.Loop() {
						kernel.run()
					}
				})
			}
		}
	})
}
