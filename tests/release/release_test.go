// Package release_test holds later versions to release 0.1.0. Everything in
// testdata was written by that release, and is never generated again.
package release_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/kernel/notebook"
	"github.com/rogpeppe/go-internal/txtar"
)

// corrections gives the places in the corpus where 0.1.0 was wrong, and why.
var corrections = map[string]string{
	"fresh[4][2].regret": "the simulator was sent 0.1 + 0.2 - 0.1 as 0.20000000000000004",
	"fresh[4][3].regret": "the simulator was sent 0.1 + 0.2 - 0.1 as 0.20000000000000004",
}

// wording names the fields and programs whose text may change.
var wording = []string{"guarantee", "version", "description", "caveat", "help"}

func TestProgramsGiveTheSameJSON(t *testing.T) {
	corpus, err := txtar.ParseFile("testdata/corpus.txtar")
	if err != nil {
		t.Fatal(err)
	}
	for pair := range slices.Chunk(corpus.Files, 2) {
		name := strings.TrimSuffix(pair[0].Name, ".nash")
		t.Run(name, func(t *testing.T) {
			compareRun(t, name, eval.Options{Dir: t.TempDir()}, pair[0].Data, pair[1].Data)
		})
	}
}

func TestAStoreReplays(t *testing.T) {
	dir := copyOf(t, "testdata/store")
	if err := os.Remove(filepath.Join(dir, "market.py")); err != nil {
		t.Fatal(err)
	}
	compareStudy(t, "study", eval.Options{Dir: dir, Replay: true})
}

func TestAStoreKeepsItsSamples(t *testing.T) {
	needPython(t)
	t.Setenv("FORBID_SIMULATOR", "1")
	compareStudy(t, "study", eval.Options{Dir: copyOf(t, "testdata/store")})
}

func TestASimulatorIsAskedForTheSameSamples(t *testing.T) {
	needPython(t)
	dir := copyOf(t, "testdata/store")
	if err := os.Remove(filepath.Join(dir, "market.sqlite")); err != nil {
		t.Fatal(err)
	}
	compareStudy(t, "fresh", eval.Options{Dir: dir})
}

func TestSavedNotebooksPassCheck(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(copyOf(t, "testdata/notebooks"), "*.ipynb"))
	if len(paths) == 0 {
		t.Fatal("there are no notebooks")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if testing.Short() && filepath.Base(path) != "tour.ipynb" {
				t.Skip("the paper's notebooks take some seconds")
			}
			n, err := notebook.Read(path)
			if err != nil {
				t.Fatal(err)
			}
			if differences, err := n.Check(t.Context(), notebook.Options{}); err != nil || len(differences) > 0 {
				t.Errorf("%v %v", err, differences)
			}
		})
	}
}

func TestOnlyAdditionsAndWordingAreForgiven(t *testing.T) {
	for now, want := range map[string]int{
		`{"a":[1,2],"guarantee":"new","added":0}`: 0,
		`{"a":[1,2.0000001],"guarantee":"old"}`:   1,
		`{"a":[1,2,3],"guarantee":"old"}`:         1,
		`{"a":[1,2]}`:                             1,
	} {
		if got := differences("", decode(t, `{"a":[1,2],"guarantee":"old"}`), decode(t, now)); len(got) != want {
			t.Errorf("%s: %q", now, got)
		}
	}
}

func needPython(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("the simulator needs python3")
	}
}

func copyOf(t *testing.T, folder string) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(folder)); err != nil {
		t.Fatal(err)
	}
	return dir
}

func compareStudy(t *testing.T, name string, options eval.Options) {
	read := func(name string) []byte {
		data, err := os.ReadFile(filepath.Join(options.Dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	compareRun(t, name, options, read("study.nash"), read("study.json"))
}

func compareRun(t *testing.T, name string, options eval.Options, program, printed []byte) {
	session := eval.NewSession(options)
	defer session.Close()
	saved, now := []any{}, []any{}
	for line := range strings.Lines(string(printed)) {
		saved = append(saved, decode(t, line))
	}
	err := session.Run(t.Context(), name, string(program), func(o eval.Output) { now = append(now, decode(t, string(o.JSON()))) })
	if err != nil {
		t.Fatal(eval.Explain(err))
	}
	if slices.Contains(wording, name) {
		return
	}
	found := differences(name, saved, now)
	for _, difference := range found[:min(len(found), 10)] {
		t.Error(difference)
	}
}

func decode(t *testing.T, line string) (value any) {
	if err := json.Unmarshal([]byte(line), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

// differences lets an object gain fields, and nothing else change.
func differences(place string, saved, now any) (found []string) {
	if corrections[place] != "" {
		return nil
	}
	switch saved := saved.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for name, value := range saved {
			if _, kept := fields[name]; !kept {
				found = append(found, place+"."+name+" is gone")
			} else if !slices.Contains(wording, name) {
				found = append(found, differences(place+"."+name, value, fields[name])...)
			}
		}
	case []any:
		items, isList := now.([]any)
		if !isList || len(items) != len(saved) {
			return []string{fmt.Sprintf("%s had %d items, and has %d", place, len(saved), len(items))}
		}
		for i := range saved {
			found = append(found, differences(fmt.Sprintf("%s[%d]", place, i), saved[i], items[i])...)
		}
	default:
		if saved != now {
			found = append(found, fmt.Sprintf("%s was %v, and is %v", place, saved, now))
		}
	}
	return found
}
