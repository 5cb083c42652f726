// Solvers lists every equilibrium of random two-player games with Nashbook and
// its peers, checks that the counts agree, and compares processor time:
//
//	go run ./bench/solvers
//
// It needs lrsnash, and a python3 that has pygambit and nashpy. It reports a peer
// that is missing and carries on. Nashbook and lrsnash are charged for starting
// their process; the Python peers are charged only for solving.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"text/tabwriter"
	"time"
)

var (
	games    = flag.Int("games", 3, "games of each size")
	largest  = flag.Int("largest", 14, "strategies of each player in the largest games")
	patience = flag.Duration("cap", 60*time.Second, "longest wait for a peer on one game; after that it sits out")
	python   = flag.String("python", "python3", "the Python that has pygambit and nashpy")
	child    = flag.String("solve", "", "solve this game file with Nashbook and print the count")
)

func main() {
	flag.Parse()
	run := compare
	if *child != "" {
		run = solveFile
	}
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func compare() error {
	folder, err := os.MkdirTemp("", "solvers")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	ours, peers := solvers()
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprint(out, "size\tequilibria\t", ours.name)
	for _, peer := range peers {
		fmt.Fprint(out, "\t", peer.name)
	}
	var disputes []error
	for size := 8; size <= *largest; size += 2 {
		fmt.Fprintf(os.Stderr, "solving %d×%d\n", size, size)
		paths, err := writeGames(folder, size)
		if err != nil {
			return err
		}
		counts, seconds, err := ours.solveAll(paths)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "\n%d×%d\t%v\t%.4f", size, size, counts, seconds)
		for _, peer := range peers {
			cell, err := peer.challenge(paths, counts, seconds)
			disputes = append(disputes, err)
			fmt.Fprint(out, "\t", cell)
		}
	}
	fmt.Fprintln(out, "\n\nProcessor seconds a game, and the ratio to Nashbook. Payoffs are whole numbers below a million.")
	if err := errors.Join(disputes...); err != nil {
		return errors.Join(out.Flush(), err)
	}
	fmt.Fprintln(out, "Every peer that finished found the same counts.")
	return out.Flush()
}
