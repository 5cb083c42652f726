// Package random makes every random value a pure function of a key and a
// counter, so that order, threads and pruning cannot change a result.
//
// The generator is Philox4x32-10 (Salmon, Moraes, Dror and Shaw, "Parallel
// random numbers: as easy as 1, 2, 3", 2011). The streams are a promise to users: see
// docs/randomness.md.
package random

import (
	"math"
	"math/rand/v2"

	"github.com/nashbook/nashbook/internal/cpu"
)

// A Key names one endless sequence of random values. Keys derived along
// different paths give independent sequences.
type Key struct{ lo, hi uint64 }

// NewKey is the root key of a seed.
func NewKey(seed uint64) Key { return Key{}.With(seed) }

// With derives the key of a numbered part.
func (k Key) With(part uint64) Key {
	lo, hi := philox(k.lo^deriveDomain, part, k.hi)
	return Key{lo, hi}
}

// deriveDomain keeps derived keys apart from the values drawn under a key.
const deriveDomain = 0x6b65792d70617274

// WithText derives the key of a named part.
func (k Key) WithText(text string) Key {
	k = k.With(uint64(len(text)))
	for ; text != ""; text = text[min(8, len(text)):] {
		var word uint64
		for i := range min(8, len(text)) {
			word |= uint64(text[i]) << (8 * i)
		}
		k = k.With(word)
	}
	return k
}

// Uint64 is the first half of the key's block n. Uniforms reads the same blocks,
// so one key serves only one of the two.
func (k Key) Uint64(n uint64) uint64 {
	lo, _ := philox(k.lo, n, k.hi)
	return lo
}

// Uniforms fills out with values first, first+1, … of the key, uniform on the
// open interval (0, 1). Value n is (w + 1/2) / 2³², for word n%4 of block n/4.
func (k Key) Uniforms(first uint64, out []float64) {
	if cpu.Best == cpu.Portable {
		k.portableUniforms(first, out)
		return
	}
	for len(out) > 0 {
		n := min(len(out)&^(group-1), longestRun)
		if n > 0 && first%4 == 0 {
			k.groups(first/4, out[:n])
		} else {
			var buffer [group]float64
			k.groups(first/4, buffer[:])
			n = copy(out, buffer[first%4:])
		}
		first, out = first+uint64(n), out[n:]
	}
}

const (
	// group is the number of values that a vector kernel makes at once.
	group = 32
	// longestRun keeps a kernel, which the scheduler cannot interrupt, short.
	longestRun = 1 << 16
)

func (k Key) portableUniforms(first uint64, out []float64) {
	for len(out) > 0 {
		lo, hi := philox(k.lo, first/4, k.hi)
		n := 4
		if first%4 == 0 && len(out) >= 4 {
			unpack((*[4]float64)(out), lo, hi)
		} else {
			var buffer [4]float64
			unpack(&buffer, lo, hi)
			n = copy(out, buffer[first%4:])
		}
		first, out = first+uint64(n), out[n:]
	}
}

func unpack(out *[4]float64, lo, hi uint64) {
	out[0], out[1], out[2], out[3] = uniform(lo<<32>>32), uniform(lo>>32), uniform(hi<<32>>32), uniform(hi>>32)
}

// uniform is (word + 1/2) / 2³². The word is put in the fraction of 2²⁰.
func uniform(word uint64) float64 {
	return math.Float64frombits((1023+20)<<52|word) - (0x1p20 - 0x1p-33)
}

// Rand reads the key's values in order, for code that draws an unknown number.
func (k Key) Rand() *rand.Rand { return rand.New(&source{key: k}) }

type source struct {
	key  Key
	next uint64
}

func (s *source) Uint64() uint64 {
	s.next++
	return s.key.Uint64(s.next - 1)
}

// philox is written out, since the compiler does not unroll loops.
func philox(key, counterLo, counterHi uint64) (lo, hi uint64) {
	const w0, w1, mod = 0x9E3779B9, 0xBB67AE85, 1 << 32
	k0, k1 := uint32(key), uint32(key>>32)
	a, b, c, d := round(uint32(counterLo), uint32(counterLo>>32), uint32(counterHi), uint32(counterHi>>32), k0, k1)
	a, b, c, d = round(a, b, c, d, k0+1*w0%mod, k1+1*w1%mod)
	a, b, c, d = round(a, b, c, d, k0+2*w0%mod, k1+2*w1%mod)
	a, b, c, d = round(a, b, c, d, k0+3*w0%mod, k1+3*w1%mod)
	a, b, c, d = round(a, b, c, d, k0+4*w0%mod, k1+4*w1%mod)
	a, b, c, d = round(a, b, c, d, k0+5*w0%mod, k1+5*w1%mod)
	a, b, c, d = round(a, b, c, d, k0+6*w0%mod, k1+6*w1%mod)
	a, b, c, d = round(a, b, c, d, k0+7*w0%mod, k1+7*w1%mod)
	a, b, c, d = round(a, b, c, d, k0+8*w0%mod, k1+8*w1%mod)
	a, b, c, d = round(a, b, c, d, k0+9*w0%mod, k1+9*w1%mod)
	return uint64(a) | uint64(b)<<32, uint64(c) | uint64(d)<<32
}

func round(a, b, c, d, k0, k1 uint32) (uint32, uint32, uint32, uint32) {
	p, q := uint64(a)*0xD2511F53, uint64(c)*0xCD9E8D57
	return uint32(q>>32) ^ (b ^ k0), uint32(q), uint32(p>>32) ^ (d ^ k1), uint32(p)
}
