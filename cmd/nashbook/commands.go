package main

import (
	"context"
	"fmt"
	"os"

	"github.com/alecthomas/kong"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/internal/wording"
	"github.com/nashbook/nashbook/kernel"
)

// commands has the subcommands. Each is a struct of its flags.
type commands struct {
	Run     runCommand     `cmd:"" help:"Run a .nash file or a notebook, and show its results."`
	Check   checkCommand   `cmd:"" help:"Run notebooks again, and name each cell whose result differs."`
	Fmt     formatCommand  `cmd:"" help:"Format .nash files in place."`
	Lab     labCommand     `cmd:"" help:"Open JupyterLab with the kernel and the example notebooks."`
	Install installCommand `cmd:"" help:"Register the kernel with Jupyter."`
	Kernel  serve          `cmd:"" help:"Be a kernel. Jupyter runs this itself."`
	Version printVersion   `cmd:"" help:"Print the version."`
	Python  servePython    `cmd:"" hidden:"" help:"Answer the Python package, which runs this itself."`

	VersionFlag kong.VersionFlag `name:"version" hidden:""`
}

type serve struct {
	ConnectionFile string `arg:"" help:"The file in which Jupyter names the ports and the key."`
	// Some front ends pass their own arguments on to the kernel.
	Ignored []string `arg:"" optional:"" passthrough:"all" hidden:""`
}

func (s serve) Run(ctx context.Context) error { return kernel.Serve(ctx, s.ConnectionFile) }

type servePython struct{}

func (servePython) Run(ctx context.Context) error { return eval.ServePython(ctx, os.Stdin, os.Stdout) }

type printVersion struct{}

func (printVersion) Run() error {
	_, err := fmt.Println("nashbook", wording.Release)
	return err
}
