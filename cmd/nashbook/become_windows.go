package main

import (
	"fmt"
	"os"
	"os/exec"
)

// become gives the console to the program, and waits for it.
func become(program string, args []string) error {
	process := exec.Command(program, args...)
	process.Stdin, process.Stdout, process.Stderr = os.Stdin, os.Stdout, os.Stderr
	if err := process.Run(); err != nil {
		return fmt.Errorf("%s failed: %w", program, err)
	}
	return nil
}
