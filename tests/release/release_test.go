// Package release_test holds later versions to the earlier releases. Each folder
// of testdata was written by the release of that name, and is never generated again.
package release_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/eval"
	words "github.com/nashbook/nashbook/internal/wording"
	"github.com/nashbook/nashbook/kernel/notebook"
	"github.com/rogpeppe/go-internal/txtar"
)

var releases = []string{"0.1.0", "0.2.0"}

// stores are folders with a study, its simulator, its store and what it printed.
var exactStores, stores = []string{"0.1.0/store", "0.2.0/store"}, append(slices.Clone(exactStores), approximateStore)

// approximateStore lacks samples that the corrected approximation asks for, except in a replay.
const approximateStore = "0.2.0/approximate_store"

func TestProgramsGiveTheSameJSON(t *testing.T) {
	for _, release := range releases {
		corpus, err := txtar.ParseFile(filepath.Join("testdata", release, "corpus.txtar"))
		if err != nil {
			t.Fatal(err)
		}
		for pair := range slices.Chunk(corpus.Files, 2) {
			name := release + "/" + strings.TrimSuffix(pair[0].Name, ".nash")
			t.Run(name, func(t *testing.T) {
				compareRun(t, name, eval.Options{Dir: t.TempDir()}, pair[0].Data, pair[1].Data)
			})
		}
	}
}

func TestAStoreReplays(t *testing.T) {
	eachStore(t, stores, "replayed", "market.py", eval.Options{Replay: true})
}

func TestAStoreKeepsItsSamples(t *testing.T) {
	needPython(t)
	t.Setenv("FORBID_SIMULATOR", "1")
	eachStore(t, exactStores, "kept", "", eval.Options{})
}

func TestAnApproximateStoreReplaysWithAWarning(t *testing.T) {
	dir, warnings := copyOf(t, approximateStore), ""
	session := eval.NewSession(eval.Options{Dir: dir, Replay: true})
	defer session.Close()
	ctx := words.WithWarnings(t.Context(), func(line string) { warnings += line })
	if err := session.Run(ctx, "program", string(read(t, dir, "study.nash")), func(eval.Output) {}); err != nil || !strings.Contains(warnings, "in doubt") {
		t.Errorf("%v; warnings: %s", err, warnings)
	}
}

func TestASimulatorIsAskedForTheSameSamples(t *testing.T) {
	needPython(t)
	eachStore(t, exactStores, "fresh", "market.sqlite", eval.Options{})
}

// eachStore runs each study in a copy of its folder that lacks one file.
func eachStore(t *testing.T, stores []string, how, without string, options eval.Options) {
	for _, store := range stores {
		t.Run(store, func(t *testing.T) {
			options.Dir = copyOf(t, store)
			if without != "" {
				if err := os.Remove(filepath.Join(options.Dir, without)); err != nil {
					t.Fatal(err)
				}
			}
			compareRun(t, store+"/"+how, options, read(t, options.Dir, "study.nash"), read(t, options.Dir, "study.json"))
		})
	}
}

func TestSavedNotebooksPassCheck(t *testing.T) {
	for _, release := range releases {
		paths, _ := filepath.Glob(filepath.Join(copyOf(t, release+"/notebooks"), "*.ipynb"))
		if len(paths) == 0 {
			t.Fatal("there are no notebooks")
		}
		for _, path := range paths {
			t.Run(release+"/"+filepath.Base(path), func(t *testing.T) { checkNotebook(t, path) })
		}
	}
}

func checkNotebook(t *testing.T, path string) {
	n, err := notebook.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	switch name := filepath.Base(path); {
	case name == "market.ipynb":
		return // Its store is too large to keep here. approximate_store stands for it.
	case testing.Short() && name != "tour.ipynb":
		t.Skip("this notebook takes some seconds")
	}
	if differences, err := n.Check(t.Context(), notebook.Options{}); err != nil || len(differences) > 0 {
		t.Errorf("%v %v", err, differences)
	}
}

func needPython(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("the simulator needs python3")
	}
}

func copyOf(t *testing.T, folder string) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join("testdata", folder))); err != nil {
		t.Fatal(err)
	}
	return dir
}

func read(t *testing.T, path ...string) []byte {
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func compareRun(t *testing.T, name string, options eval.Options, program, printed []byte) {
	session := eval.NewSession(options)
	defer session.Close()
	saved, now := []any{}, []any{}
	for line := range strings.Lines(string(printed)) {
		saved = append(saved, decode(t, line))
	}
	err := session.Run(t.Context(), "program", string(program), func(o eval.Output) { now = append(now, decode(t, string(o.JSON()))) })
	if err != nil {
		t.Fatal(eval.Explain(err))
	}
	if slices.Contains(wording, filepath.Base(name)) {
		return
	}
	found := differences(name, saved, now)
	for _, difference := range found[:min(len(found), 10)] {
		t.Error(difference)
	}
}
