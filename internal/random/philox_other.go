//go:build !amd64

package random

func (k Key) groups(block uint64, out []float64) { k.portableUniforms(4*block, out) }
