package vector

func accelerated() bool { return Best >= AVX2 }

// wide kernels pay only where there is much arithmetic for each value stored.
func wide() bool { return Best >= AVX512 }

//go:noescape
func applyAVX2(op operation, out, a, b []float64, scale, shift float64)

//go:noescape
func selectAVX2(out, condition, a, b []float64)

//go:noescape
func sumAVX2(x []float64) float64

//go:noescape
func squaredDistanceAVX2(x []float64, centre float64) float64

//go:noescape
func dotAVX2(a, b []float64) float64

//go:noescape
func withinAVX2(x []float64, lo, hi float64) bool

//go:noescape
func sumWithinAVX2(x []float64, lo, hi float64) (sum float64, ok bool)

//go:noescape
func wagerAVX2(gains []float64, stake, line float64) float64

//go:noescape
func evaluateAVX2(p *Pieces, out, u []float64)

//go:noescape
func selectLessAVX2(out []float64, a, b, yes, no *Scaled)

//go:noescape
func selectLessAVX512(out []float64, a, b, yes, no *Scaled)

//go:noescape
func sumWhereLessAVX2(n int, a, b, x *Scaled) float64

//go:noescape
func sumWhereLessAVX512(n int, a, b, x *Scaled) float64
