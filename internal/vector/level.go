package vector

// A Level is a set of instructions. Each includes those before it.
type Level int

// The levels that have kernels.
const (
	Portable Level = iota
	AVX2           // with AES
	VAES           // AES on two blocks at once
	AVX512
)

func (l Level) String() string { return [...]string{"portable", "AVX2", "AVX2+VAES", "AVX-512"}[l] }

// Best is the level that kernels use. Only tests and benchmarks lower it, to
// compare the levels.
var Best = detect()
