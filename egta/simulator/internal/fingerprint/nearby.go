package fingerprint

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Limits on the search for nearby files. It takes the nearest first.
const (
	MaxNearby  = 5_000
	maxEntries = 100_000
	// The names of other files are looked for in so many files, and so much of each.
	maxRead = 500
	maxText = 256 << 10
)

// A kind is what a file's name says of its part in a simulator.
type kind int

const (
	other kind = iota
	// source code always counts.
	source
	// compiled code always counts too, but a wrapper may build it during a run.
	compiled
	// A settings file counts if the code mentions it.
	settings
	// A bare name may be a program's or a log's. It counts if its file is a script,
	// or an executable that the code mentions.
	bare
)

var kinds = func() map[string]kind {
	bySuffix := map[string]kind{"": bare, ".bin": bare, ".exe": bare, ".out": bare}
	for k, suffixes := range map[kind]string{
		source: ".awk .bash .bat .c .cc .cjs .clj .cmd .cpp .cs .cu .cxx .erl .ex .exs .f .f90 .fish .fs .gaml .go .groovy .h .hh .hpp .hs " +
			".java .jl .js .kt .kts .lisp .lua .m .mjs .ml .mod .mts .nim .nlogo .nls .php .pl .pm .ps1 .pxd .py .pyw .pyx .r .rb .rkt .rs " +
			".scala .scm .sh .swift .tcl .ts .wl .wls .zig .zsh",
		compiled: ".class .dll .dylib .jar .pyd .pyz .so .wasm",
		settings: ".cfg .conf .env .ini .json .properties .toml .yaml .yml",
	} {
		for suffix := range strings.FieldsSeq(suffixes) {
			bySuffix[suffix] = k
		}
	}
	return bySuffix
}()

func kindOf(name string) kind { return kinds[strings.ToLower(path.Ext(name))] }

// A neighbourhood is the code around a simulator, and the words by which its
// named files mention the rest. A mention is no proof of use, and its absence no
// proof of the contrary, so mentions never decide whether an edit of code counts.
type neighbourhood struct {
	Sources
	ctx   context.Context
	named map[string]bool
	// found says of each file whether it counts even without a mention.
	found map[string]bool
	// read holds the files that were reached by a mention.
	read, words map[string]bool
	// visited holds the real paths of the folders already listed.
	visited map[string]bool
	// closed holds folders of other people's code, which a mention opens.
	closed []string
	// entries counts what was listed, certain the files that always count, and texts
	// those whose words were taken.
	entries, certain, texts int
	incomplete              bool
}

func findNearby(ctx context.Context, s Sources, named []string) *neighbourhood {
	n := &neighbourhood{Sources: s, ctx: ctx,
		named: map[string]bool{}, found: map[string]bool{}, read: map[string]bool{}, words: map[string]bool{}, visited: map[string]bool{}}
	if s.Hosted {
		return n
	}
	for _, name := range named {
		n.named[name] = true
	}
	// A folder on the PATH belongs to the machine.
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if real, err := filepath.EvalSymlinks(folder); err == nil && !filepath.IsLocal(n.nameOf(folder)) {
			n.visited[real] = true
		}
	}
	n.walk(n.ownFolders(), true)
	n.walk(filepath.SplitList(os.Getenv("PYTHONPATH")), false)
	for _, text := range slices.Concat(s.Command, textsIn(s.Configuration)) {
		n.addWords(text)
		n.followPaths(".", text)
	}
	// Data may be named by the thousand, and must not use up the files to read.
	if len(named) > maxRead/2 {
		named = slices.DeleteFunc(slices.Clone(named), func(name string) bool { return kindOf(name) != source && !isScript(Resolve(s.Dir, name)) })
	}
	unread := slices.Concat(named, n.unread())
	for step := 0; len(unread) > 0 && ctx.Err() == nil; step, unread = step+1, n.unread() {
		for _, name := range unread {
			if n.read[name] = true; n.texts >= maxRead {
				continue
			}
			// Only a script, or the one behind a wrapper, is followed out of its folder.
			// Further on, paths in comments and tests would lead all over the disk.
			if text := n.readFile(name); n.named[name] || step <= 1 && n.words[path.Base(name)] {
				n.followPaths(path.Dir(name), text)
			}
		}
	}
	return n
}

// unread lists the files that are mentioned and have not been read.
func (n *neighbourhood) unread() (names []string) {
	for i := 0; i < len(n.closed); i++ {
		if n.words[path.Base(n.closed[i])] {
			folder := n.closed[i]
			n.closed, i = slices.Delete(n.closed, i, i+1), i-1
			n.walk([]string{folder}, false)
		}
	}
	for name := range n.found {
		if !n.read[name] && n.mentions(name) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// ownFolders lists the folder that the program runs in, after those of the
// scripts and folders in its command.
func (n *neighbourhood) ownFolders() []string {
	folders := slices.Clone(n.Folders)
	for i, argument := range n.Command {
		info, err := os.Stat(Resolve(n.Dir, argument))
		switch {
		case err != nil || argument == "" || i == 0 && filepath.Base(argument) == argument:
		case info.IsDir():
			folders = append(folders, argument)
		case kindOf(argument) == source || isScript(Resolve(n.Dir, argument)):
			folders = append(folders, filepath.Dir(argument))
			if real, err := filepath.EvalSymlinks(Resolve(n.Dir, argument)); err == nil && isLink(Resolve(n.Dir, argument)) {
				folders = append(folders, filepath.Dir(real))
			}
		}
	}
	return append(folders, ".")
}

// nameOf is a path as it is recorded: from Dir, if it is below that.
func (n *neighbourhood) nameOf(name string) string {
	if below, err := filepath.Rel(n.Dir, Resolve(n.Dir, name)); err == nil && filepath.IsLocal(below) {
		name = below
	}
	return filepath.ToSlash(filepath.Clean(name))
}

// walk lists folders breadth first. Code in the simulator's own folders counts
// whether or not it is mentioned.
func (n *neighbourhood) walk(folders []string, own bool) {
	for ; len(folders) > 0 && n.ctx.Err() == nil; folders = folders[1:] {
		folder := n.nameOf(folders[0])
		real, err := filepath.EvalSymlinks(Resolve(n.Dir, folder))
		if err != nil || n.visited[real] || n.ignores(Resolve(n.Dir, folder)) {
			continue
		}
		n.visited[real] = true
		entries, _ := os.ReadDir(real)
		if folder != "." && isInstalled(real, entries) {
			continue
		}
		for _, entry := range entries {
			if n.entries++; n.entries > maxEntries || own && n.certain >= MaxNearby {
				n.incomplete = n.incomplete || own
				return
			}
			name, hidden := path.Join(folder, entry.Name()), strings.HasPrefix(entry.Name(), ".")
			switch {
			case n.addFile(name, entry, own && !hidden) || hidden:
			case own:
				folders = append(folders, name)
			default:
				n.closed = append(n.closed, name)
			}
		}
	}
}

// addFile reports whether the entry is anything but a folder.
func (n *neighbourhood) addFile(name string, entry fs.DirEntry, own bool) (isFile bool) {
	k, full := kindOf(name), Resolve(n.Dir, name)
	if entry.IsDir() || k == other && entry.Type().IsRegular() {
		return !entry.IsDir()
	}
	info, err := os.Stat(full) // of a link's target
	if err != nil || !info.Mode().IsRegular() || n.named[name] || n.ignores(full) {
		return err != nil || !info.IsDir()
	}
	switch {
	case k == source || k == compiled:
		n.found[name] = own
	case k == settings:
		n.found[name] = false
	case k == bare && isScript(full):
		n.found[name] = own
	case k == bare && (info.Mode()&0o111 != 0 || path.Ext(name) == ".exe"):
		n.found[name] = false
	}
	if n.found[name] {
		n.certain++
	}
	return true
}

// isInstalled reports whether a folder holds libraries or caches, and not the
// user's own code. Nashbook's Python package is a library wherever it lies.
func isInstalled(folder string, entries []fs.DirEntry) bool {
	names := []string{"__pycache__", "dist-packages", "node_modules", "renv", "site-packages"}
	marks := []string{"CACHEDIR.TAG", "conda-meta", "pyvenv.cfg"}
	if filepath.Base(folder) == "nashbook" {
		marks = append(marks, "_serve.py")
	}
	return slices.Contains(names, filepath.Base(folder)) ||
		slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return slices.Contains(marks, entry.Name()) })
}

func isLink(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode()&fs.ModeSymlink != 0
}

func isScript(path string) bool { return string(head(path, 2)) == "#!" }

// head is the start of a regular file, or nothing.
func head(path string, size int64) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	text, _ := io.ReadAll(io.LimitReader(file, size))
	return text
}

// readFile takes the words of code and settings. Those of data would mention
// files by chance.
func (n *neighbourhood) readFile(name string) string {
	if k := kindOf(name); k == other || k == compiled {
		return ""
	}
	text := string(head(Resolve(n.Dir, name), maxText))
	if n.texts++; strings.Contains(text, "\x00") {
		return ""
	}
	n.addWords(text)
	return text
}

// addWords notes the words of a text, such as "run-sim.sh" and its parts.
func (n *neighbourhood) addWords(text string) {
	isMark := func(r rune) bool { return r == '.' || r == '-' }
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && !isMark(r) }) {
		n.words[word] = true
		for part := range strings.FieldsFuncSeq(word, isMark) {
			n.words[part] = true
		}
	}
}

// outsidePath matches a path that is absolute or climbs out of its folder.
var outsidePath = regexp.MustCompile(`(?:\.\.|(?:^|[\s"'=:]))(?:/[\pL\pN_.-]+)+`)

// followPaths looks for code where the paths in a text from some folder lead.
func (n *neighbourhood) followPaths(folder, text string) {
	for _, match := range outsidePath.FindAllString(text, -1) {
		match = strings.TrimLeft(match, " \t\r\n\"'=:")
		if kindOf(match) == source {
			match = path.Dir(match)
		} else if path.Base(match) == ".." || path.IsAbs(match) && !holdsCode(match) {
			continue
		}
		if path.IsAbs(match) {
			n.walk([]string{match}, false)
		} else {
			n.walk([]string{match, path.Join(folder, match)}, false)
		}
	}
	for up := range levelsClimbed(text) {
		above := strings.Repeat("../", up+1)
		for _, name := range []string{above, path.Join(folder, above)} {
			if full, err := filepath.Abs(Resolve(n.Dir, name)); err == nil && full != filepath.Dir(full) {
				n.walk([]string{name}, false)
			}
		}
	}
}

var (
	// bareParents is a path of nothing but "..", as in sys.path.append("..") or cd ../..
	bareParents = regexp.MustCompile(`(?:^|[\s"'=:/])((?:\.\./)*\.\.)/?(?:$|[\s"':;])`)
	parentOf    = regexp.MustCompile(`\.parent\b|\bdirname\b|\bpardir\b|\.parents\[(\d)\]`)
	ownPlace    = regexp.MustCompile(`__file__|\$0|BASH_SOURCE`)
)

// levelsClimbed guesses how far above its folder a script looks, where it works the path out.
func levelsClimbed(text string) (most int) {
	const highest = 3
	knowsItsPlace := ownPlace.MatchString(text) || strings.Contains(text, "cwd(")
	for line := range strings.Lines(text) {
		levels := 0
		for _, match := range bareParents.FindAllStringSubmatch(line, -1) {
			levels += strings.Count(match[1], "..")
		}
		if steps := parentOf.FindAllStringSubmatch(line, -1); knowsItsPlace && steps != nil {
			for _, step := range steps {
				skipped, _ := strconv.Atoi(step[1])
				levels += 1 + skipped
			}
			if ownPlace.MatchString(line) { // the first step leads from the file to its folder
				levels--
			}
		}
		most = max(most, levels)
	}
	return min(most, highest)
}

// holdsCode reports whether source code lies directly in a folder, as it does in
// a library and does not in /dev or /usr.
func holdsCode(folder string) bool {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() || strings.Count(folder, "/") < 2 {
		return false
	}
	entries, _ := os.ReadDir(folder)
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return kindOf(entry.Name()) == source })
}

// mentions reports whether the words name a file: in full, or for code also
// without its suffix or by its folder.
func (n *neighbourhood) mentions(name string) bool {
	file := path.Base(name)
	if k := kindOf(name); n.words[file] || k != source && k != compiled {
		return n.words[file]
	}
	stem, folder := strings.TrimSuffix(file, path.Ext(file)), path.Base(path.Dir(name))
	// Every Python class mentions __init__.
	return n.words[stem] && !strings.HasPrefix(stem, "__") || n.words[folder] && strings.Trim(folder, ".") != ""
}
