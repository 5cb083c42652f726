package notebook

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/internal/wording"
	"github.com/nashbook/nashbook/kernel/notebook/internal/compare"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func code(source string) object  { return object{"cell_type": "code", "source": source} }
func prose(source string) object { return object{"cell_type": "markdown", "source": source} }

func executed(t *testing.T, dir string, cells ...object) *Notebook {
	t.Helper()
	n := must(parse(filepath.Join(dir, "test.ipynb"), must(json.Marshal(object{"cells": cells}))))
	if err := n.Run(t.Context(), Options{}); err != nil {
		t.Fatal(err)
	}
	return n
}

const sampled = `
game g {
  players p[2]
  strategies 1, 2
  utility: strategy
  noise uniform(0, 1)
}
gs(g, samples=100)`

func TestCheckSeesChangedResultsAndNothingElse(t *testing.T) {
	saved := string(must(executed(t, "", prose("text"), code(sampled), code("6 * 7")).JSON()))
	for _, c := range []struct {
		old, new string
		want     []int
	}{
		{wording.Release, "12.0.3-rc.1", nil},
		{`"execution_count": 1`, `"execution_count": 8`, nil},
		{"execute_result", "display_data", nil},
		{"[\n       \"42\"\n      ]", `"42"`, nil},
		{`"42"`, `"43"`, []int{3}},
		{"6 * 7", "x = 6 * 7", []int{3}},
		{"samples=100", "samples=100, seed=1", []int{2}},
		{"<table>", "<table><b>", nil},
		{"Cost:", "It took", nil},
		{"300 queries", "301 queries", []int{2}},
	} {
		if !strings.Contains(saved, c.old) {
			t.Fatalf("%q is not in the notebook", c.old)
		}
		var got []int
		for _, d := range must(must(parse("test.ipynb", []byte(strings.ReplaceAll(saved, c.old, c.new)))).Check(t.Context(), Options{})) {
			got = append(got, d.Cell)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("with %s for %s, cells %v differ; want %v", c.new, c.old, got, c.want)
		}
	}
}

func TestCheckSeesTheNumbersInAChart(t *testing.T) {
	const source = `plot([{x: 1, y: 0.3}, {x: 2, y: 5}, {x: 3, y: 2}])`
	saved := string(must(executed(t, "", code(source)).JSON()))
	withoutChecksum := regexp.MustCompile(`<metadata.*</metadata>`).ReplaceAllString(saved, "")
	for _, c := range []struct {
		file, old, new string
		differences    int
	}{
		{saved, "#0072b2", "#ff0000", 0},
		{saved, " d=", " opacity='0.5' d=", 0},
		{saved, "y: 0.3", "y: 0.30000000000000004", 0},
		{saved, "y: 0.3", "y: 0.3000001", 1},
		{saved, "y: 5}, {x: 3, y: 2", "y: 2}, {x: 3, y: 5", 1},
		{withoutChecksum, "#0072b2", "#ff0000", 0},
		{withoutChecksum, "y: 2", "y: 2.1", 1},
	} {
		edited := strings.ReplaceAll(c.file, c.old, c.new)
		differences := must(must(parse("test.ipynb", []byte(edited))).Check(t.Context(), Options{}))
		if edited == c.file || len(differences) != c.differences {
			t.Errorf("with %s for %s the differences are %v", c.new, c.old, differences)
		}
	}
}

func TestUsersTextStaysTextOnAPage(t *testing.T) {
	const markup = "<script>alert(1)</script>"
	skipped := code("1")
	skipped["metadata"] = object{"tags": []string{"skip-execution"}}
	skipped["outputs"] = []object{{"output_type": "display_data", "data": object{"text/html": markup}}}
	failing := code(`"` + markup + `" + nothing`)
	failing["metadata"] = object{"tags": []string{"raises-exception"}}
	page := executed(t, "", prose("# </title>"+markup), object{"cell_type": "raw", "source": markup}, skipped, failing,
		code(`"`+markup+`" # `+markup), code(`table([{label: "`+markup+`"}])`)).HTML()
	if bytes.Contains(page, []byte("<script")) || bytes.Count(page, []byte("&lt;script&gt;")) < 9 {
		t.Errorf("the page is\n%s", page)
	}
}

func TestAPageEmbedsOnlyTheNotebooksOwnPictures(t *testing.T) {
	outside := t.TempDir()
	dir := must(os.MkdirTemp(outside, ""))
	for _, path := range []string{filepath.Join(dir, "a b.png"), filepath.Join(dir, "notes.txt"), filepath.Join(outside, "private.png")} {
		if err := os.WriteFile(path, []byte("PNG"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cell := prose("![](a%20b.png) ![](attachment:c.gif) ![](../private.png) ![](notes.txt) ![](https://example.org/d.png)")
	cell["attachments"] = object{"c.gif": object{"image/gif": "R0lG"}}
	page := string(executed(t, dir, cell).HTML())
	if strings.Count(page, "<img") != 2 || !strings.Contains(page, "data:image/png;base64,UE5H") || !strings.Contains(page, "data:image/gif;base64,R0lG") {
		t.Errorf("the page is\n%s", page)
	}
}

var damaged = map[string]string{
	"":                           "the file is empty",
	`{"cells": [`:                "cut short",
	"{\n\"cells\": [],\n<<<<<<<": "goes wrong at line 3",
	`{"cells": []} {}`:           "goes wrong at line 1",
	`[]`:                         "no list of cells",
	`{"nbformat": 3}`:            "format 3, not 4",
	`{"cells": [null]}`:          "cell 1 is damaged",
	strings.Repeat("[", 100_000): "goes wrong at line 1",
	strings.Repeat("[", 200) + strings.Repeat("]", 200):                 "nested more than 100 deep",
	`{"cells": [{"cell_type": "code", "source": [1]}]}`:                 "cell 1 is damaged",
	`{"cells": [], "metadata": {"kernelspec": {"language": "python"}}}`: `written in "python"`,
}

func TestDamagedNotebooks(t *testing.T) {
	for text, want := range damaged {
		if _, err := parse("test.ipynb", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gave %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(`{"nbformat": 4, "metadata": {"nashbook_set": {"n": 1e999}}, "cells": [
		{"cell_type": "markdown", "source": ["# a\n", "![](attachment:a.png)"], "attachments": {"a.png": {"image/png": "AA"}}},
		{"cell_type": "code", "source": "game g { # \"", "metadata": {"tags": [{}]}, "outputs": [{"data": {"a": {}, "text/plain": ["1"]}}, 1]}]}`)
	for text := range damaged {
		f.Add(text[:min(len(text), 500)])
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		n, err := parse(filepath.Join(dir, "test.ipynb"), []byte(text))
		if err != nil {
			return
		}
		for _, c := range n.cells {
			c.narrate(func(string) {})
			for _, output := range c.outputs() {
				if mismatch := compare.New(c.source).Outputs(output, output); mismatch != nil {
					t.Errorf("a cell differs from itself: %q", *mismatch)
				}
			}
		}
		n.reset(n.recordedSettings())
		if bytes.Contains(n.HTML(), []byte("<script")) {
			t.Error("the page has a script")
		}
		saved := must(n.JSON())
		if again := must(must(parse(n.path, saved)).JSON()); !bytes.Equal(saved, again) {
			t.Errorf("saved\n%s\nthen\n%s", saved, again)
		}
	})
}
