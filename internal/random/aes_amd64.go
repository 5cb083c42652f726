package random

import "github.com/nashbook/nashbook/internal/vector"

func encrypt(lo, hi uint64) (uint64, uint64) {
	if vector.Best == vector.Portable {
		return encryptPortable(lo, hi)
	}
	return encryptAVX2(lo, hi)
}

// groups fills out, a whole number of groups, from a block onwards.
func groups(lo, hi uint64, out []float64, scale, shift, base float64) {
	switch vector.Best {
	case vector.AVX512:
		groupsAVX512(lo, hi, out, scale, shift, base)
	case vector.VAES:
		groupsVAES(lo, hi, out, scale, shift, base)
	default:
		groupsAVX2(lo, hi, out, scale, shift, base)
	}
}

func encryptAVX2(lo, hi uint64) (outLo, outHi uint64)

//go:noescape
func groupsAVX2(lo, hi uint64, out []float64, scale, shift, base float64)

//go:noescape
func groupsVAES(lo, hi uint64, out []float64, scale, shift, base float64)

//go:noescape
func groupsAVX512(lo, hi uint64, out []float64, scale, shift, base float64)
