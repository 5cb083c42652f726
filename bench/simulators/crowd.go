package main

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/wording"
)

const roundSize = 512

var crowd = game.Role{Name: "traders", Strategies: wording.Numbered(11), Count: 20}

// sampleCrowd asks one process for about so many different profiles of 20 players on
// 11 strategies, with one condition each, as a search does.
func sampleCrowd(count int, store string) error {
	shape, err := game.NewShape(crowd)
	if err != nil {
		return err
	}
	g, err := newGameOf(shape, "trivial crowd", 1, store)
	if err != nil {
		return err
	}
	for round := 0; round < count/roundSize && err == nil; round++ {
		err = g.Sample(context.Background(), dealRound(crowd, round))
	}
	return errors.Join(err, g.Close())
}

func dealRound(role game.Role, round int) []game.Query {
	dealer, queries := rand.New(rand.NewPCG(uint64(round), 0)), make([]game.Query, roundSize)
	for i := range queries {
		q := &queries[i]
		for range role.Count {
			q.Profile, _ = q.Profile.Add(0, dealer.IntN(len(role.Strategies)))
		}
		q.Conditions = game.Conditions{Stream: random.StudyStream, First: round*roundSize + i, Count: 1}
		q.Utilities = make([]float64, len(q.Profile))
	}
	return queries
}
