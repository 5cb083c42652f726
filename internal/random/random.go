// Package random makes every random value a pure function of a key and a
// counter, so that order, threads and pruning cannot change a result.
//
// The generator is the cipher AES-128 in counter mode, which most processors
// run faster than any weaker one. The streams are a promise to users: see
// docs/randomness.md.
//
// The cipher key is 00 01 … 0f. Write E(a, b) for the encryption of two 64-bit
// integers, with everything little-endian and sums modulo 2⁶⁴. A [Key] is a pair (lo, hi).
//
//   - Part p of a key is E(lo + p, not hi). The root key of seed s is part s of (0, 0).
//   - A named part is the part for the name's length in bytes, then one for each
//     8 bytes, padded with zeros.
//   - Block n of a key is E(lo + n, hi), read as four 32-bit words.
//   - Uniform value n is (w + ½) / 2³², where w is word n mod 4 of block ⌊n/4⌋.
//
// Each variable has its own key, and its draw under condition j is the quantile
// of its distribution at uniform value j. A random or noise line is keyed by its
// name and the names in its scope. A noisy or win-or-lose game has a key for each
// layer of noise and the positions of the players and strategies in its scope,
// but noise per strategy goes by the strategy's name.
//
// The kernels in assembly do without PCALIGN, on which the assembler of Go 1.26 loops.
package random

import (
	"math/rand/v2"

	"github.com/nashbook/nashbook/internal/vector"
)

// StudyStream is the one stream of search, outcomes and design. They keep their
// conditions apart by number, which no simulator's 32-bit seed can undo: search
// counts from 0, and the sampling of outcomes from FirstOutcomeCondition.
const (
	StudyStream           uint64 = 0x5354554459
	FirstOutcomeCondition int    = 1 << 31
)

// A Key names one endless sequence of random values. Keys derived along
// different paths give independent sequences.
type Key struct{ lo, hi uint64 }

// NewKey is the root key of a seed.
func NewKey(seed uint64) Key { return Key{}.With(seed) }

// With derives the key of a numbered part.
func (k Key) With(part uint64) Key {
	// The complement keeps derived keys apart from the blocks of k.
	lo, hi := encrypt(k.lo+part, ^k.hi)
	return Key{lo, hi}
}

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
	lo, _ := encrypt(k.lo+n, k.hi)
	return lo
}

// Uniforms fills out with values first, first+1, … of the key, uniform on the
// open interval (0, 1). Value n is (w + 1/2) / 2³², for word n%4 of block n/4.
func (k Key) Uniforms(first uint64, out []float64) { k.Scaled(first, out, 1, 0, 0) }

// Scaled gives (u*scale + shift) + base for each u of Uniforms, in no more time.
func (k Key) Scaled(first uint64, out []float64, scale, shift, base float64) {
	if len(out) == 1 {
		lo, hi := encrypt(k.lo+first/4, k.hi)
		word := uint32([...]uint64{lo, lo >> 32, hi, hi >> 32}[first%4])
		out[0] = float64(uniform(word)*scale) + shift + base
		return
	}
	if vector.Best == vector.Portable {
		k.scaledPortable(first, out, scale, shift, base)
		return
	}
	for len(out) > 0 {
		n := min(len(out)&^(group-1), longestRun)
		if n > 0 && first%4 == 0 {
			groups(k.lo+first/4, k.hi, out[:n], scale, shift, base)
		} else {
			var buffer [group]float64
			groups(k.lo+first/4, k.hi, buffer[:], scale, shift, base)
			n = copy(out, buffer[first%4:])
		}
		first, out = first+uint64(n), out[n:]
	}
}

// A Distribution turns uniform values into its own draws.
type Distribution interface {
	Support() (lo, hi float64)
	IsUniform() bool
	FromUniforms(values []float64)
}

// Draws sets out to base plus draws first, first+1, … from a distribution. It
// gives the bits that Uniforms, FromUniforms and a sum would, but takes only one
// pass for a uniform distribution.
func (k Key) Draws(first uint64, out []float64, d Distribution, base float64) {
	if d.IsUniform() {
		lo, hi := d.Support()
		k.Scaled(first, out, hi-lo, lo, base)
		return
	}
	k.Uniforms(first, out)
	if d.FromUniforms(out); base != 0 {
		vector.Add(out, out, []float64{base})
	}
}

const (
	// group is the number of values that a vector kernel makes at once.
	group = 16
	// longestRun keeps a kernel, which the scheduler cannot interrupt, short.
	longestRun = 1 << 16
)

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
