package betting

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// The proof needs a fair bet to keep its expected wealth and never to lose all.
func TestAFairBetKeepsItsExpectedWealth(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		f := Forecast{2*source.Float64() - 1, math.Pow(source.Float64(), 8), 100 * source.Float64()}
		line := source.Float64()
		for name, bet := range map[string]func(*Account, []float64){
			"above": func(a *Account, gains []float64) { a.Above(Gain{InWidths: true}, line, 0.1, f, gains) },
			"below": func(a *Account, gains []float64) { a.Below(Gain{InWidths: true}, line, f, gains) },
		} {
			expected := 0.0
			for _, gain := range []float64{-1, 1} {
				var a Account
				a.Deposit(1)
				if bet(&a, []float64{gain}); !(a.bold > 0 && a.safe > 0) {
					t.Fatalf("%s %v at %+v is ruined by %v", name, line, f, gain)
				}
				expected += a.Wealth() * (1 + gain*line) / 2
			}
			if math.Abs(expected-1) > 1e-9 {
				t.Fatalf("%s %v at %+v expects %v", name, line, f, expected)
			}
		}
	}
}

// Kelly's stake to second order loses here, and the test would never end.
func TestAnEdgeWinsDespiteRareLargeLosses(t *testing.T) {
	gains := make([]float64, 100)
	for k := range gains {
		gains[k] = -0.03
	}
	gains[0], gains[1], gains[2] = 0.97, 0.97, 0.97
	var a Account
	a.Deposit(1)
	for range 20 {
		a.Below(Gain{InWidths: true}, 0.03, Forecast{0, 0.0291, 1e6}, gains)
	}
	if a.Wealth() < 100 || a.bold > 1 {
		t.Errorf("the account holds %+v", a)
	}
}

func TestIntervalsHoldAtAllTimesUnlessShrunk(t *testing.T) {
	const runs, failure = 300, 0.1
	unit := game.Range{Lo: 0, Hi: 1}
	for _, chance := range []float64{0.5, 0.97} {
		failures := map[Gauge]int{}
		honest := NewGauge(game.Within(unit), failure)
		shrunk := honest
		shrunk.confidence.logThreshold = 0.5
		for seed := range uint64(runs) {
			source, m := rand.New(rand.NewPCG(seed, 0)), Moments{}
			failed := map[Gauge]int{}
			for range 300 {
				m.Add([]float64{math.Floor(chance + source.Float64())}, 1)
				for _, c := range []Gauge{honest, shrunk} {
					if c.Interval(m).Lo > chance {
						failed[c] = 1
					}
				}
			}
			failures[honest], failures[shrunk] = failures[honest]+failed[honest], failures[shrunk]+failed[shrunk]
		}
		if failures[honest] > failure*runs || failures[shrunk] <= failure*runs {
			t.Errorf("at %v, %d of %d runs failed, and %d when shrunk", chance, failures[honest], runs, failures[shrunk])
		}
	}
}

// At the ends of an interval, some fixed stake must really have won enough.
func TestIntervalsAgreeWithTheExactWealth(t *testing.T) {
	source, gauge := rand.New(rand.NewPCG(2, 2)), NewGauge(game.Within(game.Range{Lo: 3, Hi: 5}), 0.01)
	for _, n := range []int{100, 1000, 10000} {
		var m Moments
		samples := make([]float64, n)
		for k := range samples {
			samples[k] = 3 + 2*math.Sqrt(source.Float64())
		}
		m.Add(samples[:7], 2)
		m.Add(samples[7:], 2)
		lower, most := gauge.Interval(m).Lo, 0.0
		for _, stake := range fixedStakes {
			logWealth := 0.0
			for _, x := range samples {
				logWealth += math.Log1p(stake.size * (x - lower) / 2)
			}
			most = max(most, logWealth)
		}
		if most < gauge.confidence.logThreshold || most > 2*gauge.confidence.logThreshold {
			t.Errorf("after %d samples the log wealth is %v, against a threshold of %v", n, most, gauge.confidence.logThreshold)
		}
	}
}
