package estimate

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

// Check returns an error if a log breaks the limits of some role. It tells seen
// of every sample.
func Check(log *game.Log, s Settings, seen *sample.Extent) error {
	shape := log.Shape()
	excesses := make([][]float64, len(s.Limits))
	for _, cell := range log.Sampled() {
		r, samples := roleOf(shape, cell), log.Samples(cell)
		limits := s.Limits[r]
		if i := slices.IndexFunc(samples, func(payoff float64) bool { return !limits.Range.Contains(payoff) }); i >= 0 {
			return fmt.Errorf("%q got %v in profile %q, %w %s; the guarantee needs a range that holds every payoff",
				shape.Roles()[r].Name, samples[i], shape.Label(shape.Profile(cell/shape.Width(), nil)), game.ErrOutOfRange, limits.Range)
		}
		seen.Add(r, samples)
		if s.Approximate || math.IsInf(limits.SD, 1) {
			continue
		}
		own := pairExcesses(samples, limits.SD, cell)
		if err := testSD(own, shape.Roles()[r], limits.SD, sample.FalseAlarm/2/float64(shape.Payoffs())); err != nil {
			return err
		}
		// Two payoffs of one profile come from the same matches, and may depend on
		// each other. So each profile gives a role's pooled test only one.
		if cell%shape.Width() == 0 || roleOf(shape, cell-1) != r {
			excesses[r] = append(excesses[r], own...)
		}
	}
	for r, pooled := range excesses {
		if err := testSD(pooled, shape.Roles()[r], s.Limits[r].SD, sample.FalseAlarm/2/float64(len(excesses))); err != nil {
			return err
		}
	}
	return nil
}

// pairExcesses pairs a payoff's samples at random, since a log may be sorted by
// outcome, and gives the sample.Excess of each pair.
func pairExcesses(samples []float64, sd float64, cell int) (excesses []float64) {
	shuffled := slices.Sorted(slices.Values(samples))
	random.NewKey(0).WithText("pairs").With(uint64(cell)).Rand().Shuffle(len(shuffled), func(i, j int) {
		shuffled[i], shuffled[j] = shuffled[j], shuffled[i]
	})
	for i := 0; i+1 < len(shuffled); i += 2 {
		excesses = append(excesses, sample.Excess(shuffled[i], shuffled[i+1], sd))
	}
	return excesses
}

func testSD(excesses []float64, role game.Role, sd, risk float64) error {
	var test sample.SDTest
	for _, excess := range excesses {
		if test.Add(excess, risk) {
			return sample.Contradiction(role, sd, sd*math.Sqrt(vector.Sum(excesses)/float64(len(excesses))))
		}
	}
	return nil
}
