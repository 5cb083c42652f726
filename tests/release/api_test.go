package release_test

import (
	"bytes"
	"go/token"
	"go/types"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const module = "github.com/nashbook/nashbook"

// Each file of a release's api is a package's export data, without positions, under
// its path with dots for slashes.
func releasedPackages(t *testing.T, release string) (released []*types.Package, paths []string) {
	files, err := filepath.Glob(filepath.Join("testdata", release, "api", "*.export"))
	if err != nil || len(files) == 0 {
		t.Fatalf("there is no description of the API: %v", err)
	}
	imported := map[string]*types.Package{}
	for _, file := range files {
		name := path.Join(module, strings.ReplaceAll(strings.TrimSuffix(filepath.Base(file), ".export"), ".", "/"))
		p, err := gcexportdata.Read(bytes.NewReader(read(t, file)), token.NewFileSet(), imported, name)
		if err != nil {
			t.Fatal(err)
		}
		released, paths = append(released, p), append(paths, name)
	}
	return released, paths
}

func TestTheGoAPIIsKept(t *testing.T) {
	_, paths := releasedPackages(t, releases[len(releases)-1])
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("the packages did not load: %v", err)
	}
	now := &apidiff.Module{Path: module}
	for _, p := range loaded {
		now.Packages = append(now.Packages, p.Types)
	}
	for _, release := range releases {
		released, _ := releasedPackages(t, release)
		for _, change := range apidiff.ModuleChanges(&apidiff.Module{Path: module, Packages: released}, now).Changes {
			if !change.Compatible {
				t.Errorf("since %s: %s", release, change.Message)
			}
		}
	}
}
