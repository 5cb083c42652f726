package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"

	"github.com/nashbook/nashbook/internal/userfile"
)

// installCommand is "nashbook install".
type installCommand struct {
	Prefix string `placeholder:"DIR" help:"Register under DIR/share/jupyter, such as a virtual environment's, and not for the user."`
}

// Run registers the kernel.
func (i installCommand) Run() error {
	dir, err := i.register()
	if err != nil {
		return fmt.Errorf("cannot register the kernel: %w", err)
	}
	fmt.Println("Registered the Nashbook kernel in", dir)
	return nil
}

func (i installCommand) register() (dir string, err error) {
	data := filepath.Join(i.Prefix, "share", "jupyter")
	if i.Prefix == "" {
		if data, err = userDataDir(); err != nil {
			return "", err
		}
	}
	if dir, err = filepath.Abs(filepath.Join(data, "kernels", "nashbook")); err != nil {
		return "", err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	program, err := lastingProgram(dir)
	if err != nil {
		return "", err
	}
	spec, err := json.MarshalIndent(map[string]any{
		"argv":         []string{program, "kernel", "{connection_file}"},
		"display_name": "Nashbook",
		"language":     "nashbook",
		// A message works on Windows too, and does not reach the simulators.
		"interrupt_mode": "message",
	}, "", " ")
	if err != nil {
		return "", err
	}
	if err := addExtension(data); err != nil {
		fmt.Fprintln(os.Stderr, "JupyterLab will not colour Nashbook's keywords:", err)
	}
	return dir, userfile.Write(filepath.Join(dir, "kernel.json"), append(spec, '\n'))
}

// userDataDir is what "jupyter --data-dir" prints.
func userDataDir() (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("%w; set JUPYTER_DATA_DIR", err)
	}
	switch runtime.GOOS {
	case "darwin":
		return filepath.Join(home, "Library", "Jupyter"), nil
	case "windows":
		return filepath.Join(cmp.Or(os.Getenv("APPDATA"), filepath.Join(home, "AppData", "Roaming")), "jupyter"), nil
	}
	return filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), "jupyter"), nil
}

// builtByGoRun matches Go's work folder and its build cache.
var builtByGoRun = regexp.MustCompile(`/go-build\d+/|/[0-9a-f]{64}-d/`)

// lastingProgram is the absolute path of this program, or of a copy in dir where
// Go is going to delete the original.
func lastingProgram(dir string) (string, error) {
	program, err := os.Executable()
	if err != nil || !builtByGoRun.MatchString(filepath.ToSlash(program)) {
		return program, err
	}
	data, err := os.ReadFile(program)
	if err != nil {
		return "", err
	}
	lasting := filepath.Join(dir, filepath.Base(program))
	if err := userfile.Write(lasting, data); err != nil {
		return "", err
	}
	return lasting, os.Chmod(lasting, 0o755)
}
