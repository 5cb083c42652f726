package betting

import (
	"math"
	"math/rand/v2"
	"testing"
)

var inf = math.Inf(1)

// Each law has a mean of 0, and is as hard on its tails as they allow.
var upperLaws = map[string]struct {
	tails Tails
	draw  func(*rand.Rand) float64
}{
	"rare top": {Below(0.98), func(r *rand.Rand) float64 { return rare(r, 0.02) - 0.02 }},
	"coin":     {Below(0.5), func(r *rand.Rand) float64 { return rare(r, 0.5) - 0.5 }},
	"normal":   {Tails{inf, 1, inf, inf}, (*rand.Rand).NormFloat64},
	"rare and large, with a variance": {Tails{inf, 1, inf, inf}, func(r *rand.Rand) float64 {
		return (rare(r, 0.01) - 0.01) / math.Sqrt(0.0099)
	}},
	"bounded means and rare noise": {Tails{inf, inf, 0.5, 1}, func(r *rand.Rand) float64 {
		return rare(r, 0.5) - 0.5 + (rare(r, 0.01)-0.01)/math.Sqrt(0.0099)
	}},
}

func rare(r *rand.Rand, chance float64) float64 {
	if r.Float64() < chance {
		return 1
	}
	return 0
}

func TestAnUpperBoundFailsWithinItsProbability(t *testing.T) {
	for name, law := range upperLaws {
		// failures bets on a line just under the mean, as if it were far above it.
		failures := func(failure float64) (wrong float64) {
			const runs = 400
			for run := range runs {
				r, u := rand.New(rand.NewPCG(1, uint64(run))), NewUpper(failure)
				for n := 0; n < 200 && u.Bound() >= 0; n++ {
					u.Observe([]float64{law.draw(r)}, law.tails, Forecast{Gain: -0.15, Variance: 0.3, Samples: float64(n)}, -0.001)
				}
				if u.Bound() < 0 {
					wrong += 1.0 / runs
				}
			}
			return wrong
		}
		if held, weakened := failures(0.2), failures(0.9); held > 0.2 || weakened <= 0.2 {
			t.Errorf("%s: the failure rate is %v, and %v with a weakened threshold", name, held, weakened)
		}
	}
}

func TestAnUpperBoundReachesItsLineAboutWhenForecast(t *testing.T) {
	for name, law := range upperLaws {
		r, u, n := rand.New(rand.NewPCG(2, 2)), NewUpper(0.05), 0
		f := Forecast{Variance: 1, Samples: 1e6}
		needed := u.Needed(law.tails, f, 0.1)
		for ; u.Bound() > 0.1 && n < 1e5; n++ {
			u.Observe([]float64{law.draw(r)}, law.tails, f, 0.1)
		}
		if float64(n) > 4*needed || float64(n) < needed/4 {
			t.Errorf("%s took %d samples, not about %v", name, n, needed)
		}
	}
}
