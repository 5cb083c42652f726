package userfile

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and Unix permissions")
	}
	t.Chdir(t.TempDir())
	if err := os.WriteFile("real", []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink("real", "link"); err != nil {
		t.Fatal(err)
	}
	if err := Write("link", []byte("new")); err != nil {
		t.Fatal(err)
	}
	data, _ := Read("real", 3)
	info, _ := os.Stat("real")
	entries, _ := os.ReadDir(".")
	if string(data) != "new" || info.Mode().Perm() != 0o600 || len(entries) != 2 || !Same("real", "link") {
		t.Errorf("got %q with mode %v among %v", data, info.Mode(), entries)
	}
}

func TestRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("locked", make([]byte, 1<<20+1), 0o444); err != nil {
		t.Fatal(err)
	}
	_, tooLarge := Read("locked", 1<<20)
	_, missing := Read("absent", 1<<20)
	for want, err := range map[string]error{
		"locked is larger than the limit of 1 MiB": tooLarge,
		"cannot read absent: ":                     missing,
		"cannot write locked: it is read-only":     Write("locked", nil),
		"it is not an ordinary file":               Write(".", nil),
		"its folder does not exist":                Writable(filepath.Join("absent", "file")),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
