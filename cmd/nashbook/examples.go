package main

import (
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nashbook/nashbook/internal/userfile"
)

// copyExamples adds the notebooks that dir lacks, and returns their paths.
func copyExamples(examples fs.FS, dir string) (added []string, err error) {
	err = fs.WalkDir(examples, ".", func(name string, entry fs.DirEntry, err error) error {
		target := filepath.Join(dir, filepath.FromSlash(name))
		if _, absent := os.Lstat(target); err != nil || absent == nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(examples, name)
		if err != nil {
			return err
		}
		if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
			return err
		}
		added = append(added, target)
		return userfile.Write(target, data)
	})
	return added, err
}
