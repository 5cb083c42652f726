package vector

import (
	"math"
	"testing"
)

func TestLogFactorialIsLogGamma(t *testing.T) {
	for n := 0; n < 1e9; n += 1 + n/1000 {
		if want, _ := math.Lgamma(float64(n + 1)); !(math.Abs(LogFactorial(n)-want) <= 1e-15*want) {
			t.Fatalf("ln(%d!) is %v, not %v", n, want, LogFactorial(n))
		}
	}
}
