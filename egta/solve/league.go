package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// league reads a game as matches between agents. cell(i, j) holds the first
// player's payoff for agent i against agent j.
func league(t *game.Table) (agents int, cell func(i, j int) int, err error) {
	shape := t.Shape()
	first, last := shape.Roles()[0].Strategies, shape.Roles()[len(shape.Roles())-1].Strategies
	if shape.Players() != 2 {
		return 0, nil, fmt.Errorf("ranking agents needs a game of two players, and this one has %d", shape.Players())
	}
	column := make([]int, len(first))
	for j, name := range first {
		if column[j], err = shape.Strategy(len(shape.Roles())-1, name); err != nil {
			break
		}
	}
	if len(first) != len(last) {
		return 0, nil, fmt.Errorf("ranking agents needs both players to choose among the same agents, but they have %d and %d strategies", len(first), len(last))
	}
	for j := 0; err != nil && j < len(column); j++ { // with different names, agents match by position
		column[j] = j
	}
	cells := choicesOf(shape)[0]
	return len(first), func(i, j int) int { return int(cells[column[j]*len(first)+i]) }, nil
}

// Symmetric reports whether a game has two players who choose among the same
// agents and, but for a constant, would get the same by swapping seats.
func Symmetric(t *game.Table) bool {
	agents, cell, err := league(t)
	if err != nil || len(t.Shape().Roles()) == 1 {
		return err == nil
	}
	seatBonus := func(i, j int) float64 { return t.At(cell(i, j)) - t.At(cell(j, i)+1) }
	tolerance := 1e-6 * t.Range().Width() // enough for win rates that were saved in single precision
	for i := range agents {
		for j := range agents {
			if !(math.Abs(seatBonus(i, j)-seatBonus(0, 0)) <= tolerance) {
				return false
			}
		}
	}
	return true
}

// An Average rates agents against the equilibrium of greatest entropy, so that
// copies of an agent change nobody's rating (Balduzzi and others, 2018).
type Average struct {
	// Weights is that equilibrium.
	Weights []float64
	// Ratings is each agent's advantage against it: 0 for those with weight, and
	// at most 0 for the rest.
	Ratings []float64
	Regret  float64
}

const maxAveraged = 1000

// NashAverage rates the agents of a game in which two players choose among the
// same agents. With A the first player's payoffs, it solves the zero-sum game of
// advantages (A - Aᵀ)/2.
func NashAverage(ctx context.Context, t *game.Table) (*Average, error) {
	agents, cell, err := league(t)
	if err := cmp.Or(err, checkKnown(t), checkSize("Nash averaging", agents, maxAveraged, "agents")); err != nil {
		return nil, err
	}
	// Neither can fail: the names and the size are those of a table that exists.
	shape, _ := game.NewShape(game.Role{Name: "agents", Count: 2, Strategies: t.Shape().Roles()[0].Strategies})
	advantages, _ := game.NewTable(shape)
	for e, target := range choicesOf(shape)[0] {
		i, j := e%agents, e/agents
		advantages.Set(int(target), (t.At(cell(i, j))-t.At(cell(j, i)))/2)
	}
	weights := numeric.New(advantages).MaxEntropy(effort.New(ctx, effort.Unlimited))
	if weights == nil {
		return nil, cmp.Or(ctx.Err(), errors.New("the equilibrium of greatest entropy was lost to rounding; solve lists the extreme ones exactly"))
	}
	average := &Average{Weights: weights, Ratings: advantages.DeviationPayoffs(game.Mixture{weights})[0]}
	average.Regret = max(slices.Max(average.Ratings)-floats.Dot(weights, average.Ratings), 0)
	noise := 1e-10 * advantages.Range().Width()
	for i, rating := range average.Ratings {
		if math.Abs(rating) <= noise {
			average.Ratings[i] = 0
		}
	}
	return average, nil
}
