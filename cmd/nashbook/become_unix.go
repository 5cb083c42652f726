//go:build unix

package main

import (
	"fmt"
	"os"
	"syscall"
)

// become replaces this process, so that signals and the exit code are the
// program's own.
func become(program string, args []string) error {
	err := syscall.Exec(program, append([]string{program}, args...), os.Environ())
	return fmt.Errorf("cannot start %s: %w", program, err)
}
