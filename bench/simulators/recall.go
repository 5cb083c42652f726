package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	storedSamples   = 1_000_000
	recalledSamples = 200_000
)

// withCrowd gives a study's memory of the crowd.
func withCrowd(store string, use func(memory.Memory) error) error {
	shape, err := game.NewShape(crowd)
	if err != nil {
		return err
	}
	g, err := newGameOf(shape, "trivial crowd", 1, store)
	if err != nil {
		return err
	}
	return errors.Join(use(memory.Of(g)), g.Close())
}

// fillStudy deals each sample its own profile and seats, which is the most that a store can be asked to keep.
func fillStudy(m memory.Memory) (err error) {
	for round := 0; round < storedSamples/roundSize && err == nil; round++ {
		queries, dealer := dealRound(crowd, round), rand.New(rand.NewPCG(uint64(round), 1))
		for i := range queries {
			q := &queries[i]
			for _, play := range q.Profile {
				for range play.Count {
					q.Seats = append(q.Seats, play.Strategy)
				}
			}
			dealer.Shuffle(len(q.Seats), func(a, b int) { q.Seats[a], q.Seats[b] = q.Seats[b], q.Seats[a] })
			q.Payoffs = make([]float64, len(q.Seats))
		}
		err = m.Sample(context.Background(), 0, queries)
	}
	return err
}

func reportRecall(store string) error {
	if err := withCrowd(store, fillStudy); err != nil {
		return err
	}
	// A store is checked whole when it is opened, unless this process was the last to write it.
	if err := os.Chtimes(store, time.Now(), time.Now()); err != nil {
		return err
	}
	return withCrowd(store, timeRecall)
}

func timeRecall(m memory.Memory) error {
	ctx, start := context.Background(), time.Now()
	mark, err := m.Mark(ctx)
	if err != nil {
		return err
	}
	opened := time.Since(start)
	var visited int
	var heap uint64
	err = m.Recall(ctx, mark, recalledSamples, func(memory.Sample) {
		if visited++; visited%(recalledSamples/10) == 0 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heap = max(heap, stats.HeapAlloc)
		}
	})
	fmt.Printf("\nA study of %s samples opens in %.1f s, and recalls %s in %.1f s with %d MB in use.\n", wording.Thousands(storedSamples),
		opened.Seconds(), wording.Thousands(visited), (time.Since(start) - opened).Seconds(), heap>>20)
	return err
}
