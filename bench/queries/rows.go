package main

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
	"github.com/nashbook/nashbook/egta/generate"
)

// A row is a family of games, and what is asked about them.
type row struct {
	name string
	// few games are enough for GS and PSP, whose costs vary little. learn gets many.
	few, many int
	regret    float64
	mixed     bool
	declared  game.Range
	draw      drawer
}

// A drawer gives the game of a seed, and its true payoffs.
type drawer func(ctx context.Context, seed uint64) (game.Conditional, *game.Table, error)

type tables func(ctx context.Context, seed uint64) (*game.Table, error)

func listedRows() []row {
	wide, coin := game.Range{Lo: -7.5, Hi: 7.5}, game.Range{Lo: 0, Hi: 1}
	return []row{
		{"RG(3,3)", 20, 2000, 0.4, false, wide, uniformNoise(randomGames(3, 3, 10))},
		{"RG(4,4)", 10, 400, 0.4, false, wide, uniformNoise(randomGames(4, 4, 10))},
		{"RG(2,20)", 10, 400, 0.4, false, wide, uniformNoise(randomGames(2, 20, 10))},
		{"RG(5,5)", 1, 40, 0.4, false, wide, uniformNoise(randomGames(5, 5, 10))},
		{"RG(3,3), near ties", 20, 400, 0.4, false, wide, uniformNoise(randomGames(3, 3, 1))},
		// A player pays at least 1, and at most 5 on each of 5 facilities.
		{"RC(5,5,2)", 20, 400, 0.4, false, game.Range{Lo: -27.5, Hi: 1.5}, uniformNoise(congestionGames)},
		{"RG(3,3), mixed", 20, 400, 0.4, true, wide, uniformNoise(randomGames(3, 3, 10))},
		// The rest are where learn gains least: no profile is easy to decide.
		{"all tied, coin flips", 20, 200, 0.1, false, coin, coinFlips(0.5, 0.5)},
		{"gaps of half the regret, coin flips", 20, 200, 0.1, false, coin, coinFlips(0.475, 0.525)},
		{"all tied, no noise", 20, 200, 0.1, false, coin, coinFlips(0, 0)},
	}
}

func randomGames(players, strategies int, scale float64) tables {
	return func(_ context.Context, seed uint64) (*game.Table, error) {
		return generate.RandomGame(players, strategies, generate.GameOptions{Scale: scale, Seed: seed})
	}
}

func congestionGames(ctx context.Context, seed uint64) (*game.Table, error) {
	return generate.RandomCongestion(ctx, 5, 5, 2, generate.CongestionOptions{Seed: seed})
}

func uniformNoise(family tables) drawer {
	return func(ctx context.Context, seed uint64) (game.Conditional, *game.Table, error) {
		truth, err := family(ctx, seed)
		noise, noiseErr := dist.Uniform(-2.5, 2.5)
		if err := errors.Join(err, noiseErr); err != nil {
			return nil, nil, err
		}
		g, err := generate.Noisy(truth, noise, generate.NoiseOptions{})
		return g, truth, err
	}
}

// coinFlips is matching pennies, in which the row player's chance of winning is
// same if the pennies match and different if not, and the column player's is the
// other of the two.
func coinFlips(same, different float64) drawer {
	return matches([][]float64{{same, different}, {different, same}}, [][]float64{{different, same}, {same, different}})
}

func matches(a, b [][]float64) drawer {
	return func(context.Context, uint64) (game.Conditional, *game.Table, error) {
		truth, err := generate.Bimatrix(a, b)
		if err != nil {
			return nil, nil, err
		}
		g, err := generate.WinOrLose(truth)
		return g, truth, err
	}
}

// soccer reads the chances of winning among ten trained agents.
func soccer(ctx context.Context, shared string) ([]row, error) {
	read, err := gamefile.Read(ctx, filepath.Join(shared, "data", "open_spiel", "soccer.txt"), gamefile.Options{})
	if err != nil {
		return nil, err
	}
	matrix, ok := read.(*frame.Frame)
	if !ok {
		return nil, errors.New("soccer.txt is not a matrix")
	}
	table, err := gamefile.Bimatrix(matrix, nil)
	if err != nil {
		return nil, err
	}
	agents := matrix.Len()
	wins, losses := make([][]float64, agents), make([][]float64, agents)
	for index := range agents * agents {
		chance := table.At(2 * index)
		wins[index/agents], losses[index/agents] = append(wins[index/agents], chance), append(losses[index/agents], 1-chance)
	}
	coin := game.Range{Lo: 0, Hi: 1}
	return []row{
		{"soccer", 20, 200, 0.05, false, coin, matches(wins, losses)},
		{"soccer, mixed", 20, 200, 0.05, true, coin, matches(wins, losses)},
	}, nil
}
