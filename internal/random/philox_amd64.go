package random

import "github.com/nashbook/nashbook/internal/cpu"

// groups fills out, a whole number of groups, from a block onwards.
func (k Key) groups(block uint64, out []float64) {
	if cpu.Best == cpu.AVX512 {
		philoxAVX512(k.lo, block, k.hi, out)
	} else {
		philoxAVX2(k.lo, block, k.hi, out)
	}
}

//go:noescape
func philoxAVX2(key, counterLo, counterHi uint64, out []float64)

//go:noescape
func philoxAVX512(key, counterLo, counterHi uint64, out []float64)
