package random

import (
	"crypto/aes"
	"encoding/binary"
	"math"
	"sync"
)

// The cipher's own key hides nothing. It is that of the example in the standard,
// whose length leaves no room for an error.
var cipher, _ = aes.NewCipher([]byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})

// A run is working space for some blocks. It would escape from the stack.
type run [16 * aes.BlockSize]byte

var runs = sync.Pool{New: func() any { return new(run) }}

// encrypt returns the bytes of some blocks from (lo, hi) onwards.
func (r *run) encrypt(lo, hi uint64, blocks int) []byte {
	data := r[:blocks*aes.BlockSize]
	for i := range blocks {
		binary.LittleEndian.PutUint64(data[i*aes.BlockSize:], lo+uint64(i))
		binary.LittleEndian.PutUint64(data[i*aes.BlockSize+8:], hi)
	}
	for rest := data; len(rest) > 0; rest = rest[aes.BlockSize:] {
		cipher.Encrypt(rest, rest)
	}
	return data
}

func encryptPortable(lo, hi uint64) (uint64, uint64) {
	r := runs.Get().(*run)
	defer runs.Put(r)
	data := r.encrypt(lo, hi, 1)
	return binary.LittleEndian.Uint64(data), binary.LittleEndian.Uint64(data[8:])
}

func (k Key) scaledPortable(first uint64, out []float64, scale, shift, base float64) {
	r := runs.Get().(*run)
	defer runs.Put(r)
	for len(out) > 0 {
		skip := int(first % 4)
		n := min(len(out), len(r)/4-skip)
		words := r.encrypt(k.lo+first/4, k.hi, (skip+n+3)/4)[4*skip:]
		for i := range out[:n] {
			out[i] = float64(uniform(binary.LittleEndian.Uint32(words[4*i:]))*scale) + shift + base
		}
		first, out = first+uint64(n), out[n:]
	}
}

// uniform is (word + 1/2) / 2³². The word is put in the fraction of 2²⁰.
func uniform(word uint32) float64 {
	return math.Float64frombits((1023+20)<<52|uint64(word)) - (0x1p20 - 0x1p-33)
}
