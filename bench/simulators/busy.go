package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nashbook/nashbook/egta"
)

const busyWorkers = 32

// reportBusy gives the share of the time in which a worker held a request, by its
// own clock; start-up counts as idle. The nominal share counts only the nap that
// was asked for, so it also charges us for the system's late wake-ups.
func reportBusy(dir string) error {
	fmt.Printf("%-45s %10s %8s %9s %9s\n", fmt.Sprintf("%d workers that sleep %v", busyWorkers, nap), "queries", "seconds", "busy", "nominal")
	for _, setup := range []struct {
		name string
		run  func() (queries int, err error)
	}{
		{"bare pipes, with no rounds", barePipes},
		{"learn", func() (int, error) { return learn("") }},
		{"learn, with a store", func() (int, error) { return learn(filepath.Join(dir, "busy.db")) }},
	} {
		sheets, err := os.MkdirTemp(dir, "")
		if err := errors.Join(err, os.Setenv(timesheets, sheets)); err != nil {
			return err
		}
		start := time.Now()
		queries, err := setup.run()
		if err != nil {
			return err
		}
		seconds := time.Since(start).Seconds()
		worked, err := secondsWorked(sheets)
		if err != nil {
			return err
		}
		percent := 100 / (busyWorkers * seconds)
		fmt.Printf("%-45s %10d %8.1f %8.1f%% %8.1f%%\n", setup.name, queries, seconds, percent*worked, percent*float64(queries)*nap.Seconds())
	}
	return nil
}

func secondsWorked(sheets string) (total float64, err error) {
	entries, err := os.ReadDir(sheets)
	for _, entry := range entries {
		sheet, readErr := os.ReadFile(filepath.Join(sheets, entry.Name()))
		err = errors.Join(err, readErr)
		for _, line := range strings.Fields(string(sheet)) {
			seconds, parseErr := strconv.ParseFloat(line, 64)
			total, err = total+seconds, errors.Join(err, parseErr)
		}
	}
	return total, err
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
