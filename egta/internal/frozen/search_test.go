package frozen

import (
	"testing"

	"github.com/nashbook/nashbook/egta/internal/search"
)

func TestACallsTestsShareItsDelta(t *testing.T) {
	const equilibria, tests = 3, 50
	a, spent := NewAccount(search.Request{Delta: 1, Regret: 0.1, Equilibria: equilibria}), search.PayoffsShare
	spend := func(p search.Purpose) {
		delta, _ := a.Spend(p, 1, nil)
		spent += delta
	}
	for range equilibria {
		for range tests {
			spend(search.Interim)
			spend(search.Attempt)
		}
		spend(search.Last)
		a.Reached()
	}
	if spent > 1+1e-12 || spent < 0.99 {
		t.Errorf("the tests spent %v of δ", spent)
	}
}
