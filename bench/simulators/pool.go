package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/families"
)

const (
	largePool = 256
	longNap   = 50 * time.Millisecond
	traders   = 30
)

var auction = families.DoubleAuction(traders)

// trade answers a request with the double auction's payoffs.
func trade(line []byte) []byte {
	var request struct {
		Seed    uint64
		Profile []string
	}
	_ = json.Unmarshal(line, &request) // a bad request gets a reply without payoffs
	var profile game.Profile
	for i, name := range request.Profile {
		strategy, _ := auction.Shape().Strategy(i/traders, name)
		profile, _ = profile.Add(i/traders, strategy)
	}
	q := game.Query{Profile: profile, Conditions: game.Conditions{Seed: request.Seed, Count: 1}, Utilities: make([]float64, len(profile))}
	var payoffs []float64
	if auction.Sample(context.Background(), []game.Query{q}) == nil {
		for k, play := range profile {
			for range play.Count {
				payoffs = append(payoffs, q.Utilities[k])
			}
		}
	}
	reply, _ := json.Marshal(map[string]any{"payoffs": payoffs})
	return append(reply, '\n')
}

// reportPool searches a double auction with a large pool and a store. A first, short
// search starts the processes.
func reportPool(dir string) error {
	fmt.Printf("\n%-45s %10s %8s %9s\n", fmt.Sprintf("search, on %d workers that sleep %v", largePool, longNap), "queries", "seconds", "busy")
	// The idle threads of so many programs would otherwise take a small machine's cores.
	if err := os.Setenv("GOMAXPROCS", "1"); err != nil {
		return err
	}
	defer os.Unsetenv("GOMAXPROCS")
	for _, setup := range [][2]string{{"even requests", "long"}, {"1% ten times as slow", "uneven"}} {
		sheets, err := os.MkdirTemp(dir, "")
		if err := errors.Join(err, os.Setenv(timesheets, sheets)); err != nil {
			return err
		}
		g, err := newGameOf(auction.Shape(), setup[1], largePool, filepath.Join(dir, setup[1]+".db"))
		if err != nil {
			return err
		}
		_, err = egta.Search(context.Background(), g, egta.SearchOptions{Budget: 8 * largePool, Parallel: largePool})
		before, readErr := secondsWorked(sheets)
		start := time.Now()
		result, searchErr := egta.Search(context.Background(), g, egta.SearchOptions{Regret: 0.01, Parallel: largePool, Seed: 1_000_000})
		seconds := time.Since(start).Seconds()
		worked, rereadErr := secondsWorked(sheets)
		if err := errors.Join(err, readErr, searchErr, rereadErr, g.Close()); err != nil {
			return err
		}
		fmt.Printf("%-45s %10d %8.1f %8.1f%%\n", setup[0], result.Queries, seconds, 100*(worked-before)/(largePool*seconds))
	}
	return nil
}
