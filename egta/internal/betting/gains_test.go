package betting

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// The worst gains of a given mean and variance have two values, so a wrong bet's
// mean factor can be worked out exactly.
func TestAWrongBetOnAGainWithAnSDIsNeverFavourable(t *testing.T) {
	meanFactor := func(sd, chance float64, bet func(a *Account, gain float64)) float64 {
		var rare, usual Account
		rare.Deposit(1)
		usual.Deposit(1)
		bet(&rare, sd*math.Sqrt((1-chance)/chance))
		bet(&usual, -sd*math.Sqrt(chance/(1-chance)))
		return chance*rare.Wealth() + (1-chance)*usual.Wealth()
	}
	g, honest, understated := Gain{Reach: math.Inf(1), SD: 3}, 0.0, 0.0
	for _, chance := range []float64{1e-6, 0.001, 0.05, 0.3, 0.5, 0.7, 0.95, 0.999} {
		for _, f := range []Forecast{{0, 1e-6, 100}, {-50, 1, 5}, {50, 1, 5}, {0.5, 9, 1}, {2, 100, 1}} {
			for _, slack := range []float64{0, 0.1, 30} {
				for _, bet := range []func(*Account, float64){
					func(a *Account, noise float64) { a.Above(g, 0, 1, f, []float64{noise - slack}) },
					func(a *Account, noise float64) { a.Below(g, 1, f, []float64{noise + 1 + slack}) },
				} {
					honest, understated = max(honest, meanFactor(3, chance, bet)), max(understated, meanFactor(3.3, chance, bet))
				}
			}
		}
	}
	if honest > 1+1e-12 || understated < 1.05 {
		t.Errorf("the greatest mean factor is %v, and %v where the sd is a tenth too small", honest, understated)
	}
}

func TestIntervalsFromAnSDHoldAtAllCounts(t *testing.T) {
	const runs, failure = 300, 0.1
	misses := func(sd float64) (count float64) {
		gauge := NewGauge(game.Limits{Range: game.Unbounded(), SD: sd, Means: game.Unbounded()}, failure)
		for seed := range uint64(runs) {
			rng := rand.New(rand.NewPCG(seed, 2))
			var m Moments
			for range 200 {
				gauge.Add(&m, []float64{1e6 + math.Floor(rng.Float64()+0.02)})
				if gauge.Interval(m).Hi < 1e6+0.02 {
					count++
					break
				}
			}
		}
		return count
	}
	if honest, understated := misses(0.14), misses(0.035); honest > failure*runs || understated <= failure*runs {
		t.Errorf("%v of %d runs miss, and %v with a quarter of the sd", honest, runs, understated)
	}
}
