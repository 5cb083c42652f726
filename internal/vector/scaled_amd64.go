package vector

//go:noescape
func selectLessAVX2(out []float64, a, b, yes, no *Scaled)
