// Nashbook finds the equilibria of games whose payoffs come from a noisy
// simulator. The command runs programs and notebooks, and is a Jupyter kernel.
// Run it without arguments for its usage.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

const description = `Equilibria, with guarantees, of games whose payoffs come from a noisy simulator.

To begin, open the tour with "nashbook lab", or try:

    echo 'solve(bimatrix([[3, -1], [-2, 1]]))' | nashbook run -`

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	if len(args) == 0 {
		args = []string{"--help"}
	} else if args[0] == "help" {
		args = append(args[1:], "--help")
	}
	parser := kong.Must(&commands{}, kong.Name("nashbook"), kong.Description(description),
		kong.Vars{"version": "nashbook " + wording.Release}, kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	parsed, err := parser.Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "nashbook: %v\nRun %q for usage.\n", err, helpFor(err))
		return exitUsage
	}
	stoppers := []os.Signal{syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		stoppers = append(stoppers, syscall.SIGHUP)
	}
	if parsed.Selected().Name != "kernel" {
		stoppers = append(stoppers, os.Interrupt)
	}
	ctx, release := signal.NotifyContext(context.Background(), stoppers...)
	defer release()
	context.AfterFunc(ctx, release) // so that a second signal kills at once
	parsed.BindTo(ctx, (*context.Context)(nil))
	return report(ctx, parsed.Run())
}

func helpFor(err error) string {
	if parse, ok := errors.AsType[*kong.ParseError](err); ok && parse.Context != nil && parse.Context.Selected() != nil {
		return "nashbook " + parse.Context.Selected().Name + " --help"
	}
	return "nashbook --help"
}

// report prints an error and chooses the exit code.
func report(ctx context.Context, err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "interrupted")
	case !errors.Is(err, errReported):
		fmt.Fprintln(os.Stderr, eval.Explain(err))
	}
	if ctx.Err() != nil {
		return exitInterrupted
	}
	return exitFailure
}
