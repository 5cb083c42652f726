package vector

func cpuid(leaf uint32) (eax, ebx, ecx uint32)

// savedState is the register XCR0: which registers the operating system saves.
func savedState() uint32

func detect() Level {
	const (
		aes, osxsave, avx  = 1 << 25, 1 << 27, 1 << 28 // leaf 1, ECX
		avx2, avx512f      = 1 << 5, 1 << 16           // leaf 7, EBX
		vaes               = 1 << 9                    // leaf 7, ECX
		ymmState, zmmState = 0x06, 0xe6
	)
	has := func(bits, wanted uint32) bool { return bits&wanted == wanted }
	lastLeaf, _, _ := cpuid(0)
	if _, _, basic := cpuid(1); lastLeaf < 7 || !has(basic, aes|osxsave|avx) {
		return Portable
	}
	switch _, vectors, more := cpuid(7); {
	case has(vectors, avx2|avx512f) && has(more, vaes) && has(savedState(), zmmState):
		return AVX512
	case has(vectors, avx2) && has(more, vaes) && has(savedState(), ymmState):
		return VAES
	case has(vectors, avx2) && has(savedState(), ymmState):
		return AVX2
	}
	return Portable
}
