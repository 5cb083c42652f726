package pool

import (
	"os/exec"
	"strings"
)

// interpreter finds Python where it is not called python3, as on Windows, so that one
// declaration and its store serve on every system. Any other program stays as it is.
func interpreter(program string) string {
	if program != "python3" {
		return program
	}
	for _, name := range []string{"python3", "python", "py"} {
		// Windows puts a stub in WindowsApps, which only offers to install Python.
		if path, err := exec.LookPath(name); err == nil && !strings.Contains(path, "WindowsApps") {
			return name
		}
	}
	return program
}
