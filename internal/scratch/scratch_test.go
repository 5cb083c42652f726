package scratch

import (
	"os"
	"path/filepath"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// A mirror is full of links to the user's files, and no write may follow one.
func TestWritesNeverReachTheUsersFiles(t *testing.T) {
	user := t.TempDir()
	in := func(name string) string { return filepath.Join(user, name) }
	existing := []string{"study/a.txt", "study/.hidden/b.txt", "beside/deep/c.txt", "d.txt"}
	for _, name := range existing {
		write(t, in(name), "old")
	}
	if os.Symlink(in("d.txt"), in("study/link.txt")) != nil || os.Symlink(in("beside"), in("study/folder")) != nil {
		t.Skip("there are no symbolic links here")
	}
	var space Space
	mirror := must(space.Mirror(in("study")))
	added := []string{"study/link.txt", "study/folder/e.txt", "beside/new/er/f.txt", "study/.hidden/g.txt"}
	for _, name := range append(added, existing...) {
		write(t, must(space.ForWriting(in(name))), name)
		for _, path := range []string{space.ForReading(in(name)), filepath.Join(mirror, "..", name)} {
			if text := string(must(os.ReadFile(path))); text != name || !space.Changed(in(name)) {
				t.Errorf("%s holds %q", path, text)
			}
		}
	}
	if err := space.Close(); err != nil {
		t.Fatal(err)
	}
	for _, name := range existing {
		if text := string(must(os.ReadFile(in(name)))); text != "old" {
			t.Errorf("the user's %s holds %q", name, text)
		}
	}
	for _, path := range []string{in("beside/e.txt"), in("beside/new"), in("study/.hidden/g.txt"), mirror} {
		if _, err := os.Lstat(path); err == nil {
			t.Errorf("%s is left behind", path)
		}
	}
}
