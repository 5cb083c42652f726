// Package scratch lets a program write files, and read them back, without
// changing any of the user's. It is no sandbox: an outside program that names a
// file by its full path still reaches the real one.
package scratch

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A folder is copied up to these limits. What lies beyond them is linked.
const (
	mostCopiedFiles = 2000
	mostCopiedBytes = 64 << 20
	largestCopy     = 8 << 20
)

// A Space is a temporary folder that stands for the whole file system: the
// stand-in for /a/b is ROOT/a/b. The zero value is ready for use. Close it when done.
type Space struct {
	root string
	// folders are the user's folders that have a real folder for a stand-in, and
	// not a link. The value says that it has an entry for each of theirs.
	folders            map[string]bool
	written, databases []string
	// Once there are mirrors, an outside program may look anywhere in the space.
	mirrors                  []string
	copiedFiles, copiedBytes int64
}

// Close removes all that was written.
func (s *Space) Close() error {
	root := s.root
	if *s = (Space{}); root == "" {
		return nil
	}
	return os.RemoveAll(root)
}

// ForReading returns a file's stand-in if it has one, and otherwise the path itself.
func (s *Space) ForReading(path string) string {
	if s.root != "" {
		standIn := s.standIn(locate(path))
		if info, err := os.Lstat(standIn); err == nil && info.Mode().IsRegular() {
			return standIn
		}
	}
	return path
}

// ForWriting returns a file's stand-in, which starts as a copy of it. A folder
// that the user lacks is lacking there too, and may safely be made.
func (s *Space) ForWriting(path string) (string, error) {
	path = locate(path)
	if !slices.Contains(s.written, path) {
		s.written = append(s.written, path)
	}
	return s.detach(path)
}

// ForDatabase is ForWriting for an SQLite file and its logs. Changed ignores it.
func (s *Space) ForDatabase(path string) (string, error) {
	if path = resolve(path); slices.Contains(s.databases, path) {
		return s.standIn(path), nil
	}
	for _, suffix := range []string{"", "-wal", "-journal", "-shm"} {
		if _, err := s.detach(path + suffix); err != nil {
			return "", err
		}
	}
	s.databases = append(s.databases, path)
	return s.standIn(path), nil
}

// Changed says whether a file at or below the path was written, and differs
// from the user's.
func (s *Space) Changed(path string) bool {
	path = locate(path)
	return slices.ContainsFunc(s.written, func(file string) bool {
		below, err := filepath.Rel(resolve(path), file)
		return (file == path || err == nil && filepath.IsLocal(below)) && !sameContents(file, s.standIn(file))
	})
}

// Mirror returns a stand-in for a folder, in which an outside program finds the
// user's files with the written ones laid over them. Small files are copies,
// because Python looks for modules beside the target of a link.
func (s *Space) Mirror(folder string) (string, error) {
	folder = resolve(folder)
	if slices.Contains(s.mirrors, folder) {
		return s.standIn(folder), nil
	}
	s.mirrors = append(s.mirrors, folder)
	for queue := []string{folder}; len(queue) > 0 && (queue[0] == folder || s.hasRoom(0)); queue = queue[1:] {
		if err := s.open(queue[0]); err != nil {
			return "", failed(err)
		}
		// Below the root lies the whole machine.
		if within := s.copySmallFiles(queue[0]); filepath.Dir(folder) != folder {
			queue = append(queue, within...)
		}
	}
	return s.standIn(folder), nil
}

// WithUsersPaths makes an error name the user's files, and not their stand-ins.
func (s *Space) WithUsersPaths(err error) error {
	if s.root == "" || !strings.Contains(err.Error(), s.root) {
		return err
	}
	return renamed{err, strings.ReplaceAll(err.Error(), s.root, "")}
}

type renamed struct {
	cause error
	text  string
}

func (r renamed) Error() string { return r.text }
func (r renamed) Unwrap() error { return r.cause }

func (s *Space) standIn(path string) string {
	volume := filepath.VolumeName(path)
	return filepath.Join(s.root, strings.ReplaceAll(volume, ":", ""), path[len(volume):])
}

// detach makes sure that no link leads from a file's stand-in to the user's files.
func (s *Space) detach(path string) (string, error) {
	if err := s.open(filepath.Dir(path)); err != nil {
		return "", failed(err)
	}
	return s.standIn(path), failed(s.copy(path))
}

// open gives a folder, and each one above it, a real folder for a stand-in.
func (s *Space) open(folder string) (err error) {
	if s.root == "" {
		if s.root, err = os.MkdirTemp("", "nashbook-check-"); err != nil {
			return err
		}
		s.root, s.folders = resolve(s.root), map[string]bool{}
	}
	if parent := filepath.Dir(folder); parent != folder {
		if err := s.open(parent); err != nil {
			return err
		}
	}
	if _, opened := s.folders[folder]; !opened {
		if err := removeLink(s.standIn(folder)); err != nil {
			return err
		}
		if info, err := os.Stat(folder); err != nil || !info.IsDir() {
			return nil
		}
		if err := os.MkdirAll(s.standIn(folder), 0o700); err != nil {
			return err
		}
		s.folders[folder] = false
	}
	for folder, linked := range s.folders {
		if s.mirrors != nil && !linked {
			s.linkEntries(folder)
		}
	}
	return nil
}

// linkEntries leaves out what cannot be listed or linked. A program that needs
// it will say so.
func (s *Space) linkEntries(folder string) {
	s.folders[folder] = true
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		target := path
		if entry.Type()&fs.ModeSymlink != 0 {
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				target = s.standIn(resolve(path))
			}
		}
		if !s.isPrivate(path) {
			_ = os.Symlink(target, s.standIn(path))
		}
	}
}

// copySmallFiles returns the folders within that are worth copying too. Hidden
// ones and Python's environments are large, and work through a link.
func (s *Space) copySmallFiles(folder string) (within []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		info, err := entry.Info()
		switch {
		case err != nil || s.isPrivate(path):
		case info.IsDir():
			_, err := os.Stat(filepath.Join(path, "pyvenv.cfg"))
			if err != nil && !strings.HasPrefix(entry.Name(), ".") {
				within = append(within, path)
				s.copiedFiles++
			}
		case info.Mode().IsRegular() && info.Size() <= largestCopy && (s.hasRoom(info.Size()) || filepath.Ext(path) == ".py"):
			if s.copy(path) != nil {
				_ = os.Symlink(path, s.standIn(path))
			}
		}
	}
	return within
}

// isPrivate names what a mirror must not take from the user: compiled modules
// and a database's logs, which may not fit the stand-ins, and the space itself.
func (s *Space) isPrivate(path string) bool {
	return path == s.root || filepath.Base(path) == "__pycache__" ||
		slices.ContainsFunc(s.databases, func(database string) bool {
			return path == database+"-wal" || path == database+"-journal" || path == database+"-shm"
		})
}

func (s *Space) hasRoom(size int64) bool {
	return s.copiedFiles < mostCopiedFiles && s.copiedBytes+size <= mostCopiedBytes
}

// copy gives a file a stand-in of its own, unless it has one.
func (s *Space) copy(path string) error {
	standIn := s.standIn(path)
	if err := removeLink(standIn); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if _, absent := os.Lstat(standIn); absent == nil || err != nil || !info.Mode().IsRegular() {
		return nil
	}
	from, err := os.Open(path)
	if err != nil {
		return err
	}
	defer from.Close()
	to, err := os.OpenFile(standIn, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm()|0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, from)
	if err = errors.Join(err, to.Close()); err != nil {
		os.Remove(standIn)
		return err
	}
	s.copiedFiles, s.copiedBytes = s.copiedFiles+1, s.copiedBytes+min(info.Size(), largestCopy)
	return os.Chtimes(standIn, info.ModTime(), info.ModTime())
}

func removeLink(path string) error {
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		return os.Remove(path)
	}
	return nil
}

// locate gives each file one name. It keeps the last part, whose extension says
// how the file is read.
func locate(path string) string {
	path, _ = filepath.Abs(path)
	return filepath.Join(resolve(filepath.Dir(path)), filepath.Base(path))
}

// resolve follows the links in as much of a path as exists.
func resolve(path string) string {
	path, _ = filepath.Abs(path)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if filepath.Dir(path) == path {
		return path
	}
	return locate(path)
}

func sameContents(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA != nil || errB != nil || !infoA.Mode().IsRegular() || infoA.Size() != infoB.Size() {
		return false
	}
	first, errA := os.ReadFile(a)
	second, errB := os.ReadFile(b)
	return errA == nil && errB == nil && bytes.Equal(first, second)
}

func failed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot make a scratch copy, which check needs to leave your files alone (TMPDIR says where it goes): %w", err)
}
