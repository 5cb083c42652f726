package egta

import (
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

func TestRoundsRefuseWhatRoundingWouldFalsify(t *testing.T) {
	for _, test := range []struct {
		payoff, noise float64
		bound         Bound
		want          string
	}{
		{1e15, 1, Hoeffding, "subtract a constant"},
		{1e15, 1, Bennett, "subtract a constant"},
		{0, 1e-170, SubGaussian, "rescale"},
		{1e306, 1, Hoeffding, "rescale"},
		{1e9, 1, Bennett, ""},
		{0.1, 0, SubGaussian, ""},
	} {
		truth := ok(generate.Bimatrix([][]float64{{test.payoff}}, [][]float64{{test.payoff}}))
		g := ok(generate.Noisy(truth, ok(dist.Uniform(-test.noise, test.noise)), generate.NoiseOptions{}))
		_, err := GS(t.Context(), g, GSOptions{Samples: 10_000, Bound: test.bound})
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("%+v: got %v", test, err)
		}
	}
}

func TestPromisesRoundOutwards(t *testing.T) {
	g := ok(generate.Bimatrix([][]float64{{4}, {0}}, nil))
	certify := func(row []float64) string {
		return ok(Certify(t.Context(), g, CertifyOptions{Mixture: game.Mixture{row, {1}}, Regret: 4.0 / 3})).Guarantee
	}
	for got, want := range map[string]string{
		ok(Learn(t.Context(), g, LearnOptions{Regret: 4.0 / 3})).Guarantee:              "at most 1.33334",
		ok(Learn(t.Context(), g, LearnOptions{Regret: 4.0 / 3, Mixed: true})).Guarantee: "at most 1.33334",
		certify([]float64{1, 0}): "more than 1.33334",
		certify([]float64{0, 1}): "more than 0.666666",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
