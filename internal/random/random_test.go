package random

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/internal/vector"
)

func eachLevel(run func(level vector.Level)) {
	best := vector.Best
	defer func() { vector.Best = best }()
	for vector.Best = vector.Portable; vector.Best <= best; vector.Best++ {
		run(vector.Best)
	}
}

func uniforms(k Key, first uint64, n int) []float64 {
	out := make([]float64, n)
	k.Uniforms(first, out)
	return out
}

// The example of FIPS 197, appendix C.1, takes the bytes 00 11 … ff to
// 69c4e0d8 6a7b0430 d8cdb780 70b4c55a.
func TestKnownAnswer(t *testing.T) {
	key := Key{0x7766554433221100 - 5, 0xffeeddccbbaa9988}
	eachLevel(func(level vector.Level) {
		for i, word := range []float64{0xd8e0c469, 0x30047b6a, 0x80b7cdd8, 0x5ac5b470} {
			if got := uniforms(key, 0, 64)[20+i]; got != (word+0.5)/(1<<32) {
				t.Errorf("%v: word %d is %x", level, i, uint32(got*(1<<32)))
			}
		}
		if got := (Key{key.lo, ^key.hi}).With(5); got != (Key{0x30047b6ad8e0c469, 0x5ac5b47080b7cdd8}) {
			t.Errorf("%v: the derived key is %x", level, got)
		}
	})
}

// A change to these values would change every user's results.
func TestStreamsArePinned(t *testing.T) {
	key := NewKey(7).With(3).WithText("a name of some length")
	got := fmt.Sprint(key.Uint64(5), uniforms(key, 1<<40+3, 2), key.Rand().Uint64())
	if want := "2060512237922581602 [0.15998619992751628 0.8944667192408815] 10846326945509909883"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEveryLevelAndBatchGivesTheSameValues(t *testing.T) {
	const most = 220
	key := Key{math.MaxUint64 - 20, 5} // the counter wraps
	for _, start := range []uint64{0, 1 << 62} {
		want := make([]float64, most+8)
		key.scaledPortable(start, want, 1, 0, 0)
		vector.Affine(want, want, 0.3, 0.7)
		vector.Add(want, want, []float64{-9})
		eachLevel(func(level vector.Level) {
			for skip := range 8 {
				for n := range most {
					out := make([]float64, n+1)
					key.Scaled(start+uint64(skip), out[:n], 0.3, 0.7, -9)
					if !slices.Equal(out[:n], want[skip:skip+n]) || out[n] != 0 {
						t.Fatalf("%v: %d values from %d+%d differ", level, n, start, skip)
					}
				}
			}
		})
	}
}

// dependence is a chi-squared statistic, in standard deviations, of how far
// pairs are from uniform on the unit square. scale moves it to lower bits.
func dependence(a, b []float64, scale float64) float64 {
	const side = 16
	var counts [side][side]float64
	for i := range a {
		counts[int64(a[i]*scale*side)%side][int64(b[i]*scale*side)%side]++
	}
	sum, expected := 0.0, float64(len(a))/(side*side)
	for _, row := range counts {
		for _, count := range row {
			sum += (count - expected) * (count - expected) / expected
		}
	}
	return math.Abs(sum-(side*side-1)) / math.Sqrt(2*(side*side-1))
}

func TestNeighboursAreIndependent(t *testing.T) {
	const n = 1 << 15
	root := NewKey(0)
	for name, value := range map[string]func(i uint64) float64{
		"seeds":      func(i uint64) float64 { return uniforms(NewKey(i), 0, 1)[0] },
		"parts":      func(i uint64) float64 { return uniforms(root.With(i), 0, 1)[0] },
		"high parts": func(i uint64) float64 { return uniforms(root.With(i<<40), 0, 1)[0] },
		"names":      func(i uint64) float64 { return uniforms(root.WithText(fmt.Sprint("player ", i)), 0, 1)[0] },
		"conditions": func(i uint64) float64 { return uniforms(root, i, 1)[0] },
		"swaps":      func(i uint64) float64 { return uniforms(NewKey(i/2+i%2).With(i/2+1-i%2), 0, 1)[0] },
		"children":   func(i uint64) float64 { return uniforms([]Key{root, root.With(i / 2)}[i%2], i/2*4, 1)[0] },
	} {
		values := make([]float64, n)
		for i := range values {
			values[i] = value(uint64(i))
		}
		for _, lag := range []int{1, 2, 3, 4, 32} {
			var a, b []float64
			for i := range n - lag {
				if i/lag%2 == 0 { // so that no value is in two pairs
					a, b = append(a, values[i]), append(b, values[i+lag])
				}
			}
			if z := max(dependence(a, b, 1), dependence(a, b, 1<<28)); z > 4.5 {
				t.Errorf("%s %d apart are dependent: %.1f standard deviations", name, lag, z)
			}
		}
	}
	if a := uniforms(root, 0, n); dependence(a, a, 1) < 100 {
		t.Error("the test misses a dependence")
	}
}

func TestEachBitOfASeedChangesHalfTheOutput(t *testing.T) {
	const trials = 500
	for bit := range 64 {
		changed := 0
		for seed := range uint64(trials) {
			seed <<= (bit + 1) % 64 / 2
			changed += bits.OnesCount64(NewKey(seed).Uint64(0) ^ NewKey(seed^1<<bit).Uint64(0))
		}
		if mean := float64(changed) / trials; math.Abs(mean-32) > 1 {
			t.Errorf("bit %d changes %v of 64 bits", bit, mean)
		}
	}
}

func BenchmarkUniforms(b *testing.B) {
	eachLevel(func(level vector.Level) {
		for _, n := range []int{5, 32, 1024} {
			b.Run(fmt.Sprint(level, "/", n), func(b *testing.B) {
				key, out := NewKey(1), make([]float64, n)
				for b.Loop() {
					key.Uniforms(0, out)
				}
			})
		}
	})
}

func BenchmarkWith(b *testing.B) {
	key := NewKey(1)
	for b.Loop() {
		key = key.With(1)
	}
}
