package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
)

const examplesFolder = "nashbook-examples"

// labCommand is "nashbook lab".
type labCommand struct {
	Examples bool     `negatable:"" default:"true" help:"Copy the example notebooks and the manual to ./nashbook-examples, and open the tour. A file already there is kept."`
	Args     []string `arg:"" optional:"" passthrough:"all" name:"jupyter-args" help:"Passed to JupyterLab, such as a notebook, --no-browser or --port=9000."`
}

// Run starts JupyterLab in the working directory.
func (l labCommand) Run(ctx context.Context) error {
	program, err := findLab(ctx)
	if err != nil {
		return err
	}
	if err := (installCommand{}).Run(); err != nil {
		return err
	}
	args := l.Args
	if len(args) > 0 && args[0] == "--" {
		args = args[1:]
	}
	// Whatever follows one of Jupyter's arguments is taken for another.
	args = slices.DeleteFunc(args, func(arg string) bool {
		ours := arg == "--examples" || arg == "--no-examples"
		if ours {
			l.Examples = arg == "--examples"
		}
		return ours
	})
	if l.Examples && offerExamples(ctx, program) && !slices.ContainsFunc(args, choosesWhatToOpen) {
		args = append([]string{"--LabApp.default_url=/lab/tree/" + examplesFolder + "/tour.ipynb"}, args...)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return become(program, args)
}

// choosesWhatToOpen recognises a file, a folder, or a flag that sets either.
func choosesWhatToOpen(arg string) bool {
	_, absent := os.Stat(arg)
	return absent == nil || placeFlag.MatchString(arg)
}

var placeFlag = regexp.MustCompile(`^--[\w.]*(default.url|root.dir|notebook.dir|file.to.run)`)

// offerExamples reports whether the examples are there. JupyterLab is of use
// without them, so a failure is only mentioned.
func offerExamples(ctx context.Context, lab string) bool {
	added, err := copyExamples(examplesFolder)
	if err != nil {
		fmt.Fprintln(os.Stderr, "The example notebooks are not at hand:", err)
		return false
	}
	fmt.Println("The example notebooks are in", examplesFolder)
	if len(added) > 0 {
		// Jupyter hides the saved charts of a notebook that it does not trust, until
		// their cells are run. That is all that is lost if this fails.
		_ = exec.CommandContext(ctx, filepath.Join(filepath.Dir(lab), "jupyter-trust"), added...).Run()
	}
	return true
}
