package main

import (
	"context"
	"fmt"
	"os"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/progress"
	"github.com/nashbook/nashbook/kernel/notebook"
)

// checkCommand is "nashbook check".
type checkCommand struct {
	Notebooks []string `arg:"" name:"notebook" help:"Notebooks with saved outputs. Neither they nor the files that they write are changed."`
	Replay    bool     `help:"Take every sample from the store, and start no simulator."`
}

// Run checks every notebook.
func (c *checkCommand) Run(ctx context.Context) error {
	return each(ctx, c.Notebooks, func(path string) error { return c.check(ctx, path) })
}

func (c *checkCommand) check(ctx context.Context, path string) error {
	if extension(path) == ".nash" {
		return fmt.Errorf("%s has no saved results to compare; make a notebook of it with run -o", path)
	}
	n, err := notebook.Read(path)
	if err != nil {
		return err
	}
	ctx, meter := progress.Start(ctx, progressDisplay())
	differences, err := n.Check(ctx, notebook.Options{Replay: c.Replay})
	meter.Stop()
	for _, d := range differences {
		fmt.Printf("%s: cell %d differs\n  saved: %s\n  now:   %s\n", path, d.Cell, markup.Printable(d.Saved), markup.Printable(d.Now))
	}
	for _, cell := range n.Uncompared() {
		fmt.Fprintf(os.Stderr, "%s: cell %d has a chart that is now drawn in another way, so its numbers were not compared\n", path, cell)
	}
	switch {
	case err != nil:
		return err
	case len(differences) > 0:
		return errReported
	}
	fmt.Printf("%s: ok\n", path)
	return nil
}
