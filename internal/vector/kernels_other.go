//go:build !amd64

package vector

func accelerated() bool { return false }

func wide() bool { return false }

// The compiler needs these names, and then drops every call of them.

const noKernel = "vector: this processor has no kernels"

func applyAVX2(op operation, out, a, b []float64, scale, shift float64) { panic(noKernel) }

func selectAVX2(out, condition, a, b []float64) { panic(noKernel) }

func sumAVX2(x []float64) float64 { panic(noKernel) }

func squaredDistanceAVX2(x []float64, centre float64) float64 { panic(noKernel) }

func dotAVX2(a, b []float64) float64 { panic(noKernel) }

func withinAVX2(x []float64, lo, hi float64) bool { panic(noKernel) }

func sumWithinAVX2(x []float64, lo, hi float64) (sum float64, ok bool) { panic(noKernel) }

func wagerAVX2(gains []float64, stake, line float64) float64 {
	panic(noKernel)
}

func evaluateAVX2(p *Pieces, out, u []float64) { panic(noKernel) }

func selectLessAVX2(out []float64, a, b, yes, no *Scaled) { panic(noKernel) }

func selectLessAVX512(out []float64, a, b, yes, no *Scaled) { panic(noKernel) }

func sumWhereLessAVX2(n int, a, b, x *Scaled) float64 { panic(noKernel) }

func sumWhereLessAVX512(n int, a, b, x *Scaled) float64 { panic(noKernel) }
