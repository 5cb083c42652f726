// Package generate makes games: the random families of Areyan Viqueira,
// Cousins, Upfal and Greenwald, "Learning equilibria of simulation-based
// games" (2019), games from matrices, and noisy versions of any game.
//
// Players and strategies that have no other name are numbered from 1.
package generate

import (
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
	"github.com/nashbook/nashbook/internal/wording"
)

// GameOptions are the settings of RandomGame. The zero value is the paper's.
type GameOptions struct {
	// Scale is the width of the range of payoffs. 0 means 10.
	Scale float64
	Seed  uint64
}

// RandomGame draws the paper's RG: every payoff is independent and uniform
// from -Scale/2 to Scale/2.
func RandomGame(players, strategies int, options GameOptions) (*game.Table, error) {
	scale := options.Scale
	if scale == 0 {
		scale = 10
	}
	if !(scale > 0) || math.IsInf(scale, 1) {
		return nil, fmt.Errorf("scale must be a finite number greater than 0, not %v", scale)
	}
	if err := checkSize(players, strategies); err != nil {
		return nil, err
	}
	table, err := numberedTable(players, func(int) int { return strategies })
	if err != nil {
		return nil, err
	}
	table.Name = fmt.Sprintf("RG(%d, %d)", players, strategies)
	key := random.NewKey(options.Seed).WithText("random game")
	var buffer [1024]float64
	for first, cells := 0, table.Shape().Cells(); first < cells; first += len(buffer) {
		payoffs := buffer[:min(len(buffer), cells-first)]
		key.Uniforms(uint64(first), payoffs)
		vector.Affine(payoffs, payoffs, scale, -scale/2)
		for i, payoff := range payoffs {
			table.Set(first+i, payoff)
		}
	}
	return table, nil
}

func checkSize(players, strategies int) error {
	if err := checkCount("players", players, game.MaxPlayers); err != nil {
		return err
	}
	if err := checkCount("strategies", strategies, game.MaxStrategies); err != nil {
		return err
	}
	if strategies > game.MaxStrategies/players {
		return fmt.Errorf("%w: players times strategies can be at most %s", game.ErrTooLarge, wording.Thousands(game.MaxStrategies))
	}
	return nil
}

func checkCount(name string, n, most int) error {
	if n < 1 || n > most {
		return fmt.Errorf("%s must be from 1 to %s, not %s", name, wording.Thousands(most), wording.Thousands(n))
	}
	return nil
}

func numberedTable(players int, strategies func(player int) int) (*game.Table, error) {
	roles := make([]game.Role, players)
	for i, name := range wording.Numbered(players) {
		roles[i] = game.Role{Name: name, Strategies: wording.Numbered(strategies(i))}
	}
	return emptyTable(roles...)
}

func emptyTable(roles ...game.Role) (*game.Table, error) {
	shape, err := game.NewShape(roles...)
	if err != nil {
		return nil, err
	}
	return game.NewTable(shape)
}
