package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nashbook/nashbook/internal/userfile"
	"github.com/nashbook/nashbook/kernel/notebook"
)

// runCommand is "nashbook run".
type runCommand struct {
	File   string   `arg:"" help:"A .nash file, an .ipynb notebook, or - for standard input."`
	Output string   `short:"o" placeholder:"FILE" help:"Write an executed notebook (.ipynb) or one self-contained page (.html)."`
	JSON   bool     `name:"json" help:"Print each value as one line of JSON."`
	Set    []string `sep:"none" placeholder:"NAME=VALUE" help:"Use VALUE where the file first assigns NAME. May be repeated."`
	Replay bool     `help:"Take every sample from the store, and start no simulator."`

	settings map[string]string
}

// Validate checks the flags and reads the settings.
func (r *runCommand) Validate() error {
	r.settings = map[string]string{}
	for _, setting := range r.Set {
		name, value, ok := strings.Cut(setting, "=")
		if name = strings.TrimSpace(name); !ok || name == "" {
			return fmt.Errorf("--set takes NAME=VALUE, as in --set n=8, not %q", setting)
		}
		r.settings[name] = value
	}
	if r.Output != "" && extension(r.Output) != ".ipynb" && extension(r.Output) != ".html" {
		return fmt.Errorf("-o writes .ipynb or .html, not %q; for text or JSON, redirect standard output", r.Output)
	}
	return nil
}

// Run runs the file.
func (r *runCommand) Run(ctx context.Context) error {
	before, _ := os.Stat(r.File)
	n, err := r.load(ctx)
	if err != nil {
		return err
	}
	if err := r.checkOutput(); err != nil {
		return err
	}
	err = r.execute(ctx, n)
	if r.Output == "" {
		return err
	}
	if err == nil && userfile.Same(r.File, r.Output) && changedSince(r.File, before) {
		err = fmt.Errorf("%s was edited during the run, so it is not replaced", r.File)
	}
	if err != nil {
		r.savePartial(n)
		return err
	}
	return save(n, r.Output)
}

func (r *runCommand) load(ctx context.Context) (*notebook.Notebook, error) {
	if extension(r.File) == ".ipynb" {
		return notebook.Read(r.File)
	}
	s, err := readScript(ctx, r.File)
	if err != nil {
		return nil, err
	}
	return notebook.FromScript(s.name, s.source), nil
}

// checkOutput lets a notebook be refreshed in place, and refuses every other
// way of writing over the input.
func (r *runCommand) checkOutput() error {
	if r.Output == "" {
		return nil
	}
	refresh := extension(r.File) == ".ipynb" && extension(r.Output) == ".ipynb" && len(r.Set) == 0
	if userfile.Same(r.File, r.Output) && !refresh {
		return fmt.Errorf("-o %s would write over the input; choose another name", r.Output)
	}
	return userfile.Writable(r.Output)
}

func (r *runCommand) execute(ctx context.Context, n *notebook.Notebook) error {
	ctx, out := newPrinter(ctx)
	options := notebook.Options{Set: r.settings, Replay: r.Replay}
	switch {
	case r.JSON:
		options.Show = out.json
	case r.Output == "":
		options.Show, options.Narrate = out.value, out.narrate
	}
	err := n.Run(ctx, options)
	if failure := out.close(); failure != nil {
		return failure
	}
	return err
}

func changedSince(path string, before os.FileInfo) bool {
	now, err := os.Stat(path)
	return err != nil || before == nil || !now.ModTime().Equal(before.ModTime()) || now.Size() != before.Size()
}

// savePartial keeps what a failed run had found, without touching what an
// earlier run wrote.
func (r *runCommand) savePartial(n *notebook.Notebook) {
	suffix := filepath.Ext(r.Output)
	path := strings.TrimSuffix(r.Output, suffix) + ".partial" + suffix
	if n.HasResults() && !userfile.Same(r.File, path) && save(n, path) == nil {
		fmt.Fprintf(os.Stderr, "The results so far are in %s.\n", path)
	}
}

func save(n *notebook.Notebook, path string) error {
	if extension(path) == ".html" {
		return userfile.Write(path, n.HTML())
	}
	data, err := n.JSON()
	if err != nil {
		return err
	}
	return userfile.Write(path, data)
}
