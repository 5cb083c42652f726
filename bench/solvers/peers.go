package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
)

//go:embed count_equilibria.py
var peersScript string

// A solver is a command that takes a game file last.
type solver struct {
	name    string
	command []string
	// absent says why it sits out the remaining sizes.
	absent string
}

func solvers() (ours *solver, peers []*solver) {
	inPython := func(name string) *solver {
		return &solver{name: name, command: []string{*python, "-c", peersScript, name}}
	}
	return &solver{name: "Nashbook", command: []string{os.Args[0], "-solve"}},
		[]*solver{{name: "lrsnash", command: []string{"lrsnash"}}, inPython("pygambit"), inPython("Nashpy vertices"), inPython("Nashpy supports")}
}

// report matches what lrsnash prints. A solver may add the time that it took.
var report = regexp.MustCompile(`equilibria found: (\d+)(?: in (\S+))?`)

// solveAll gives the count of each game, and the mean time.
func (s *solver) solveAll(paths []string) (counts []int, seconds float64, err error) {
	for _, path := range paths {
		count, took, err := s.solve(path)
		if err != nil {
			return nil, 0, err
		}
		counts, seconds = append(counts, count), seconds+took/float64(len(paths))
	}
	return counts, seconds, nil
}

func (s *solver) solve(path string) (count int, seconds float64, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), *patience)
	defer cancel()
	command := exec.CommandContext(ctx, s.command[0], slices.Concat(s.command[1:], []string{path})...)
	command.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "GOMAXPROCS=1")
	output, err := command.CombinedOutput()
	found := report.FindSubmatch(output)
	if ctx.Err() != nil {
		return 0, 0, fmt.Errorf("capped at %v", *patience)
	} else if err != nil || found == nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n%s", s.name, err, output)
		return 0, 0, fmt.Errorf("did not run")
	}
	if seconds, err = strconv.ParseFloat(string(found[2]), 64); err != nil {
		seconds = (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
	}
	count, err = strconv.Atoi(string(found[1]))
	return count, seconds, err
}

// challenge gives a cell of the table, and an error if the counts differ from ours.
func (s *solver) challenge(paths []string, ours []int, ourSeconds float64) (string, error) {
	if s.absent != "" {
		return s.absent, nil
	}
	counts, seconds, err := s.solveAll(paths)
	if err != nil {
		s.absent = "skipped"
		return err.Error(), nil
	}
	if !slices.Equal(counts, ours) {
		err = fmt.Errorf("%s counts %v where Nashbook counts %v", s.name, counts, ours)
	}
	return fmt.Sprintf("%.3f (%.1f×)", seconds, seconds/ourSeconds), err
}
