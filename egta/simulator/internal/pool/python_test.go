//go:build unix

package pool

import (
	"os"
	"path/filepath"
	"testing"
)

func TestPython3IsFoundUnderItsOtherNames(t *testing.T) {
	dir := t.TempDir()
	stubs := filepath.Join(dir, "WindowsApps")
	if err := os.Mkdir(stubs, 0o755); err != nil {
		t.Fatal(err)
	}
	for _, step := range [][2]string{{"WindowsApps/python3", "python3"}, {"py", "py"}, {"python", "python"}, {"python3", "python3"}} {
		if err := os.WriteFile(filepath.Join(dir, step[0]), nil, 0o755); err != nil {
			t.Fatal(err)
		}
		t.Setenv("PATH", dir+string(filepath.ListSeparator)+stubs)
		if got := interpreter("python3"); got != step[1] {
			t.Errorf("once there is %s, got %s", step[0], got)
		}
	}
}
