package search

import (
	"math"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/families"
)

// spentDelta adds up the δ of every test that a search runs. p may replace its proposer.
func spentDelta(t *testing.T, g game.Conditional, settings Settings, p proposer) (spent float64, tests int) {
	var s *Search
	var last *Tested
	pipe := driver.New(t.Context(), driver.Settings{Source: sample.Source{Game: g, Range: g.Range()}, Seed: 1, Parallel: 32})
	pipe.Observe = func(*driver.Round) error {
		if s.testing != nil && s.testing != last {
			last, spent, tests = s.testing, spent+s.testing.Delta, tests+1
		}
		return nil
	}
	defer pipe.Close()
	settings.Shape, settings.Limits, settings.Delta = g.Shape(), game.LimitsOf(g), 1
	if s = New(pipe, settings); p != nil {
		s.proposer = p
	}
	if err := s.Run(); err != nil {
		t.Fatal(err)
	}
	return spent, tests
}

func TestAllOfASearchsTestsShareDelta(t *testing.T) {
	coordination := families.Populations(10, 3, []float64{1}, func(_, own, _, theirs int) float64 { return 1 - math.Abs(float64(own-theirs))/2 })
	for name, c := range map[string]struct {
		game     game.Conditional
		settings Settings
	}{
		"several equilibria": {coordination, Settings{Settings: regret.Settings{Regret: 0.05, Budget: math.MaxInt}, Equilibria: 3}},
		"a budget alone":     {coordination, Settings{Settings: regret.Settings{Budget: 50_000}, Equilibria: 2}},
		"no equilibrium":     {families.Chase(5, 1), Settings{Settings: regret.Settings{Regret: 0.05, Budget: 60_000}, Equilibria: 1, Pure: true}},
	} {
		if spent, tests := spentDelta(t, c.game, c.settings, nil); spent > 1+1e-12 || tests < 2 {
			t.Errorf("%s: %d tests spent %v of δ", name, tests, spent)
		}
	}
}

// stubborn proposes the same bad mixture for ever.
type stubborn struct{ proposer }

func (stubborn) ready() bool                           { return true }
func (stubborn) stuck() bool                           { return false }
func (stubborn) near() bool                            { return true }
func (stubborn) observe(deal.Candidate, *driver.Round) {}
func (stubborn) review(*regret.Test)                   {}
func (stubborn) reject(deal.Candidate, *regret.Test)   {}
func (stubborn) candidate() deal.Candidate {
	return deal.Candidate{Mixture: game.Mixture{{1, 0}, {1, 0}}}
}

func TestFailedAttemptsShareDelta(t *testing.T) {
	settings := Settings{Settings: regret.Settings{Regret: 0.05, Budget: 4000}, Equilibria: 1}
	if spent, tests := spentDelta(t, families.Chase(2, 1), settings, stubborn{}); spent > 1 || tests < 10 {
		t.Errorf("%d attempts spent %v of δ", tests, spent)
	}
}
