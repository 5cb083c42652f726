package elimination

import (
	"cmp"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func nearTies(t *testing.T) (*Learner, []float64) {
	truth := must(generate.RandomGame(2, 6, generate.GameOptions{Scale: 0.5}))
	g := must(generate.Noisy(truth, must(dist.Uniform(-0.5, 0.5)), generate.NoiseOptions{}))
	return New(driver.New(t.Context(), driver.Settings{Source: sample.Source{Game: g, Range: g.Range()}, Target: 0.2, Serial: true}), 0.1, false), truth.Regrets()
}

func TestIntervalsStandInWhereThereIsNoRoomForClaims(t *testing.T) {
	l, regrets := nearTies(t)
	l.bank.accounts = maxAccounts
	if err := l.Run(); err != nil {
		t.Fatal(err)
	}
	for index, e := range l.profiles {
		if e.status == open || e.status == admitted && regrets[index] > 0.2 || e.status == eliminated && regrets[index] == 0 {
			t.Errorf("profile %d, with regret %v, has status %v", index, regrets[index], e.status)
		}
	}
	if l.admittedDeficit == 0 {
		t.Error("nothing was admitted")
	}
}

func TestTheBankLendsNoMoreThanItsShare(t *testing.T) {
	l, _ := nearTies(t)
	l.firstBatch = 8
	if err := cmp.Or(l.d.Do(l.next()), l.settle()); err != nil {
		t.Fatal(err)
	}
	for range 20 {
		l.plan()
	}
	lent := 0.0
	for _, e := range l.profiles {
		if e.claim != nil {
			lent += e.claim.accounts[0].Wealth()
		}
	}
	if share := admissionShare * 0.1; lent > share*(1+1e-12) || lent < share/2 {
		t.Errorf("the bank lent %v of %v", lent, share)
	}
}

func TestAProfileMustCoverEveryDeficit(t *testing.T) {
	l := &Learner{profiles: make([]entry, 4), undecided: []int32{0, 1, 2, 3}, admittedDeficit: 1}
	for index, wealth := range []float64{0.25, 0.75, 2.9, 3.1} {
		l.profiles[index].Deposit(wealth)
	}
	if l.eliminate(); !slices.Equal(l.undecided, []int32{0, 1, 2}) {
		t.Errorf("%v are left", l.undecided)
	}
}
