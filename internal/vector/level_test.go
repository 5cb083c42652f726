package vector

import (
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestLevelAgreesWithLinux(t *testing.T) {
	info, err := os.ReadFile("/proc/cpuinfo")
	if err != nil || runtime.GOARCH != "amd64" {
		t.Skip("needs /proc/cpuinfo on amd64")
	}
	want, flags := Portable, strings.Fields(string(info))
	if slices.Contains(flags, "avx512f") && slices.Contains(flags, "vaes") {
		want = AVX512
	} else if slices.Contains(flags, "avx2") && slices.Contains(flags, "vaes") {
		want = VAES
	} else if slices.Contains(flags, "avx2") && slices.Contains(flags, "aes") {
		want = AVX2
	}
	if Best != want {
		t.Errorf("found %v, want %v", Best, want)
	}
}
