// Package userfile reads users' files up to a limit and replaces them in one
// step, with errors in plain words.
package userfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Read returns a file's contents, or an error if it holds more than limit bytes.
func Read(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, failed("read", path, err)
	}
	defer file.Close()
	return ReadFrom(path, file, limit)
}

// ReadFrom is Read for a stream. The name is for errors.
func ReadFrom(name string, r io.Reader, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return nil, failed("read", name, err)
	}
	if len(data) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", name, limit>>20)
	}
	return data, nil
}

// Write leaves either the old contents or the new, whatever goes wrong. It
// follows a symbolic link, and keeps the permissions of an existing file.
func Write(path string, data []byte) error {
	target, old, err := resolve(path)
	if err != nil {
		return failed("write", path, err)
	}
	draft, err := draftBeside(target)
	if err != nil {
		return failed("write", path, err)
	}
	if old != nil {
		// Some file systems have no permissions to set.
		_ = draft.Chmod(old.Mode().Perm())
	}
	if err = fill(draft, data); err == nil {
		err = os.Rename(draft.Name(), target)
	}
	if err != nil {
		os.Remove(draft.Name())
		return failed("write", path, err)
	}
	return nil
}

// Writable says why Write would fail, before a long run is spent on the contents.
func Writable(path string) error {
	target, _, err := resolve(path)
	if err != nil {
		return failed("write", path, err)
	}
	draft, err := draftBeside(target)
	if err != nil {
		return failed("write", path, err)
	}
	draft.Close()
	return os.Remove(draft.Name())
}

// Same says whether two paths lead to one existing file.
func Same(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// resolve finds the file that a path leads to. Its info is nil if it is new.
func resolve(path string) (string, fs.FileInfo, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path, nil, nil
	case err != nil:
		return "", nil, err
	case !info.Mode().IsRegular():
		return "", nil, errors.New("it is not an ordinary file")
	case info.Mode().Perm()&0o200 == 0:
		return "", nil, errors.New("it is read-only")
	}
	target, err := filepath.EvalSymlinks(path)
	return target, info, err
}

func draftBeside(target string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(target), ".nashbook-"+rand.Text())
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		err = errors.New("its folder does not exist")
	}
	return draft, err
}

func fill(file *os.File, data []byte) error {
	_, err := file.Write(data)
	if err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return err
}

// failed drops the name of the system call, and of any draft, from an error.
func failed(action, path string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot %s %s: %w", action, path, err)
}
