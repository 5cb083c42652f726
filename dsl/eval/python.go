package eval

import (
	"context"
	"io"

	"github.com/nashbook/nashbook/dsl/internal/bridge"
	"github.com/nashbook/nashbook/dsl/internal/value"
)

// ServePython answers the requests of the Python package until its input ends or
// ctx is cancelled. The protocol is private to each release.
func ServePython(ctx context.Context, in io.Reader, out io.Writer) error {
	return bridge.Serve(ctx, in, out, bridge.Language{Library: library, Run: runJob, Explain: Explain, Editor: editor})
}

func editor(variables map[string]value.Value) bridge.Editor {
	s := NewSession(Options{})
	s.variables = variables
	return s
}

// runJob gives each request a session of its own, so that requests can run side by side.
func runJob(ctx context.Context, job bridge.Job) error {
	s := NewSession(Options{Dir: job.Dir, Replay: job.Replay})
	s.variables, s.adopt = job.Variables, job.Adopt
	for _, statement := range job.Statements {
		if err := s.execute(ctx, statement, func(o Output) { job.Show(o.value, o) }); err != nil {
			return err
		}
	}
	return nil
}
