package main

import (
	"context"
	"fmt"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/userfile"
)

// formatCommand is "nashbook fmt".
type formatCommand struct {
	Files []string `arg:"" name:"file" help:"The .nash files, or - to format standard input to standard output."`
	Check bool     `help:"Change nothing; name each file that is not formatted, and fail if there is one."`
}

// Run formats every file.
func (f *formatCommand) Run(ctx context.Context) error {
	return each(ctx, f.Files, func(path string) error { return f.format(ctx, path) })
}

func (f *formatCommand) format(ctx context.Context, path string) error {
	if extension(path) == ".ipynb" {
		return fmt.Errorf("%s is a notebook; fmt formats .nash files", path)
	}
	s, err := readScript(ctx, path)
	if err != nil {
		return err
	}
	formatted, err := grammar.Format(s.name, s.source)
	switch {
	case err != nil:
		return err
	case path == "-" && !f.Check:
		_, err := fmt.Print(formatted)
		return err
	case formatted == string(s.saved):
		return nil
	case f.Check:
		fmt.Println(s.name)
		return errReported
	}
	return userfile.Write(path, []byte(formatted))
}
