// Package architecture_test guards the direction of imports, and the rules that
// let gophernotes load the library as a Go plugin.
package architecture_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

const module = "github.com/nashbook/nashbook/"

// layers gives the height of each folder and of what is beneath it. A package
// depends only on its own layer, or on one that is strictly lower. What an
// internal package imports counts against the packages that use it.
var layers = map[string]int{
	"internal": 0, "grammar": 1, "egta": 1, "dsl": 2, "dsl/eval": 3, "kernel": 4, "cmd": 5, "bench": 6, "docs": 0,
}

// pluginPackages are those that a gophernotes notebook may import.
var pluginPackages = []string{"dsl", "grammar", "egta", "egta/game", "egta/frame", "egta/solve", "egta/dist", "egta/generate"}

type goPackage struct {
	dir         string
	files, deps []string
}

var list = sync.OnceValues(func() ([]byte, error) {
	const format = `{{.ImportPath}}|{{.Dir}}|{{join .GoFiles " "}}|{{join .Deps " "}}`
	return exec.Command("go", "list", "-f", format, module+"...").Output()
})

func packages(t *testing.T) map[string]goPackage {
	out, err := list()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	all := map[string]goPackage{}
	for line := range strings.Lines(string(out)) {
		parts := strings.Split(line, "|")
		all[strings.TrimPrefix(parts[0], module)] = goPackage{parts[1], strings.Fields(parts[2]), strings.Fields(parts[3])}
	}
	for _, name := range pluginPackages {
		if len(all[name].files) == 0 {
			t.Fatalf("there is no package %s", name)
		}
	}
	return all
}

// layerOf finds the innermost folder of a package that has a height.
func layerOf(name string) string {
	for {
		cut := strings.LastIndex(name, "/")
		if _, ok := layers[name]; ok || cut < 0 {
			return name
		}
		name = name[:cut]
	}
}

func TestImportsRunOneWay(t *testing.T) {
	for name, p := range packages(t) {
		for _, path := range p.deps {
			imported, ours := strings.CutPrefix(path, module)
			from, to := layerOf(name), layerOf(imported)
			if ours && from != "internal" && from != to && layers[to] >= layers[from] {
				t.Errorf("%s depends on %s, which is not in a lower layer", name, imported)
			}
		}
	}
}

// What is frozen is chosen in one file, so that no method of today builds on it.
func TestOneFileChoosesFrozenCode(t *testing.T) {
	choosers := map[string]string{`/egta/internal/frozen"`: "egta/frozen.go", "value.InBinary": "dsl/frozen.go"}
	for mention, chooser := range choosers {
		var users []string
		for name, p := range packages(t) {
			for _, file := range p.files {
				if source, err := os.ReadFile(filepath.Join(p.dir, file)); err != nil {
					t.Fatal(err)
				} else if strings.Contains(string(source), mention) {
					users = append(users, name+"/"+file)
				}
			}
		}
		if !slices.Equal(users, []string{chooser}) {
			t.Errorf("only %s may have %s, but it is in %v", chooser, mention, users)
		}
	}
}

// A plugin does not load if it needs another version of a module that
// gophernotes itself links.
func TestPluginPackagesShareNoModuleWithGophernotes(t *testing.T) {
	all := packages(t)
	linked := []string{"golang.org/x/", "github.com/go-zeromq/", "github.com/gofrs/uuid", "github.com/mattn/go-runewidth", "github.com/rivo/uniseg"}
	for _, name := range pluginPackages {
		for _, dep := range all[name].deps {
			if slices.ContainsFunc(linked, func(prefix string) bool { return strings.HasPrefix(dep, prefix) }) {
				t.Errorf("%s depends on %s", name, dep)
			}
		}
	}
}

func TestPluginPackagesExportOnlyWhatGophernotesCanUse(t *testing.T) {
	all := packages(t)
	for _, name := range pluginPackages {
		for _, file := range all[name].files {
			for _, fault := range faults(t, filepath.Join(all[name].dir, file), nil) {
				t.Errorf("%s/%s: %s", name, file, fault)
			}
		}
	}
}

func TestFaultsAreFound(t *testing.T) {
	got := faults(t, "sample.go", `package sample
		func Map[T any](T) {}
		func All() iter.Seq[int] { return nil }
		type Setter interface{ Set(map[string]any) }
		func (Chart) SVG() string { return "" }
		func Fine(any) {}
		func hidden[T any]() {}`)
	want := []string{"Map is generic", "All mentions iter", "Setter mentions any", "SVG competes with SimpleRender"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func faults(t *testing.T, path string, source any) (found []string) {
	file, err := parser.ParseFile(token.NewFileSet(), path, source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	ast.FileExports(file)
	note := func(faulty bool, name *ast.Ident, fault string) {
		if faulty {
			found = append(found, name.Name+" "+fault)
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.FuncDecl:
			if n.Recv != nil && !ast.IsExported(strings.TrimPrefix(types.ExprString(n.Recv.List[0].Type), "*")) {
				return false
			}
			note(n.Type.TypeParams != nil, n.Name, "is generic")
			note(mentions(n.Type, "iter"), n.Name, "mentions iter")
			note(n.Recv != nil && (n.Name.Name == "HTML" || n.Name.Name == "SVG"), n.Name, "competes with SimpleRender")
			return false
		case *ast.TypeSpec:
			_, isInterface := n.Type.(*ast.InterfaceType)
			note(n.TypeParams != nil, n.Name, "is generic")
			note(isInterface && mentions(n.Type, "any"), n.Name, "mentions any")
		}
		return true
	})
	return found
}

func mentions(root ast.Node, name string) bool {
	for node := range ast.Preorder(root) {
		if ident, ok := node.(*ast.Ident); ok && ident.Name == name {
			return true
		}
	}
	return false
}
