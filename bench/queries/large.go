package main

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/wording"
)

// learnLarge runs learn on about a million payoffs: with many players, and with
// so many strategies that deviations outnumber payoffs 700 to 1.
func learnLarge(ctx context.Context) error {
	for _, size := range [][2]int{{6, 8}, {2, 708}} {
		g, truth, err := uniformNoise(randomGames(size[0], size[1], 10))(ctx, *seed)
		if err != nil {
			return err
		}
		start := time.Now()
		result, err := egta.Learn(ctx, g, egta.LearnOptions{Regret: 0.4, Delta: delta, Seed: *seed})
		if err != nil {
			return err
		}
		elapsed := time.Since(start)
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		fmt.Printf("RG(%d,%d): %s payoffs, %s queries, %d listed, promise kept: %v, %.1f s, %d MB from the system so far\n",
			size[0], size[1], wording.Thousands(g.Shape().Payoffs()), wording.Thousands(result.Queries), len(result.Pure),
			row{regret: 0.4}.keptPromise(result, truth), elapsed.Seconds(), memory.Sys>>20)
	}
	return nil
}
