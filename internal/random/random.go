// Package random makes every random value a pure function of a key and a
// counter, so that order, threads and pruning cannot change a result.
//
// The generator is Philox4x32-10 (Salmon, Moraes, Dror and Shaw, "Parallel
// random numbers: as easy as 1, 2, 3", 2011).
package random

import "math/rand/v2"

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

// Uint64 is the n-th 64-bit value of the key.
func (k Key) Uint64(n uint64) uint64 {
	lo, _ := philox(k.lo, n, k.hi)
	return lo
}

// Uniforms fills out with values first, first+1, … of the key, uniform on the
// open interval (0, 1).
func (k Key) Uniforms(first uint64, out []float64) {
	for j := range out {
		n := first + uint64(j)
		lo, hi := philox(k.lo, n/4, k.hi)
		word := uint32([2]uint64{lo, hi}[n/2%2] >> (n % 2 * 32))
		out[j] = (float64(word) + 0.5) / (1 << 32)
	}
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

func philox(key, counterLo, counterHi uint64) (lo, hi uint64) {
	k0, k1 := uint32(key), uint32(key>>32)
	c0, c1, c2, c3 := uint32(counterLo), uint32(counterLo>>32), uint32(counterHi), uint32(counterHi>>32)
	for range 10 {
		p0, p1 := uint64(c0)*0xD2511F53, uint64(c2)*0xCD9E8D57
		c0, c1, c2, c3 = uint32(p1>>32)^c1^k0, uint32(p1), uint32(p0>>32)^c3^k1, uint32(p0)
		k0, k1 = k0+0x9E3779B9, k1+0xBB67AE85
	}
	return uint64(c0) | uint64(c1)<<32, uint64(c2) | uint64(c3)<<32
}
