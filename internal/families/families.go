// Package families has the large games on which search is tested and measured. Each
// shows a method only its shape, one range and samples.
package families

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// A Game comes with the truth, for judging a result afterwards.
type Game struct {
	game.Conditional
	// Deviations gives each strategy's true payoff against a mixture. It is nil where
	// there is no formula.
	Deviations func(game.Mixture) [][]float64
}

// Regret is the true regret of a mixture, or NaN where there is no formula.
func (g Game) Regret(m game.Mixture) (regret float64) {
	if g.Deviations == nil {
		return math.NaN()
	}
	for r, payoffs := range g.Deviations(m) {
		staying := 0.0
		for s, payoff := range payoffs {
			staying += float64(m[r][s] * payoff)
		}
		regret = max(regret, slices.Max(payoffs)-staying)
	}
	return regret
}

// shapeOf has roles of the same number of players and of strategies.
func shapeOf(roles, players, strategies int) *game.Shape {
	names := make([]string, strategies)
	for s := range names {
		names[s] = fmt.Sprint(s)
	}
	all := make([]game.Role, roles)
	for r := range all {
		all[r] = game.Role{Name: fmt.Sprint("p", r), Strategies: names, Count: players}
	}
	shape, err := game.NewShape(all...)
	if err != nil {
		panic(err)
	}
	return shape
}

func uniform(rng *rand.Rand, lo, hi float64) float64 { return lo + float64((hi-lo)*rng.Float64()) }

func matrix(rows, columns int, entry func(i, j int) float64) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		for j := range columns {
			m[i] = append(m[i], entry(i, j))
		}
	}
	return m
}

// withNoise adds U(−spread, spread), independently for each player and profile, to a
// game's means.
func withNoise(shape *game.Shape, bounds game.Range, spread func(role int) float64, means func(p game.Profile, into []float64)) game.Conditional {
	return game.NewFunc(shape, bounds, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		key := uint64(0)
		for _, play := range p {
			key = key*1_000_003 + uint64(play.Strategy)*4099 + uint64(play.Count)
		}
		rng := rand.New(rand.NewPCG(condition.Uint64(), key*0x9e3779b97f4a7c15))
		means(p, utilities)
		for k, play := range p {
			sum := 0.0
			for range play.Count {
				sum += rng.Float64()
			}
			utilities[k] += float64(spread(play.Role) * (2*sum/float64(play.Count) - 1))
		}
		return nil
	})
}

func constant(x float64) func(int) float64 { return func(int) float64 { return x } }

// Listed pairs a small game with the table of its true payoffs.
func Listed(g game.Conditional, truth *game.Table) Game { return Game{g, truth.DeviationPayoffs} }
