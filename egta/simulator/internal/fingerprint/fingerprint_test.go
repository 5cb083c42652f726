package fingerprint

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestWhichFilesAreNamed(t *testing.T) {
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
		if got := strings.Join(slices.Sorted(maps.Keys(taken.Named)), " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.command, got, c.want)
		}
	}
}

func TestWhichFilesAreNearby(t *testing.T) {
	script := &fstest.MapFile{Data: []byte("#!/bin/sh\n"), Mode: 0o755}
	folder := fstest.MapFS{
		"study/run.sh":       {Data: []byte("./engine --settings fees.yaml ../lib/start.py >> calls")},
		"study/engine":       {Data: []byte("\x7fELF"), Mode: 0o755},
		"study/other-engine": {Data: []byte("\x7fELF"), Mode: 0o755},
		"study/tools/launch": script,
		"lib/start.py":       {Data: []byte("from market import book")},
	}
	for name := range strings.FieldsSeq(`study/plot.R study/a/b/c.py study/fees.yaml study/result.json study/calls study/notes.txt study/a.ipynb
		study/.git/x.py study/env/pyvenv.cfg study/env/x.py study/node_modules/x.js study/old/x.py lib/market/book.py lib/docs/unused.py lib/docs/book.py`) {
		folder[name] = &fstest.MapFile{}
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, folder); err != nil {
		t.Fatal(err)
	}
	taken, err := Take(t.Context(), Sources{Dir: dir + "/study", Command: []string{"sh", "run.sh"}, Ignore: []string{"old"}})
	if err != nil {
		t.Fatal(err)
	}
	const want = "../lib/market/book.py ../lib/start.py a/b/c.py engine fees.yaml plot.R tools/launch"
	if got := strings.Join(slices.Sorted(maps.Keys(taken.Nearby)), " "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCodeAboveTheScriptCountsIfTheScriptLooksThere(t *testing.T) {
	const above, twoAbove = "../src/rules.py", "../../rules.py ../src/rules.py"
	for line, want := range map[string]string{
		`sys.path.append("..")`:                                   above,
		`sys.path.append(os.path.join("..", "src"))`:              above,
		`sys.path.append("../../")`:                               twoAbove,
		`root = Path(__file__).resolve().parent.parent`:           above,
		`root = Path(__file__).parents[2]`:                        twoAbove,
		`root = Path.cwd().parent`:                                above,
		"here = dirname(abspath(__file__))\nroot = dirname(here)": above,
		`cd "$(dirname "$0")/.."`:                                 above,
		`here = Path(__file__).parent`:                            "",
		`node = node.parent.parent # and so on ...`:               "",
	} {
		dir := t.TempDir()
		err := os.CopyFS(dir, fstest.MapFS{
			"project/study/arena.py": {Data: []byte(line + "\nfrom src import rules")},
			"project/src/rules.py":   {}, "project/figures.py": {}, "rules.py": {},
		})
		if err != nil {
			t.Fatal(err)
		}
		taken, err := Take(t.Context(), Sources{Dir: dir + "/project/study", Command: []string{"python3", "arena.py"}})
		if got := strings.Join(slices.Sorted(maps.Keys(taken.Nearby)), " "); err != nil || got != want {
			t.Errorf("%s: got %q and %v, want %q", line, got, err, want)
		}
	}
}
