package fingerprint

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/wording"
)

// MaxFiles is the most files that one simulator may have.
const MaxFiles = 10_000

// Sources says where to look for a simulator's files.
type Sources struct {
	// Dir is where relative paths start.
	Dir           string
	Command       []string
	Configuration map[string]any
	// Folders count by the source code directly in them.
	Folders []string
	// Files count in full, with everything below those that are folders.
	Files []string
	// Inputs are those of Files to which the program itself adds nothing.
	Inputs []string
	// Ignore lists files and folders that never count.
	Ignore []string
	// Hosted says that the simulator is no program, so no file is nearby. Digests
	// then stand for its code, as named files that are not on disk.
	Hosted  bool
	Digests map[string]string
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

// A search finds the named files. Stores of format 1 are keyed by these alone,
// so its rules must not change.
type search struct {
	Sources
	ctx   context.Context
	found map[string]bool
	// packages holds the Python modules already looked for.
	packages map[string]bool
	// folders holds the stamp of each folder that was walked, by its path.
	folders map[string]stamp
}

func newSearch(ctx context.Context, s Sources) search {
	return search{s, ctx, map[string]bool{}, map[string]bool{}, map[string]stamp{}}
}

// inputs finds what is now below the folders among Inputs.
func (s Sources) inputs(ctx context.Context) search {
	f := newSearch(ctx, s)
	for _, name := range s.Inputs {
		f.addBelow(name, func(string) bool { return true })
	}
	return f
}

func (s Sources) named(ctx context.Context) ([]string, error) {
	f := newSearch(ctx, s)
	f.addCommand()
	for _, text := range textsIn(s.Configuration) {
		f.addFile(text)
	}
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

// textsIn lists the strings in a JSON value.
func textsIn(value any) (texts []string) {
	switch value := value.(type) {
	case string:
		return []string{value}
	case []any:
		for _, item := range value {
			texts = append(texts, textsIn(item)...)
		}
	case map[string]any:
		for _, item := range value {
			texts = append(texts, textsIn(item)...)
		}
	}
	return texts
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
		if folder := filepath.Join(Resolve(s.Dir, root), path); entry.IsDir() {
			s.folders[folder] = settledStamp(folder)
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

func (s Sources) ignores(path string) bool {
	return slices.ContainsFunc(s.Ignore, func(name string) bool {
		below, err := filepath.Rel(Resolve(s.Dir, name), path)
		return err == nil && filepath.IsLocal(below)
	})
}

var importLine = regexp.MustCompile(`(?m)^[ \t]*(?:from[ \t]+([\pL\w]+)|import[ \t]+([\pL\w., \t]+))`)

func isPython(name string) bool { return strings.HasSuffix(name, ".py") }

// addImports adds the modules beside a Python script that it imports.
func (s search) addImports(script string) {
	source, _ := os.ReadFile(Resolve(s.Dir, script)) // its digest reports a failure
	for _, match := range importLine.FindAllStringSubmatch(string(source), -1) {
		for item := range strings.SplitSeq(match[1]+match[2], ",") {
			module, _, _ := strings.Cut(strings.TrimSpace(item), " ")
			s.addModule(filepath.Dir(script), module)
		}
	}
}

// addModule adds a module, or the whole package that it belongs to.
func (s search) addModule(folder, module string) {
	top, _, _ := strings.Cut(module, ".")
	if root := filepath.Join(folder, top); top != "" && !s.packages[root] {
		s.packages[root] = true
		s.addFile(root + ".py")
		s.addBelow(root, isPython)
	}
}
