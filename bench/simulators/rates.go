package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/nashbook/nashbook/egta/game"
)

const (
	profiles = 27
	requests = profiles * 4000
	repeats  = 3
	// typicalRequest is what the pool sends in this benchmark.
	typicalRequest = `{"id":100000,"seed":2147483648,"profile":["1","2","3"],"configuration":{},"assignment":{"a":{"1":1},"b":{"2":1},"c":{"3":1}}}` + "\n"
)

// reportRates takes the best of a few interleaved runs of each set-up.
func reportRates(dir string) error {
	var store string
	setups := []struct {
		name string
		run  func() error
	}{
		{"bare echo, all requests sent at once", func() error { return bare("echo", requests, requests) }},
		{"bare echo, one request at a time", func() error { return bare("echo", requests, 1) }},
		{"trivial simulator", func() error { return sample("trivial", "") }},
		{"simulator that decodes JSON, on a bare pipe", func() error { return bare("decoding", requests, requests) }},
		{"the same, in the pool", func() error { return sample("decoding", "") }},
		{"the same, filling a store", func() error { return sample("decoding", store) }},
		{"the same, from a full store", func() error { return sample("decoding", store) }},
		{"trivial, all profiles different, 20 players", func() error { return sampleCrowd(requests, "") }},
		{"the same, filling a store", func() error { return sampleCrowd(requests, store+".crowd") }},
		{"the same, from a full store", func() error { return sampleCrowd(requests, store+".crowd") }},
	}
	rates := make([]float64, len(setups))
	for repeat := range repeats {
		store = filepath.Join(dir, fmt.Sprint(repeat, ".db"))
		for i, setup := range setups {
			start := time.Now()
			if err := setup.run(); err != nil {
				return err
			}
			rates[i] = max(rates[i], requests/time.Since(start).Seconds())
		}
	}
	fmt.Printf("\n%-45s %10s %8s %11s\n", "One process", "queries/s", "µs each", "of the echo")
	for i, setup := range setups {
		fmt.Printf("%-45s %10.0f %8.1f %11.2f\n", setup.name, rates[i], 1e6/rates[i], rates[i]/rates[0])
	}
	file, err := os.Stat(store)
	if err == nil {
		fmt.Printf("The store takes %d bytes a query.\n", file.Size()/requests)
	}
	return err
}

func sample(program, store string) error {
	g, err := newGame(program, 1, store)
	if err != nil {
		return err
	}
	queries := make([]game.Query, profiles)
	for i := range queries {
		conditions := game.Conditions{Count: requests / profiles}
		queries[i] = game.Query{Profile: g.Shape().Profile(i, nil), Conditions: conditions, Utilities: make([]float64, 3*conditions.Count)}
	}
	return errors.Join(g.Sample(context.Background(), queries), g.Close())
}

// bare sends lines through a process and counts them back, some at a time.
func bare(program string, count, atOnce int) error {
	self, _ := os.Executable() // Start reports a failure
	command := exec.Command(self, program)
	input, inputErr := command.StdinPipe()
	output, outputErr := command.StdoutPipe()
	if err := errors.Join(inputErr, outputErr, command.Start()); err != nil {
		return err
	}
	lines, replies := bytes.Repeat([]byte(typicalRequest), atOnce), bufio.NewReaderSize(output, 64<<10)
	send := func() { _, _ = input.Write(lines) } // a failure shows as a missing reply
	for range count / atOnce {
		if atOnce == 1 {
			send()
		} else {
			go send()
		}
		for range atOnce {
			if _, err := replies.ReadSlice('\n'); err != nil {
				return err
			}
		}
	}
	return errors.Join(input.Close(), command.Wait())
}
