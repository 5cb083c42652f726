package decode

import "testing"

func TestNonFiniteNumbersBecomeNull(t *testing.T) {
	for _, c := range []struct {
		text, want string
		infinity   int
	}{
		{`[1, null]`, `[1, null]`, -1},
		{`NaN`, `null`, -1},
		{`{"NaN": nan, "a\"inf": -NaN}`, `{"NaN": null, "a\"inf": null}`, -1},
		{`[NaN, -Infinity, +inf]`, `[null, null, null]`, 6},
	} {
		if got, infinity := NullForNonFinite([]byte(c.text)); string(got) != c.want || infinity != c.infinity {
			t.Errorf("%s: got %s, %d", c.text, got, infinity)
		}
	}
}
