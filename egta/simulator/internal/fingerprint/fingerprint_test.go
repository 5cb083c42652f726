package fingerprint

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestWhichFilesCount(t *testing.T) {
	folder := fstest.MapFS{
		"arena.py":         {Data: []byte("import json, helper as h\nif True:\n    from bots.greedy import play\n")},
		"helper.py":        {Data: []byte("import arena, deep\n")},
		"bots/greedy.py":   {},
		"bots/scores.txt":  {},
		"bots/.cache/x.py": {},
	}
	for _, name := range strings.Fields("deep.py unused.py python3 sim main.go go.mod notes.ipynb run.log prices.csv maps/a/1.txt maps/.lock") {
		folder[name] = &fstest.MapFile{}
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, folder); err != nil {
		t.Fatal(err)
	}
	const python = "arena.py bots/greedy.py deep.py helper.py"
	for _, c := range []struct {
		command string
		Sources
		want string
	}{
		{"python3 ./arena.py absent.txt", Sources{}, python},
		{"python3 -m arena", Sources{}, python},
		{"./sim --prices=prices.csv run.log", Sources{Ignore: []string{"./run.log"}}, "prices.csv sim"},
		{"go run .", Sources{Ignore: strings.Fields("arena.py deep.py helper.py unused.py")}, "go.mod main.go"},
		{"sim", Sources{Configuration: map[string]any{"data": []any{"prices.csv", "maps", 1.0}}}, "prices.csv"},
		{"sim", Sources{Files: []string{"maps"}}, "maps/a/1.txt"},
	} {
		c.Dir, c.Command = dir, strings.Fields(c.command)
		taken, err := Take(t.Context(), c.Sources)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(slices.Sorted(maps.Keys(taken.Digests)), " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.command, got, c.want)
		}
	}
}
