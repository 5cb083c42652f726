package variate

import (
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

func TestFillMatchesTheSeparateSteps(t *testing.T) {
	uniform, _ := dist.Uniform(-0.3, 0.9)
	cut, _ := dist.Truncated(uniform, 0.1, 7)
	coin, _ := dist.Bernoulli(0.3)
	for _, d := range []*dist.Distribution{uniform, cut, coin} {
		key, got, want := random.NewKey(1), make([]float64, 100), make([]float64, 100)
		key.Uniforms(3, want)
		d.FromUniforms(want)
		vector.Add(want, want, []float64{1.7})
		if Fill(got, d, key, 3, 1.7); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", d, got, want)
		}
	}
}
