package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

func TestLinksAmongTheCopiedExamplesLeadSomewhere(t *testing.T) {
	dir, link, toManual := t.TempDir(), regexp.MustCompile(`\]\(([\w./-]+\.(?:md|ipynb))[#)]`), 0
	if _, err := copyExamples(dir); err != nil {
		t.Fatal(err)
	}
	err := filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(name)
		for _, found := range link.FindAllStringSubmatch(string(data), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(name), found[1])); err != nil {
				t.Errorf("%s links to %s", name, found[1])
			} else if filepath.Ext(name) == ".ipynb" && filepath.Ext(found[1]) == ".md" {
				toManual++
			}
		}
		return err
	})
	if err != nil || toManual == 0 {
		t.Errorf("got %d links to the manual, and %v", toManual, err)
	}
}
