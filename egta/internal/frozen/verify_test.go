package frozen

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/internal/vector"
)

// Every promise rests on gains that are unbiased and within one width of 0,
// whichever deviations a round still samples.
func TestGainsAreUnbiasedAndBounded(t *testing.T) {
	const batch = 10_000
	names := []string{"a", "b", "c", "d"}
	shape, err := game.NewShape(game.Role{Name: "group", Count: 3, Strategies: names}, game.Role{Name: "solo", Strategies: names[:2]})
	if err != nil {
		t.Fatal(err)
	}
	truth, _ := game.NewTable(shape)
	rng := rand.New(rand.NewPCG(1, 2))
	for cell := range shape.Cells() {
		truth.Set(cell, float64(rng.IntN(2)))
	}
	mixture := game.Mixture{{0.5, 0.1, 0.4, 0}, {0.3, 0.7}}
	deviations := truth.DeviationPayoffs(mixture)
	_, staying := truth.MixedRegret(mixture)
	for _, sampled := range [][]int{{0, 1, 2, 3, 4, 5}, {0}, {3}, {1, 3, 5}} {
		a := newVerifier(driverOf(t, truth, 0.1, 0), deal.Candidate{Mixture: mixture}, 0.1, "test")
		var accounts []*account
		for _, k := range sampled {
			accounts = append(accounts, &a.accounts[k])
		}
		r := a.plan(accounts)
		if err := a.draw(r, batch); err != nil {
			t.Fatal(err)
		}
		for _, trial := range r.trials {
			for k, x := range trial.accounts {
				got, want := vector.Sum(trial.rows[k])/batch, deviations[x.deviator][x.strategy]-staying[x.deviator]
				if math.Abs(got-want) > 0.025 || !vector.Within(trial.rows[k], -1-1e-12, 1+1e-12) {
					t.Errorf("sampling %v, deviator %d gains %v by strategy %d, but truly %v", sampled, x.deviator, got, x.strategy, want)
				}
			}
		}
	}
}
