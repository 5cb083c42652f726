// Package solve analyses games whose payoffs are known.
package solve

import (
	"context"
	"errors"
	"math/big"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// Options say how hard Nash looks. The zero value looks for every equilibrium,
// within a fixed amount of work.
type Options struct {
	// One asks for a single equilibrium, quickly.
	One bool
}

// A Solution lists Nash equilibria. It has at least one.
type Solution struct {
	Equilibria []Equilibrium
	// Complete says that the list is proved to leave nothing out.
	Complete bool
	// Method names the algorithm.
	Method string
}

// An Equilibrium is a mixture from which no player gains by deviating.
type Equilibrium struct {
	Mixture game.Mixture
	// Payoffs is the expected payoff of a player of each role.
	Payoffs []float64
	// Regret comes from the table itself, not from the solver.
	Regret float64
	// ExactMixture and ExactPayoffs are nil unless the method is exact.
	ExactMixture [][]*big.Rat
	ExactPayoffs []*big.Rat
}

// Nash finds Nash equilibria in which the players of a group share a mixture.
func Nash(ctx context.Context, t *game.Table, options Options) (*Solution, error) {
	if err := t.Complete(); err != nil {
		return nil, err
	}
	g := numeric.New(t)
	x := g.One(effort.New(ctx, 60*effort.Second))
	points := [][]float64{x}
	if x != nil && !options.One {
		points = g.Scatter(effort.New(ctx, effort.Second/10), points)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if x == nil {
		return nil, errors.New("no equilibrium was found, although one exists")
	}
	solution := &Solution{Method: "local search"}
	for _, x := range points {
		e := Equilibrium{Mixture: g.Mixture(x)}
		e.Regret, e.Payoffs = t.MixedRegret(e.Mixture)
		solution.Equilibria = append(solution.Equilibria, e)
	}
	return solution, nil
}
