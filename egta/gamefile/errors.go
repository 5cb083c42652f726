package gamefile

import (
	"fmt"
	"strconv"
	"strings"
)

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

// asDamage, when deferred, turns a library's panic on a bad file into an error.
func asDamage(err *error, format string) {
	if recover() != nil {
		*err = fmt.Errorf("the %s is damaged", format)
	}
}
