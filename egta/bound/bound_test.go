package bound

import (
	"fmt"
	"math"
	"testing"
)

func ExampleHoeffding() {
	fmt.Printf("%.6f\n", Hoeffding(7, 8, 1000, 0.1))
	// Output: 0.352621
}

func TestHoeffdingMeetsRademacherAtTheBreakEvenSize(t *testing.T) {
	size := BreakEven(0.1)
	if gap := Hoeffding(10, size, 1e4, 0.1) - Rademacher(10, 0, 1e4, 0.1); math.Abs(size-5e7) > 1e-3 || math.Abs(gap) > 1e-12 {
		t.Errorf("size %v, gap %v", size, gap)
	}
}

func TestFactoredNoiseFirstWinsAt33Players(t *testing.T) {
	for players := 1.0; players <= 100; players++ {
		profiles := math.Pow(100, players)
		factors := []Factor{{1, 1}, {1, players}, {1, 100}, {0.5, profiles}, {0.5, players * profiles}}
		hoeffding := Hoeffding(10, players*profiles, 1e4, 0.05)
		if wins := Factored(10, 1, factors, 1e4, 0.05) < hoeffding; wins != (players >= 33) {
			t.Errorf("with %v players, wins is %v", players, wins)
		}
		if APriori(10, players*profiles, 1e4, 0.05) < hoeffding {
			t.Errorf("with %v players, the a-priori radius is below Hoeffding's", players)
		}
	}
}

func TestBennettMatchesItsFormula(t *testing.T) {
	c, v, m, l := 15.0, 2.0, 500.0, math.Log(3*81/0.1)
	a := c * c * l / (m - 1)
	e := 2*c*c*l/(3*m) + math.Sqrt((1.0/3+1/(2*l))*a*a+2*c*c*v*l/m)
	if got, want := Bennett(c, v, 81, m, 0.1), c*l/(3*m)+math.Sqrt(2*(v+e)*l/m); math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The sample variance is a U-statistic with a kernel in [0, 1/2], so Hoeffding's
// Chernoff bound on m/2 independent pairs limits how far it can fall short.
func TestVarianceBoundFollowsFromTheChernoffBound(t *testing.T) {
	divergence := func(p, q float64) float64 { return p*math.Log(p/q) + (1-p)*math.Log((1-p)/(1-q)) }
	for _, m := range []float64{2, 3, 9, 11, 31, 100, 101, 1001, 1e4 + 1, 1e6 + 1} {
		for l := math.Log(3); l < 1000; l *= 1.2 {
			for v := 1e-12; v < 0.25; v *= 1.1 {
				if above := varianceBound(v, m, l); above < 0.25 && math.Floor(m/2)*divergence(2*v, 2*above) < l {
					t.Fatalf("m = %v, L = %v, variance %v: %v is too low", m, l, v, above)
				}
			}
		}
	}
}
