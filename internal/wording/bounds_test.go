package wording

import (
	"math"
	"testing"
)

func TestBoundsRoundOutwards(t *testing.T) {
	for x, want := range map[float64][2]string{
		0:                      {"0", "0"},
		0.4:                    {"0.4", "0.4"},
		math.Nextafter(0.3, 1): {"0.3", "0.3"},
		1.0 / 3:                {"0.333333", "0.333334"},
		-2.0 / 3:               {"-0.666667", "-0.666666"},
		0.9999996:              {"0.999999", "1"},
		1234567:                {"1234567", "1234567"},
		math.Inf(1):            {"inf", "inf"},
		math.NaN():             {"unknown", "unknown"},
	} {
		if got := [2]string{LowerBound(x), UpperBound(x)}; got != want {
			t.Errorf("%v: got %v, want %v", x, got, want)
		}
	}
}
