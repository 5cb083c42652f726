package study

import (
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/internal/random"
)

// A study shuffles each group's seats under each condition. That makes any simulator symmetric.
// All queries under one condition get the same shuffle, so two whose Seats differ in one player
// still do.

// sampleSeated asks for each condition of each query by itself.
func (c *Call) sampleSeated(ctx context.Context, queries []game.Query) error {
	var seated []game.Query
	shuffles := map[game.Conditions][]int{}
	for _, q := range queries {
		strategies := q.Seats
		if strategies == nil {
			strategies = deal.Seats(q.Profile)
		}
		for j := range q.Conditions.Count {
			one := game.Query{Profile: q.Profile, Conditions: q.Conditions, Utilities: make([]float64, len(q.Profile))}
			one.Conditions.First, one.Conditions.Count = q.Conditions.First+j, 1
			one.Seats, one.Payoffs = make([]int, len(strategies)), make([]float64, len(strategies))
			if shuffles[one.Conditions] == nil {
				shuffles[one.Conditions] = shuffle(c.Study.Game.Shape(), one.Conditions)
			}
			for player, seat := range shuffles[one.Conditions] {
				one.Seats[seat] = strategies[player]
			}
			if q.Outcomes != nil {
				one.Outcomes = map[string][]float64{}
			}
			seated = append(seated, one)
		}
	}
	if err := c.Study.Memory.Sample(ctx, c.Number, seated); err != nil {
		return err
	}
	for _, q := range queries {
		clear(q.Outcomes)
		for j, one := range seated[:q.Conditions.Count] {
			copyAnswer(q, j, one, shuffles[one.Conditions])
		}
		seated = seated[q.Conditions.Count:]
	}
	return nil
}

// shuffle gives each player's seat.
func shuffle(shape *game.Shape, c game.Conditions) []int {
	rng, seats := random.NewKey(c.Seed).With(c.Stream).WithText("seats").With(uint64(c.First)).Rand(), make([]int, 0, shape.Players())
	for _, role := range shape.Roles() {
		first := len(seats)
		for _, seat := range rng.Perm(role.Count) {
			seats = append(seats, first+seat)
		}
	}
	return seats
}

// copyAnswer fills in the j-th condition of a query.
func copyAnswer(q game.Query, j int, one game.Query, seats []int) {
	n := q.Conditions.Count
	for k, utility := range one.Utilities {
		q.Row(k)[j] = utility
	}
	for player := range q.Seats {
		q.Payoffs[player*n+j] = one.Payoffs[seats[player]]
	}
	for name, row := range one.Outcomes {
		if q.Outcomes[name] == nil {
			q.Outcomes[name] = slices.Repeat([]float64{math.NaN()}, n)
		}
		q.Outcomes[name][j] = row[0]
	}
}
