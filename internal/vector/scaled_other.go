//go:build !amd64

package vector

func selectLessAVX2(out []float64, a, b, yes, no *Scaled) { panic(noKernel) }
