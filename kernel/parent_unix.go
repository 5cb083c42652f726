//go:build unix

package kernel

import (
	"errors"
	"os"
	"syscall"
)

// deathTest returns a function that says whether a process has died.
func deathTest(pid int) func() bool {
	if os.Getppid() == pid {
		// This also sees a parent that is dead but not yet reaped.
		return func() bool { return os.Getppid() != pid }
	}
	return func() bool { return errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) }
}
