package release_test

import (
	"bytes"
	"go/token"
	"go/types"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const module = "github.com/nashbook/nashbook"

// Each file of testdata/api is a package's export data, without positions, under
// its path with dots for slashes.
func releasedPackages(t *testing.T) (released []*types.Package, paths []string) {
	files, err := filepath.Glob("testdata/api/*.export")
	if err != nil || len(files) == 0 {
		t.Fatalf("there is no description of the API: %v", err)
	}
	imported := map[string]*types.Package{}
	for _, file := range files {
		name := path.Join(module, strings.ReplaceAll(strings.TrimSuffix(filepath.Base(file), ".export"), ".", "/"))
		p, err := gcexportdata.Read(open(t, file), token.NewFileSet(), imported, name)
		if err != nil {
			t.Fatal(err)
		}
		released, paths = append(released, p), append(paths, name)
	}
	return released, paths
}

func open(t *testing.T, file string) io.Reader {
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return bytes.NewReader(data)
}

func TestTheGoAPIIsKept(t *testing.T) {
	released, paths := releasedPackages(t)
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("the packages did not load: %v", err)
	}
	now := &apidiff.Module{Path: module}
	for _, p := range loaded {
		now.Packages = append(now.Packages, p.Types)
	}
	for _, change := range apidiff.ModuleChanges(&apidiff.Module{Path: module, Packages: released}, now).Changes {
		if !change.Compatible {
			t.Error(change.Message)
		}
	}
}
