package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/internal/progress"
)

// A printer writes results to standard output and progress to standard error.
type printer struct {
	meter *progress.Meter
	stop  context.CancelFunc
	err   error
	// started says that something was printed, and spacious that it wants an
	// empty line after it.
	started, spacious bool
}

// newPrinter's context ends if standard output cannot be written.
func newPrinter(ctx context.Context) (context.Context, *printer) {
	p := &printer{}
	ctx, p.stop = context.WithCancel(ctx)
	ctx, p.meter = progress.Start(ctx, progressDisplay())
	return ctx, p
}

func (p *printer) json(output eval.Output) {
	p.print(string(output.JSON()), false)
	if warning := output.Warning(); warning != "" {
		p.meter.Aside(func() { fmt.Fprintln(os.Stderr, warning) })
	}
}

func (p *printer) narrate(text string) { p.print(text, true) }

func (p *printer) value(output eval.Output) {
	text := strings.TrimRight(output.Text(), "\n")
	p.print(text, strings.Contains(text, "\n"))
}

func (p *printer) print(text string, spacious bool) {
	if p.started && (spacious || p.spacious) {
		text = "\n" + text
	}
	p.started, p.spacious = true, spacious
	p.meter.Aside(func() {
		if _, err := fmt.Println(text); err != nil {
			p.err = fmt.Errorf("cannot write to standard output: %w", errors.Unwrap(err))
			p.stop()
		}
	})
}

func (p *printer) close() error {
	p.meter.Stop()
	p.stop()
	return p.err
}

func progressDisplay() progress.Display {
	if info, err := os.Stderr.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
		return &terminalLine{}
	}
	return &logLines{last: time.Now()}
}

// A terminalLine is written over in place. It uses spaces, which unlike escape
// codes work on every console.
type terminalLine struct{ width int }

func (t *terminalLine) Draw(line string) {
	t.width = max(t.width, utf8.RuneCountInString(line))
	fmt.Fprintf(os.Stderr, "\r%-*s", t.width, line)
}

func (t *terminalLine) Erase() { fmt.Fprintf(os.Stderr, "\r%*s\r", t.width, "") }

// logLines adds a line now and then, for a file or a pipe.
type logLines struct{ last time.Time }

func (l *logLines) Draw(line string) {
	if time.Since(l.last) >= 10*time.Second {
		l.last = time.Now()
		fmt.Fprintln(os.Stderr, line)
	}
}

func (*logLines) Erase() {}
