// Package variate takes the values of a distribution from a key.
package variate

import (
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

// Fill sets out to base plus draws first, first+1, … of a key. It gives the bits
// that Uniforms, FromUniforms and Add would, but takes one pass for uniform noise.
func Fill(out []float64, d *dist.Distribution, key random.Key, first uint64, base float64) {
	if lo, hi := d.Support(); d.IsUniform() {
		key.Scaled(first, out, hi-lo, lo, base)
		return
	}
	key.Uniforms(first, out)
	if d.FromUniforms(out); base != 0 {
		vector.Add(out, out, []float64{base})
	}
}
