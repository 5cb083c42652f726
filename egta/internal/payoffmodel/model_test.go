package payoffmodel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/families"
)

// fitted has seen 600 queries around each mixture, and is fitted at the last.
func fitted(t *testing.T, g families.Game, distrust float64, mixtures ...game.Mixture) *Model {
	m, rng, condition := New(g.Shape(), DefaultTuning()), rand.New(rand.NewPCG(1, 2)), 0
	m.Distrust(distrust)
	for _, mixture := range mixtures {
		round := &driver.Round{}
		for range 600 {
			condition++
			round.Add(deal.Mixed(g.Shape(), mixture).Draw(rng), driver.Dealt, game.Conditions{First: condition, Count: 1})
		}
		if err := g.Sample(t.Context(), round.Queries); err != nil {
			t.Fatal(err)
		}
		m.Add(round, slices.Concat(mixture...), slices.Repeat([]bool{true}, len(m.strategies)))
		m.Fit(slices.Concat(mixture...))
	}
	return m
}

func checkAt(t *testing.T, m *Model, g families.Game, mixture game.Mixture, widest float64) {
	at := slices.Concat(mixture...)
	for s, truth := range slices.Concat(g.Deviations(mixture)...) {
		payoff, doubt := m.Payoffs(at)[s], math.Sqrt(m.Errors(at)[s].Variance)
		if math.Abs(payoff-truth) > 4*doubt || doubt > widest {
			t.Errorf("strategy %d: %v ± %v, not %v", s, payoff, doubt, truth)
		}
	}
}

func TestALinearGameIsPredictedWhereItWasNotSampled(t *testing.T) {
	g := families.UnlikeRoles(6, 2, []float64{1, 2}, 1)
	checkAt(t, fitted(t, g, 0, game.Mixture{{0.5, 0.5}, {0.5, 0.5}}), g, game.Mixture{{0.9, 0.1}, {0.2, 0.8}}, 0.08)
}

func TestACurvedGameIsPredictedFromNearSamples(t *testing.T) {
	g, near := families.AllPay(8, 3), game.Mixture{{0.85, 0.1, 0.05}}
	checkAt(t, fitted(t, g, 3, game.Mixture{{0.1, 0.1, 0.8}}, game.Mixture{{0.1, 0.8, 0.1}}, near), g, near, 0.05)
}

func uniformOn(g families.Game) (m game.Mixture) {
	for _, role := range g.Shape().Roles() {
		m = append(m, slices.Repeat([]float64{1 / float64(len(role.Strategies))}, len(role.Strategies)))
	}
	return m
}

func TestSmoothingLowersTheErrorOfOrderedPayoffs(t *testing.T) {
	g := families.Smooth(2, 40, 1)
	m, at, truth := fitted(t, g, 0, uniformOn(g)), slices.Concat(uniformOn(g)...), slices.Concat(g.Deviations(uniformOn(g))...)
	squaredError := func(payoffs []float64) (sum float64) {
		for s, payoff := range payoffs {
			sum += square(payoff - truth[s])
		}
		return sum
	}
	if smoothed, raw := squaredError(m.Payoffs(at)), squaredError(m.unsmoothed(at)); smoothed > raw/2 {
		t.Errorf("the squared error is %v, and %v without smoothing", smoothed, raw)
	}
}

func TestUnorderedPayoffsAreNotSmoothed(t *testing.T) {
	g := families.Crowd(100, 20, 1)
	if c := fitted(t, g, 0, uniformOn(g)).curves[0]; !c.unordered || c.members != nil {
		t.Errorf("smoothed with the prior %v", c.prior)
	}
}

func TestOnlyInterchangeablePlayersShareTheirSamples(t *testing.T) {
	league, unlike := families.League(4, 1), families.Network(4, 3, 1)
	m := fitted(t, league, 0, uniformOn(league), uniformOn(league))
	if !m.symmetric() {
		t.Error("a league is not taken to be symmetric")
	}
	checkAt(t, m, league, game.Mixture{{0.7, 0.1, 0.1, 0.1}, {0.1, 0.1, 0.1, 0.7}}, 0.06)
	if fitted(t, unlike, 0, uniformOn(unlike)).symmetry != nil {
		t.Error("unlike players may be symmetric")
	}
}
