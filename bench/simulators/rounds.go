package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	largePool = 256
	longNap   = 50 * time.Millisecond
	roundSize = 2 * largePool
)

// reportRounds samples a game too large to list as a search does: in rounds of
// profiles that are all different, with one condition each.
func reportRounds(dir string) error {
	fmt.Printf("\n%-45s %10s %8s %9s\n", fmt.Sprintf("%d workers that sleep %v", largePool, longNap), "queries", "seconds", "busy")
	for i, setup := range []struct {
		name, program string
		callers       int
	}{
		{"one caller", "long", 1},
		{"two callers", "long", 2},
		{"one caller, 1% ten times as slow", "uneven", 1},
		{"four callers, 1% ten times as slow", "uneven", 4},
	} {
		sheets, err := os.MkdirTemp(dir, "")
		if err := errors.Join(err, os.Setenv(timesheets, sheets)); err != nil {
			return err
		}
		g, err := newCrowd(setup.program, largePool, filepath.Join(dir, fmt.Sprint("rounds", i, ".db")))
		if err != nil {
			return err
		}
		const rounds = 24
		err = sampleRounds(g, 1, 0, 1) // starts the processes
		before, readErr := secondsWorked(sheets)
		start := time.Now()
		err = errors.Join(err, readErr, sampleRounds(g, setup.callers, 1, rounds))
		seconds := time.Since(start).Seconds()
		worked, readErr := secondsWorked(sheets)
		if err := errors.Join(err, readErr, g.Close()); err != nil {
			return err
		}
		fmt.Printf("%-45s %10d %8.1f %8.1f%%\n", setup.name, rounds*roundSize, seconds, 100*(worked-before)/(largePool*seconds))
	}
	return nil
}

// newCrowd has 20 players on 11 strategies.
func newCrowd(program string, workers int, store string) (*simulator.Game, error) {
	shape, err := game.NewShape(game.Role{Name: "traders", Strategies: wording.Numbered(11), Count: 20})
	if err != nil {
		return nil, err
	}
	return newGameOf(shape, program, workers, store)
}

// sampleRounds shares the rounds numbered from first among some goroutines.
func sampleRounds(g *simulator.Game, callers, first, rounds int) error {
	var group sync.WaitGroup
	failures := make([]error, callers)
	for caller := range callers {
		group.Go(func() {
			for round := caller; round < rounds && failures[caller] == nil; round += callers {
				failures[caller] = g.Sample(context.Background(), dealRound(g.Shape().Roles()[0], first+round))
			}
		})
	}
	group.Wait()
	return errors.Join(failures...)
}

func dealRound(role game.Role, round int) []game.Query {
	dealer, queries := rand.New(rand.NewPCG(uint64(round), 0)), make([]game.Query, roundSize)
	for i := range queries {
		counts := make([]int, len(role.Strategies))
		for range role.Count {
			counts[dealer.IntN(len(counts))]++
		}
		q := &queries[i]
		for strategy, count := range counts {
			if count > 0 {
				q.Profile = append(q.Profile, game.Play{Strategy: strategy, Count: count})
			}
		}
		q.Conditions = game.Conditions{Stream: game.StudyStream, First: round*roundSize + i, Count: 1}
		q.Utilities = make([]float64, len(q.Profile))
	}
	return queries
}

// sampleCrowd asks one process for about so many different profiles.
func sampleCrowd(count int, store string) error {
	g, err := newCrowd("trivial crowd", 1, store)
	if err != nil {
		return err
	}
	return errors.Join(sampleRounds(g, 2, 0, count/roundSize), g.Close())
}
