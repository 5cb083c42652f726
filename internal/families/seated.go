package families

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// A seated game is played by seat, as an outside simulator is: without Seats, in the order of the strategies.
type seated struct {
	shape  *game.Shape
	bounds game.Range
	play   func(strategies []int, rng *rand.Rand, payoffs []float64)
}

func (g *seated) Shape() *game.Shape                  { return g.shape }
func (g *seated) Range() game.Range                   { return g.bounds }
func (g *seated) KeepsSeats(of game.Conditional) bool { return of == game.Conditional(g) }

func (g *seated) Sample(_ context.Context, queries []game.Query) error {
	var roles []int
	for r, role := range g.shape.Roles() {
		roles = append(roles, slices.Repeat([]int{r}, role.Count)...)
	}
	payoffs := make([]float64, len(roles))
	for _, q := range queries {
		strategies := q.Seats
		for k := 0; q.Seats == nil && k < len(q.Profile); k++ {
			strategies = append(strategies, slices.Repeat([]int{q.Profile[k].Strategy}, q.Profile[k].Count)...)
		}
		clear(q.Utilities)
		for j := range q.Conditions.Count {
			g.play(strategies, q.Conditions.Rand(j), payoffs)
			for player, payoff := range payoffs {
				k, _ := q.Profile.Find(roles[player], strategies[player])
				if q.Row(k)[j] += payoff / float64(q.Profile[k].Count); q.Seats != nil {
					q.Payoffs[player*q.Conditions.Count+j] = payoff
				}
			}
		}
	}
	return nil
}

// SeatedAuction is DoubleAuction with each trader's value and time of arrival drawn for the seat.
func SeatedAuction(n, k int) Game {
	return Game{Conditional: &seated{shapeOf(2, n, k), game.Range{Lo: 0, Hi: 1}, func(strategies []int, rng *rand.Rand, payoffs []float64) {
		players := make(game.Profile, len(strategies))
		for seat, strategy := range strategies {
			players[seat] = game.Play{Role: seat / n, Strategy: strategy, Count: 1}
		}
		_ = trade(players, rng, payoffs) // it never fails
	}}}
}

// PayAsBid sells some units to the highest of n bidders, who have uniform values and pay their bids.
// Strategy s of k bids the share 1 − s/2k of its value.
func PayAsBid(n, units, k int) Game {
	return Game{Conditional: &seated{shapeOf(1, n, k), game.Range{Lo: 0, Hi: 0.5}, func(strategies []int, rng *rand.Rand, payoffs []float64) {
		bids := make([]float64, n)
		for seat, strategy := range strategies {
			value := rng.Float64()
			payoffs[seat] = float64(value*float64(strategy)) / float64(2*k)
			bids[seat] = value - payoffs[seat]
		}
		lowest := slices.Sorted(slices.Values(bids))[n-units]
		for seat, bid := range bids {
			if bid < lowest {
				payoffs[seat] = 0
			}
		}
	}}}
}

// Only is a game with some of each role's strategies, in order. It keeps their names.
func Only(g Game, kept []int) Game {
	roles := slices.Clone(g.Shape().Roles())
	for r, role := range roles {
		roles[r].Strategies = nil
		for _, s := range kept {
			roles[r].Strategies = append(roles[r].Strategies, role.Strategies[s])
		}
	}
	shape, err := game.NewShape(roles...)
	if err != nil {
		panic(err)
	}
	return Game{Conditional: &restricted{g.Conditional, shape, kept}}
}

type restricted struct {
	game.Conditional
	shape *game.Shape
	kept  []int
}

func (g *restricted) Shape() *game.Shape { return g.shape }

func (g *restricted) Sample(ctx context.Context, queries []game.Query) error {
	queries = slices.Clone(queries)
	for i, q := range queries {
		queries[i].Profile = slices.Clone(q.Profile)
		for k, play := range q.Profile {
			queries[i].Profile[k].Strategy = g.kept[play.Strategy]
		}
	}
	return g.Conditional.Sample(ctx, queries)
}
