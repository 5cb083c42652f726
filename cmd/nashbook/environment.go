package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

// findLab prefers the user's own JupyterLab to one in an environment of ours.
func findLab(ctx context.Context) (string, error) {
	if program, ok := usableLab(ctx, "jupyter-lab"); ok {
		return program, nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("JupyterLab 4 is missing, and there is no folder to install it in: %w", err)
	}
	environment := filepath.Join(cache, "nashbook", "jupyterlab")
	if program, ok := usableLab(ctx, programIn(environment, "jupyter-lab")); ok {
		return program, nil
	}
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if err := installLab(ctx, environment); err != nil {
		return "", err
	}
	return exec.LookPath(programIn(environment, "jupyter-lab"))
}

func usableLab(ctx context.Context, name string) (string, bool) {
	lab := exec.CommandContext(ctx, name, "--version")
	version, err := lab.Output()
	major, _, _ := strings.Cut(strings.TrimSpace(string(version)), ".")
	number, _ := strconv.Atoi(major)
	return lab.Path, err == nil && number >= 4
}

func installLab(ctx context.Context, environment string) error {
	python, err := findPython(ctx)
	if err != nil {
		return err
	}
	fmt.Println("JupyterLab 4 is missing, so it is being installed, once, into", environment)
	steps := []struct {
		remedy string
		args   []string
	}{
		{"Python needs its venv module (on Debian, the package python3-venv)",
			[]string{python, "-m", "venv", "--clear", environment}},
		{"see pip's message above, and check the network",
			[]string{programIn(environment, "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "jupyterlab>=4,<5"}},
	}
	for _, step := range steps {
		process := exec.CommandContext(ctx, step.args[0], step.args[1:]...)
		process.Stdout, process.Stderr = os.Stderr, os.Stderr
		if process.Run() != nil {
			// Half an environment could pass for a whole one next time.
			os.RemoveAll(environment)
			return errors.Join(ctx.Err(), fmt.Errorf("JupyterLab could not be installed; %s", step.remedy))
		}
	}
	return nil
}

func findPython(ctx context.Context) (string, error) {
	for _, name := range []string{"python3", "python", "py"} {
		if exec.CommandContext(ctx, name, "-c", "import sys; sys.exit(sys.version_info < (3, 9))").Run() == nil {
			return name, nil
		}
	}
	return "", errors.New("JupyterLab 4 is missing, and installing it needs Python 3.9 or later; `nashbook run` runs notebooks without either")
}

func programIn(environment, name string) string {
	if runtime.GOOS == "windows" {
		return filepath.Join(environment, "Scripts", name+".exe")
	}
	return filepath.Join(environment, "bin", name)
}
