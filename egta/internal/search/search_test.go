package search

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/families"
)

// spentDelta adds up the δ of every test that a search runs. p may replace its proposer.
func spentDelta(t *testing.T, g game.Conditional, q Request, p proposer) (spent float64, tests int) {
	q.Tuning, q.Source, q.Delta, q.Parallel = DefaultTuning(), sample.Source{Game: g, Limits: game.LimitsOf(g)}, 1, 32
	_, err := study.Ask(t.Context(), study.New(g, nil), study.Question{}, func(call *study.Call) (bool, string, error) {
		q.Call = call
		q.Account = q.accountOf(searchAccount)
		spent, tests = pursue(t, q, p)
		return true, "", nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return spent, tests
}

func pursue(t *testing.T, q Request, p proposer) (spent float64, tests int) {
	run := q.begin(t.Context(), "search")
	defer run.Close()
	s := newSearch(run, q)
	var last *Tested
	run.Observe = func(*driver.Round) error {
		if s.testing != nil && s.testing != last {
			last, spent, tests = s.testing, spent+s.testing.Delta, tests+1
		}
		return nil
	}
	if p != nil {
		s.proposer = p
	}
	if err := s.pursue(); err != nil {
		t.Fatal(err)
	}
	return spent, tests
}

func TestAllOfASearchsTestsShareDelta(t *testing.T) {
	coordination := families.Populations(10, 3, []float64{1}, func(_, own, _, theirs int) float64 { return 1 - math.Abs(float64(own-theirs))/2 })
	for name, c := range map[string]struct {
		game     game.Conditional
		settings Request
	}{
		"several equilibria": {coordination, Request{Regret: 0.05, Budget: math.MaxInt, Equilibria: 3}},
		"a budget alone":     {coordination, Request{Budget: 50_000, Equilibria: 2}},
		"no equilibrium":     {families.Chase(5, 1), Request{Regret: 0.05, Budget: 60_000, Equilibria: 1, Pure: true}},
	} {
		if spent, tests := spentDelta(t, c.game, c.settings, nil); spent > 1+1e-12 || tests < 2 {
			t.Errorf("%s: %d tests spent %v of δ", name, tests, spent)
		}
	}
}

// stubborn proposes the same bad mixture for ever.
type stubborn struct{ proposer }

func (stubborn) recall([]game.Query, bool)             {}
func (stubborn) prior(deal.Candidate) *regret.Prior    { return nil }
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
	settings := Request{Regret: 0.05, Budget: 4000, Equilibria: 1}
	if spent, tests := spentDelta(t, families.Chase(2, 1), settings, stubborn{}); spent > 1 || tests < 10 {
		t.Errorf("%d attempts spent %v of δ", tests, spent)
	}
}

// The one gain is a rare prize, just above the regret, so each attempt is as likely to be wrong as it may be.
func TestAStudysAttemptsFailWithinDeltaButNotAtThreeTimesThat(t *testing.T) {
	const delta, runs, tolerance = 0.15, 300, 0.03
	shape := families.Chase(2, 1).Shape()
	g := game.NewFunc(shape, game.Range{Lo: 0, Hi: 1}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		utilities[0], utilities[1] = math.Floor(condition.Float64()+1.001*tolerance*float64(p[0].Strategy)), 0
		return nil
	})
	failures := func(delta float64) (rate float64) {
		for seed := range runs {
			q := Request{Tuning: DefaultTuning(), Source: sample.Source{Game: g, Limits: game.LimitsOf(g)}, Regret: tolerance, Delta: delta, Budget: 800, Parallel: 4, Equilibria: 1}
			wrong, _ := study.Ask(t.Context(), study.New(g, nil), study.Question{Arguments: map[string]any{"seed": seed}}, func(call *study.Call) (bool, string, error) {
				q.Call = call
				q.Account = q.accountOf(searchAccount)
				run := q.begin(t.Context(), "search")
				defer run.Close()
				s := newSearch(run, q)
				s.proposer = stubborn{}
				err := s.pursue()
				return s.found()[0].Bound() <= tolerance, "", err
			})
			if wrong {
				rate += 1.0 / runs
			}
		}
		return rate
	}
	rate, weakened, allowed := failures(delta), failures(3*delta), delta+2*math.Sqrt(delta*(1-delta)/runs)
	if t.Logf("%.3f, and %.3f when weakened", rate, weakened); rate > allowed || weakened <= allowed {
		t.Fail()
	}
}
