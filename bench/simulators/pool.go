package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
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

func evenNap() time.Duration { return longNap }

func unevenNap() time.Duration {
	if rand.IntN(100) == 0 {
		return 10 * longNap
	}
	return longNap
}

// trade answers a request with the double auction's payoffs.
func trade(line []byte) []byte {
	request := parseRequest(line)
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
	return replyWith(payoffs)
}

// reportPool searches a double auction with a large pool: first of goroutines, which shows
// what the search allows, and then of programs with a store.
func reportPool(dir string) error {
	fmt.Printf("\n%-45s %10s %8s %9s\n", fmt.Sprintf("search, on %d workers that sleep %v", largePool, longNap), "queries", "seconds", "busy")
	// The idle threads of so many programs would otherwise take a small machine's cores.
	if err := os.Setenv("GOMAXPROCS", "1"); err != nil {
		return err
	}
	defer os.Unsetenv("GOMAXPROCS")
	return errors.Join(
		searchSleepers("goroutines", evenNap), searchSleepers("goroutines, 1% ten times as slow", unevenNap),
		searchPrograms("programs", "even", dir), searchPrograms("programs, 1% ten times as slow", "uneven", dir))
}

// timeSearch takes a function that gives the workers' seconds of work so far.
func timeSearch(name string, g game.Conditional, worked func() (float64, error)) error {
	before, readErr := worked()
	start := time.Now()
	result, err := egta.Search(context.Background(), g, egta.SearchOptions{Regret: 0.01, Parallel: largePool, Seed: 1_000_000})
	seconds := time.Since(start).Seconds()
	after, rereadErr := worked()
	if err := errors.Join(err, readErr, rereadErr); err != nil {
		return err
	}
	fmt.Printf("%-45s %10d %8.1f %8.1f%%\n", name, result.Queries, seconds, 100*(after-before)/(largePool*seconds))
	return nil
}

func searchPrograms(name, program, dir string) error {
	sheets, err := os.MkdirTemp(dir, "")
	if err := errors.Join(err, os.Setenv(timesheets, sheets)); err != nil {
		return err
	}
	g, err := newGameOf(auction.Shape(), program, largePool, filepath.Join(dir, program+".db"))
	if err != nil {
		return err
	}
	_, err = egta.Search(context.Background(), g, egta.SearchOptions{Budget: 8 * largePool, Parallel: largePool}) // starts the programs
	return errors.Join(err, timeSearch(name, g, func() (float64, error) { return secondsWorked(sheets) }), g.Close())
}

// sleepers is the auction behind a queue of workers that sleep for each query.
type sleepers struct {
	game.Conditional
	queue chan *sync.WaitGroup
}

func (sleepers) Workers() int { return largePool }

func (s sleepers) Sample(ctx context.Context, queries []game.Query) error {
	var answered sync.WaitGroup
	for _, q := range queries {
		for range q.Conditions.Count {
			answered.Add(1)
			s.queue <- &answered
		}
	}
	answered.Wait()
	return s.Conditional.Sample(ctx, queries)
}

func searchSleepers(name string, nap func() time.Duration) error {
	var slept atomic.Int64
	s := sleepers{auction, make(chan *sync.WaitGroup, 1<<16)}
	defer close(s.queue)
	for range largePool {
		go func() {
			for answered := range s.queue {
				duration := nap()
				time.Sleep(duration)
				slept.Add(int64(duration))
				answered.Done()
			}
		}()
	}
	return timeSearch(name, s, func() (float64, error) { return time.Duration(slept.Load()).Seconds(), nil })
}
