package wording

import (
	"context"
	"fmt"
	"os"
)

type warningsKey struct{}

// WithWarnings returns a context under which Warn gives its lines to show.
func WithWarnings(ctx context.Context, show func(line string)) context.Context {
	return context.WithValue(ctx, warningsKey{}, show)
}

// Warn shows a warning at once, while a run goes on. By default it goes to standard error.
func Warn(ctx context.Context, message string) {
	line := "warning: " + message + "\n"
	if show, ok := ctx.Value(warningsKey{}).(func(string)); ok {
		show(line)
	} else {
		fmt.Fprint(os.Stderr, line)
	}
}
