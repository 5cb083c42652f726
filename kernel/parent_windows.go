package kernel

import "syscall"

// deathTest returns a function that says whether a process has died. On Windows
// Jupyter passes an inherited handle in place of a process id.
func deathTest(handle int) func() bool {
	return func() bool {
		event, err := syscall.WaitForSingleObject(syscall.Handle(handle), 0)
		return err == nil && event == syscall.WAIT_OBJECT_0
	}
}
