package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/nashbook/nashbook/egta"
)

const busyWorkers = 32

// reportBusy counts only the nap as work, so start-up, a late wake-up and the
// program's own JSON all count as idle time.
func reportBusy(dir string) error {
	fmt.Printf("%-45s %10s %8s %11s\n", fmt.Sprintf("%d workers that sleep %v", busyWorkers, nap), "queries", "seconds", "busy")
	for _, setup := range []struct {
		name string
		run  func() (queries int, err error)
	}{
		{"bare pipes, with no rounds", barePipes},
		{"learn", func() (int, error) { return learn("") }},
		{"learn, with a store", func() (int, error) { return learn(filepath.Join(dir, "busy.db")) }},
	} {
		start := time.Now()
		queries, err := setup.run()
		if err != nil {
			return err
		}
		seconds := time.Since(start).Seconds()
		fmt.Printf("%-45s %10d %8.1f %10.1f%%\n", setup.name, queries, seconds, 100*float64(queries)*nap.Seconds()/(busyWorkers*seconds))
	}
	return nil
}

func learn(store string) (queries int, err error) {
	g, err := newGame("sleepy", busyWorkers, store)
	if err != nil {
		return 0, err
	}
	result, err := egta.Learn(context.Background(), g, egta.LearnOptions{Regret: 0.02})
	if err := errors.Join(err, g.Close()); err != nil {
		return 0, err
	}
	return result.Queries, nil
}

// barePipes shows the most that this machine allows.
func barePipes() (queries int, err error) {
	const each = 400
	var group sync.WaitGroup
	failures := make([]error, busyWorkers)
	for i := range failures {
		group.Go(func() { failures[i] = bare("sleepy", each, 1) })
	}
	group.Wait()
	return busyWorkers * each, errors.Join(failures...)
}
