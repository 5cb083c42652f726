package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/internal/decode"
	"github.com/nashbook/nashbook/internal/userfile"
)

// errReported is a failure whose causes have already been printed.
var errReported = errors.New("failed")

const (
	maxScript = 64 << 20
	// standardInput is what errors call the file "-".
	standardInput = "<stdin>"
)

// each does a job for every file, and carries on after a failure.
func each(ctx context.Context, paths []string, job func(path string) error) (outcome error) {
	for _, path := range paths {
		err := job(path)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			continue
		}
		if outcome = errReported; !errors.Is(err, errReported) {
			fmt.Fprintln(os.Stderr, eval.Explain(err))
		}
	}
	return outcome
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

type script struct {
	name, source string
	// saved is the file as it was before decoding.
	saved []byte
}

// readScript gives up on an interrupt, since a pipe or a terminal may never end.
func readScript(ctx context.Context, path string) (script, error) {
	s, done := script{name: path}, make(chan error, 1)
	go func() { done <- s.read() }()
	select {
	case err := <-done:
		return s, err
	case <-ctx.Done():
		return script{}, ctx.Err()
	}
}

func (s *script) read() (err error) {
	if s.name == "-" {
		s.name = standardInput
		s.saved, err = userfile.ReadFrom(s.name, os.Stdin, maxScript)
	} else {
		s.saved, err = userfile.Read(s.name, maxScript)
	}
	if err != nil {
		return err
	}
	if s.source, err = decode.Text(s.saved); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	return nil
}
