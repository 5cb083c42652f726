package eval

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/userfile"
)

func isMagic(source string) bool { return strings.HasPrefix(strings.TrimSpace(source), "%%") }

// runMagic runs a cell that starts with "%%file NAME": it writes the rest of the
// cell to that file.
func (s *Session) runMagic(name, source string) error {
	source = strings.TrimLeft(source, " \t\r\n")
	at := grammar.Start(name, source)
	header, content, _ := strings.Cut(source, "\n")
	command, target, _ := strings.Cut(strings.TrimSpace(header), " ")
	target = strings.Trim(target, ` "`)
	if command != "%%file" && command != "%%writefile" || target == "" {
		return grammar.Errorf(at, "a cell that starts with %%%% names the file to write, as in: %%%%file arena.py")
	}
	if !strings.HasSuffix(content, "\n") {
		content += "\n"
	}
	return interp.Placed(at, writeSource(s.path(target), content))
}

func writeSource(path, content string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot make the folder of %s: %w", path, errors.Unwrap(err))
	}
	if err := userfile.Write(path, []byte(content)); err != nil {
		return err
	}
	if strings.HasPrefix(content, "#!") {
		return os.Chmod(path, 0o755)
	}
	return nil
}
