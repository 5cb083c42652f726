package architecture_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// registries are the functions through which one package may add to another's
// global. Each fills a table of the language at start-up, for the language alone.
var registries = []string{"DefineKind", "DefineCall"}

// A back door lets one package change what another does, against the direction
// of the imports. Behaviour must come in through arguments and interfaces.
func TestThereAreNoBackDoors(t *testing.T) {
	for name, p := range packages(t) {
		sources := map[string]any{}
		for _, file := range p.files {
			sources[filepath.Join(p.dir, file)] = nil
		}
		for _, door := range backDoors(t, sources) {
			t.Errorf("%s: %s", name, door)
		}
	}
}

func TestBackDoorsAreFound(t *testing.T) {
	got := backDoors(t, map[string]any{"sample.go": `package sample
		import (
			"flag"
			hooks "` + module + `internal/totals"
		)
		var Hook func()
		var Default = func() {}
		var ErrFine, table = error(nil), map[int]int{}
		var current func()
		//go:linkname secret runtime.secret
		func init() {
			hooks.Of = nil
			hooks.Table["x"].count++
			_ = &hooks.Flag
			flag.Usage = nil
			table[0] = 1
		}
		func Install(f func()) { current = f }
		func Register(n int) { table[n] = n }
		func Fine(table []int) { current := 0; current, table[0] = 1, current }`})
	want := []string{
		"Default is an exported function variable", "Hook is an exported function variable",
		"Install sets the global current", "Register sets the global table", "init sets hooks.Flag",
		"init sets hooks.Of", "init sets hooks.Table", "it uses go:linkname",
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// backDoors reads the files of one package. A nil source is read from its path.
func backDoors(t *testing.T, sources map[string]any) (found []string) {
	var files []*ast.File
	globals := map[string]bool{}
	for name, source := range sources {
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		files, found = append(files, file), append(found, readGlobals(file, globals)...)
	}
	for _, file := range files {
		ours := ourImports(file)
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				found = append(found, globalsSet(function, ours, globals)...)
			}
		}
		for _, group := range file.Comments {
			if slices.ContainsFunc(group.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//go:linkname") }) {
				found = append(found, "it uses go:linkname")
			}
		}
	}
	return found
}

// readGlobals records a file's variables, and reports those that are hooks.
func readGlobals(file *ast.File, globals map[string]bool) (found []string) {
	for _, declaration := range file.Decls {
		group, ok := declaration.(*ast.GenDecl)
		if !ok || group.Tok != token.VAR {
			continue
		}
		for _, spec := range group.Specs {
			variables := spec.(*ast.ValueSpec)
			for i, name := range variables.Names {
				globals[name.Name] = name.Name != "_"
				_, hook := variables.Type.(*ast.FuncType)
				if !hook && i < len(variables.Values) {
					_, hook = variables.Values[i].(*ast.FuncLit)
				}
				if hook && name.IsExported() {
					found = append(found, name.Name+" is an exported function variable")
				}
			}
		}
	}
	return found
}

func ourImports(file *ast.File) map[string]bool {
	ours := map[string]bool{}
	for _, spec := range file.Imports {
		if imported, _ := strconv.Unquote(spec.Path.Value); !strings.HasPrefix(imported, module) {
			continue
		} else if spec.Name != nil {
			ours[spec.Name.Name] = true
		} else {
			ours[path.Base(imported)] = true
		}
	}
	return ours
}

// globalsSet reports where a function sets a variable of another of our packages,
// or lets its callers set one of its own package.
func globalsSet(function *ast.FuncDecl, ours, globals map[string]bool) (found []string) {
	name, locals := function.Name.Name, localsOf(function)
	setter := function.Name.IsExported() && !slices.Contains(registries, name)
	check := func(target ast.Expr, assigned bool) {
		switch root, member := rootOf(target); {
		case locals[root]:
		case ours[root] && ast.IsExported(member):
			found = append(found, name+" sets "+root+"."+member)
		case globals[root] && setter && assigned:
			found = append(found, name+" sets the global "+root)
		}
	}
	for node := range ast.Preorder(function) {
		switch n := node.(type) {
		case *ast.AssignStmt:
			for _, target := range n.Lhs {
				check(target, true)
			}
		case *ast.IncDecStmt:
			check(n.X, true)
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				check(n.X, false)
			}
		}
	}
	return found
}

// localsOf gives every name that a function declares, in any of its scopes.
func localsOf(function *ast.FuncDecl) map[string]bool {
	locals := map[string]bool{}
	declare := func(names ...ast.Expr) {
		for _, name := range names {
			if ident, ok := name.(*ast.Ident); ok {
				locals[ident.Name] = true
			}
		}
	}
	for node := range ast.Preorder(function) {
		var names []*ast.Ident
		switch n := node.(type) {
		case *ast.Field:
			names = n.Names
		case *ast.ValueSpec:
			names = n.Names
		case *ast.RangeStmt:
			declare(n.Key, n.Value)
		case *ast.AssignStmt:
			if n.Tok == token.DEFINE {
				declare(n.Lhs...)
			}
		}
		for _, name := range names {
			declare(name)
		}
	}
	return locals
}

// rootOf gives the a and b of a.b[i].c.
func rootOf(target ast.Expr) (root, member string) {
	for {
		switch n := target.(type) {
		case *ast.Ident:
			return n.Name, member
		case *ast.SelectorExpr:
			target, member = n.X, n.Sel.Name
		case *ast.IndexExpr:
			target = n.X
		case *ast.StarExpr:
			target = n.X
		case *ast.ParenExpr:
			target = n.X
		default:
			return "", ""
		}
	}
}
