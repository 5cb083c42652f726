package egta_test

import (
	"errors"
	"math"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/solve"
)

// Congestion games have costs and always a pure equilibrium, so both prices exist.
func TestLearnedPricesBracketTheTruth(t *testing.T) {
	ctx, brackets := t.Context(), 0
	for seed := range uint64(10) {
		table, noTable := generate.RandomCongestion(ctx, 3, 4, 2, generate.CongestionOptions{Alpha: 0.6, Exact: true, Seed: seed})
		noise, noNoise := dist.Uniform(-0.5, 0.5)
		if err := errors.Join(noTable, noNoise); err != nil {
			t.Fatal(err)
		}
		g, noGame := generate.Noisy(table, noise, generate.NoiseOptions{})
		truth, noTruth := solve.Anarchy(table)
		gs, noGS := egta.GS(ctx, g, egta.GSOptions{Epsilon: 0.3, Seed: seed})
		mixed, noMixed := egta.GS(ctx, g, egta.GSOptions{Epsilon: 0.3, Mixed: true, Seed: seed})
		psp, noPSP := egta.PSP(ctx, g, egta.PSPOptions{Epsilon: 0.3, Seed: seed})
		learned, noLearn := egta.Learn(ctx, g, egta.LearnOptions{Regret: 0.5, Seed: seed})
		if err := errors.Join(noGame, noTruth, noGS, noMixed, noPSP, noLearn); err != nil {
			t.Fatal(err)
		}
		for _, result := range []*egta.Result{gs, mixed, psp, learned} {
			got := result.Anarchy()
			if math.IsNaN(got.Anarchy.Ratio.Lo) {
				continue
			}
			if brackets++; !got.Anarchy.Ratio.Contains(truth.Anarchy.Ratio.Lo) || !got.Stability.Ratio.Contains(truth.Stability.Ratio.Lo) {
				t.Errorf("seed %d, %s: got %v, but in truth %v", seed, result.Method, got, truth)
			}
		}
	}
	if brackets < 30 {
		t.Errorf("only %d of 40 results gave a bracket", brackets)
	}
}
