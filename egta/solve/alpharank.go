package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
	"github.com/nashbook/nashbook/internal/wording"
)

// RankOptions describe the populations of α-rank.
type RankOptions struct {
	// Alpha is the intensity of selection. The default is the limit as it grows,
	// which does not depend on the scale of the payoffs.
	Alpha float64
	// Population is the size of each population, by default 50.
	Population int
}

const maxRanked = 5000

// AlphaRank gives, for each profile index, the share of time that evolution
// spends there (Omidshafiei and others, 2019). Each player is a population of m,
// in which a mutant that gains d takes over with chance (1-e^(-αd))/(1-e^(-mαd)).
func AlphaRank(ctx context.Context, t *game.Table, options RankOptions) ([]float64, error) {
	shape := t.Shape()
	e, err := newEvolution(t, "α-rank", shape.Profiles(), "profiles", options)
	if err != nil {
		return nil, err
	}
	var buffer game.Profile
	shape.EachChoice(func(_ int, cells []int) bool {
		for _, from := range cells {
			movers := float64(playAt(shape, from, &buffer).Count)
			for _, to := range cells {
				e.connect(from/shape.Width(), to/shape.Width(), movers, e.gain(to, from))
			}
		}
		return ctx.Err() == nil
	})
	return e.Stationary(ctx)
}

// AlphaRankAgents is α-rank with one population, for a game in which two players
// choose among the same agents. A mutant gains its payoff against the resident
// less the resident's against it. Only the first player's payoffs count.
func AlphaRankAgents(ctx context.Context, t *game.Table, options RankOptions) ([]float64, error) {
	agents, cell, err := league(t)
	if err != nil {
		return nil, err
	}
	e, err := newEvolution(t, "α-rank", agents, "agents", options)
	if err != nil {
		return nil, err
	}
	for resident := 0; resident < agents && ctx.Err() == nil; resident++ {
		for mutant := range agents {
			e.connect(resident, mutant, 1, e.gain(cell(mutant, resident), cell(resident, mutant)))
		}
	}
	return e.Stationary(ctx)
}

type evolution struct {
	numeric.Chain
	tieRule
	population float64
}

func newEvolution(t *game.Table, method string, states int, name string, options RankOptions) (*evolution, error) {
	population := cmp.Or(options.Population, 50)
	if !(options.Alpha >= 0) {
		return nil, fmt.Errorf("alpha must be positive, not %s", wording.Number(options.Alpha))
	}
	if population < 2 || population > 1_000_000 {
		return nil, fmt.Errorf("population must be from 2 to 1,000,000, not %d", population)
	}
	if err := cmp.Or(checkKnown(t), checkSize(method, states, maxRanked, name)); err != nil {
		return nil, err
	}
	e := &evolution{tieRule: newTieRule(t), population: float64(population)}
	e.Alpha, e.Tie = cmp.Or(options.Alpha, math.Inf(1)), 1e-12*t.Range().Width()*e.population
	for range states {
		e.Rates = append(e.Rates, make([]numeric.Rate, states))
	}
	return e, nil
}

// connect sets the rate at which so many populations would each make a move.
func (e *evolution) connect(from, to int, movers, gain float64) {
	rate := numeric.Rate{Factor: movers / e.population}
	if x := e.Alpha * math.Abs(gain); x > 0 { // false also for infinity times 0
		rate = numeric.Rate{Factor: movers * math.Expm1(-x) / math.Expm1(-e.population*x), Cost: float64((e.population - 1) * max(-gain, 0))}
	}
	e.Rates[from][to] = rate
}
