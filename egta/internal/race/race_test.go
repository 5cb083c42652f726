package race

import (
	"math"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func nearTies() (*Race, []float64) {
	truth := must(generate.RandomGame(2, 6, generate.GameOptions{Scale: 0.5}))
	g := must(generate.Noisy(truth, must(dist.Uniform(-0.5, 0.5)), generate.NoiseOptions{}))
	return New(sample.Source{Game: g, Range: g.Range()}, 0.2, 0.1, 0), truth.Regrets()
}

func TestIntervalsStandInWhereThereIsNoRoomForClaims(t *testing.T) {
	r, regrets := nearTies()
	r.bank.accounts = maxAccounts
	if err := r.Run(t.Context(), math.MaxInt, func(int, int) {}); err != nil {
		t.Fatal(err)
	}
	for index, e := range r.profiles {
		if e.status == open || e.status == admitted && regrets[index] > 0.2 || e.status == eliminated && regrets[index] == 0 {
			t.Errorf("profile %d, with regret %v, has status %v", index, regrets[index], e.status)
		}
	}
	if r.admittedDeficit == 0 {
		t.Error("nothing was admitted")
	}
}

func TestTheBankLendsNoMoreThanItsShare(t *testing.T) {
	r, _ := nearTies()
	if err := r.draw(t.Context(), 8, func(int, int) {}); err != nil {
		t.Fatal(err)
	}
	if err := r.settle(t.Context()); err != nil {
		t.Fatal(err)
	}
	for range 20 {
		r.plan()
	}
	lent := 0.0
	for _, e := range r.profiles {
		if e.claim != nil {
			lent += e.claim.accounts[0].Wealth()
		}
	}
	if share := inShare * 0.1; lent > share*(1+1e-12) || lent < share/2 {
		t.Errorf("the bank lent %v of %v", lent, share)
	}
}

func TestAProfileMustCoverEveryDeficit(t *testing.T) {
	r := &Race{profiles: make([]entry, 4), undecided: []int32{0, 1, 2, 3}, admittedDeficit: 1}
	for index, wealth := range []float64{0.25, 0.75, 2.9, 3.1} {
		r.profiles[index].Deposit(wealth)
	}
	if r.eliminate(); !slices.Equal(r.undecided, []int32{0, 1, 2}) {
		t.Errorf("%v are left", r.undecided)
	}
}
