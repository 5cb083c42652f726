//go:build !amd64

package random

func encrypt(lo, hi uint64) (uint64, uint64) { return encryptPortable(lo, hi) }

func groups(lo, hi uint64, out []float64, scale, shift, base float64) {
	Key{lo, hi}.scaledPortable(0, out, scale, shift, base)
}
