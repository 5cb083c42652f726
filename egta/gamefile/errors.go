package gamefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
)

var errFolder = errors.New("this is a folder, not a file")

// plain strips the system call and the path, which callers name themselves.
func plain(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		return linkError.Err
	}
	return err
}

// errorAt names the line that holds an offset of text.
func errorAt(text string, offset int, format string, args ...any) error {
	line := 1 + strings.Count(text[:min(offset, len(text))], "\n")
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}

// quote shows a value from a file, cut short if it is long.
func quote(value string) string {
	const most = 60
	if len(value) > most {
		value = strings.ToValidUTF8(value[:most], "") + "…"
	}
	return strconv.Quote(value)
}
