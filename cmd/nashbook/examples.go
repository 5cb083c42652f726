package main

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nashbook/nashbook/docs"
	"github.com/nashbook/nashbook/internal/userfile"
	"github.com/nashbook/nashbook/notebooks"
)

// carried has each folder of the project that the command carries, and its place among the examples.
var carried = []struct {
	files    fs.FS
	from, to string
}{{notebooks.Files, "notebooks", "."}, {docs.Files, "docs", "manual"}}

// copyExamples adds the notebooks and the pages of the manual that dir lacks, and
// returns the paths of those notebooks.
func copyExamples(dir string) (added []string, err error) {
	for _, folder := range carried {
		err = fs.WalkDir(folder.files, ".", func(name string, entry fs.DirEntry, err error) error {
			place := path.Join(folder.to, name)
			target := filepath.Join(dir, filepath.FromSlash(place))
			if _, absent := os.Lstat(target); err != nil || absent == nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(folder.files, name)
			if err != nil {
				return err
			}
			if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
				return err
			}
			if path.Ext(name) == ".ipynb" {
				added = append(added, target)
			}
			return userfile.Write(target, []byte(relink(string(data), path.Join(folder.from, name), place)))
		})
		if err != nil {
			break
		}
	}
	return added, err
}

var upwardLink = regexp.MustCompile(`\[([^\[\]]*)\]\((\.\./[\w./-]*)(#[\w-]*)?\)`)

// relink mends the links of a file that moves from its place in the project to one
// among the examples. A link to what is not carried becomes its text.
func relink(text, from, to string) string {
	return upwardLink.ReplaceAllStringFunc(text, func(link string) string {
		parts := upwardLink.FindStringSubmatch(link)
		for _, folder := range carried {
			name, inside := strings.CutPrefix(path.Join(path.Dir(from), parts[2]), folder.from+"/")
			if _, err := fs.Stat(folder.files, name); inside && err == nil {
				return "[" + parts[1] + "](" + strings.Repeat("../", strings.Count(to, "/")) + path.Join(folder.to, name) + parts[3] + ")"
			}
		}
		return parts[1]
	})
}
