package architecture_test

import (
	"go/types"
	"maps"
	"path/filepath"
	"slices"
	"testing"

	loader "golang.org/x/tools/go/packages"
)

// The root of egta is read from the calls down, so no file may call one that calls it.
func TestTheFilesOfEgtaCallOneWay(t *testing.T) {
	loaded, err := loader.Load(&loader.Config{Mode: loader.NeedSyntax | loader.NeedTypes | loader.NeedTypesInfo}, module+"egta")
	if err != nil || loader.PrintErrors(loaded) > 0 {
		t.Fatalf("egta did not load: %v", err)
	}
	p, calls := loaded[0], map[string]map[string]string{}
	for use, object := range p.TypesInfo.Uses {
		from, to := filepath.Base(p.Fset.File(use.Pos()).Name()), filepath.Base(p.Fset.Position(object.Pos()).Filename)
		if _, function := object.(*types.Func); function && object.Pkg() == p.Types && from != to {
			if calls[from] == nil {
				calls[from] = map[string]string{}
			}
			calls[from][to] = use.Name
		}
	}
	finished := map[string]bool{}
	var visit func(file string, path []string)
	visit = func(file string, path []string) {
		if at := slices.Index(path, file); at >= 0 {
			t.Errorf("these files call each other in a circle: %v", path[at:])
		} else if !finished[file] {
			for to, name := range calls[file] {
				visit(to, append(path, file, "calls "+name+" in"))
			}
			finished[file] = true
		}
	}
	for file := range maps.Keys(calls) {
		visit(file, nil)
	}
}
