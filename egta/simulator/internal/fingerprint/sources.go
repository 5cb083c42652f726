package fingerprint

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/wording"
)

// MaxFiles is the most files that one simulator may have.
const MaxFiles = 10_000

// Sources says where to look for a simulator's files. Stores are keyed by what
// is found, so these rules must not change.
type Sources struct {
	// Dir is where relative paths start.
	Dir           string
	Command       []string
	Configuration map[string]any
	// Folders count by the source code directly in them.
	Folders []string
	// Files count in full, with everything below those that are folders.
	Files []string
	// Ignore lists files and folders that never count.
	Ignore []string
}

// sourceSuffixes end the names of source code, in lower case.
var sourceSuffixes = strings.Fields(".c .cc .class .cpp .cs .go .h .hpp .jar .java .jl .js .lua .m .mjs .mod .nlogo .pl .py .r .rb .rs .sh .ts")

// Resolve is the path of a name that starts from dir.
func Resolve(dir, name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(dir, name)
}

type search struct {
	Sources
	ctx   context.Context
	found map[string]bool
	// packages holds the Python modules already looked for.
	packages map[string]bool
}

func (s Sources) list(ctx context.Context) ([]string, error) {
	f := search{s, ctx, map[string]bool{}, map[string]bool{}}
	f.addCommand()
	f.addNamedIn(s.Configuration)
	for _, folder := range s.Folders {
		f.addSourceCode(folder)
	}
	for _, name := range s.Files {
		f.addFile(name)
		f.addBelow(name, func(string) bool { return true })
	}
	if len(f.found) > MaxFiles {
		return nil, fmt.Errorf("the simulator has more than %s files; name fewer with files, or leave some out with ignore", wording.Thousands(MaxFiles))
	}
	return slices.Sorted(maps.Keys(f.found)), ctx.Err()
}

func (s search) addCommand() {
	// A program on the PATH belongs to the machine, and a store must outlast that.
	if program := s.Command[0]; filepath.Base(program) != program {
		s.addFile(program)
	}
	for i, argument := range s.Command[1:] {
		if s.Command[i] == "-m" {
			s.addModule(".", argument)
		}
		_, value, _ := strings.Cut(argument, "=")
		for _, name := range []string{argument, value} {
			if name != "" {
				s.addFile(name)
				s.addSourceCode(name)
			}
		}
	}
}

func (s search) addNamedIn(value any) {
	switch value := value.(type) {
	case string:
		s.addFile(value)
	case []any:
		for _, item := range value {
			s.addNamedIn(item)
		}
	case map[string]any:
		for _, item := range value {
			s.addNamedIn(item)
		}
	}
}

func (s search) addSourceCode(folder string) {
	if info, err := os.Stat(Resolve(s.Dir, folder)); err != nil || !info.IsDir() {
		return
	}
	entries, _ := os.ReadDir(Resolve(s.Dir, folder))
	for _, entry := range entries {
		if slices.Contains(sourceSuffixes, strings.ToLower(filepath.Ext(entry.Name()))) {
			s.addFile(filepath.Join(folder, entry.Name()))
		}
	}
}

// addBelow leaves out hidden files and Python's caches.
func (s search) addBelow(root string, wanted func(name string) bool) {
	_ = fs.WalkDir(os.DirFS(Resolve(s.Dir, root)), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return nil
		}
		if len(s.found) > MaxFiles || s.ctx.Err() != nil {
			return fs.SkipAll
		}
		hidden := path != "." && strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__pycache__"
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if !hidden && wanted(path) {
			s.addFile(filepath.Join(root, path))
		}
		return nil
	})
}

func (s search) addFile(name string) {
	name = filepath.ToSlash(filepath.Clean(name))
	path := Resolve(s.Dir, name)
	if s.found[name] || len(s.found) > MaxFiles || s.ignores(path) {
		return
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return
	}
	s.found[name] = true
	if isPython(name) {
		s.addImports(name)
	}
}

func (s search) ignores(path string) bool {
	return slices.ContainsFunc(s.Ignore, func(name string) bool {
		below, err := filepath.Rel(Resolve(s.Dir, name), path)
		return err == nil && filepath.IsLocal(below)
	})
}
