package predict

import (
	"math"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/vector"
)

func testBasis(t *testing.T) (b *basis, x []float64) {
	t.Helper()
	shape, err := game.NewShape(game.Role{Name: "a", Strategies: []string{"x", "y", "z"}, Count: 3}, game.Role{Name: "b", Strategies: []string{"x", "y"}})
	if err != nil {
		t.Fatal(err)
	}
	l, _ := newLayout(shape, Uniform(shape))
	changes := [][]float64{{0.1, -0.1, 0, 0.2, -0.2}, {0.1, 0.1, -0.2, 0, 0}}
	return newBasis(l, []float64{0.5, 0.3, 0.2, 0.6, 0.4}, []bool{true, true, false, true, true}, make([]bool, 5), changes), []float64{0.2, 0.8, 0, 0.9, 0.1}
}

func TestAViewHasTheExpectedFeatures(t *testing.T) {
	b, x := testBasis(t)
	mean := make([]float64, b.size())
	for _, dealt := range b.lotteries(x).All() {
		all := make([]float64, len(b.tallies[0]))
		for _, play := range dealt.Profile {
			addScaled(all, b.tallies[b.cohorts[play.Role].first+play.Strategy], float64(play.Count))
		}
		for _, play := range dealt.Profile[:len(dealt.Profile)-1] {
			addScaled(mean, b.features(make([]float64, b.size()), all, b.tallies[play.Strategy]), dealt.Chance*float64(play.Count)/3)
		}
	}
	for j, want := range b.at(x).seenBy(0) {
		if math.Abs(mean[j]-want) > 1e-9 {
			t.Errorf("feature %d has a mean of %v, not %v", j, mean[j], want)
		}
	}
}

func TestTheGradientIsThatOfTheFeatures(t *testing.T) {
	const step = 1e-6
	b, x := testBasis(t)
	coefficients := make([]float64, b.size())
	for j := range coefficients {
		coefficients[j] = math.Sin(float64(j))
	}
	for cohort := nobody; cohort < 2; cohort++ {
		gradient := b.at(x).gradient(make([]float64, len(x)), cohort, coefficients)
		for _, s := range []int{0, 3} {
			moved := append([]float64{}, x...)
			moved[s], moved[s+1] = x[s]+step, x[s+1]-step
			want := vector.Dot(coefficients, difference(b.at(moved).seenBy(cohort), b.at(x).seenBy(cohort))) / step
			if got := gradient[s] - gradient[s+1]; math.Abs(got-want) > 1e-3 {
				t.Errorf("seen by cohort %d, the slope from strategy %d is %v, not %v", cohort, s, got, want)
			}
		}
	}
}
