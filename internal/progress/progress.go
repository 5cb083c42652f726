// Package progress turns the reports of a long run into one line that changes,
// for a terminal or a notebook cell.
package progress

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// patience keeps quick runs from flickering.
	patience = time.Second
	interval = 250 * time.Millisecond
)

// A Display shows one line at a time.
type Display interface {
	// Draw replaces the line, if there is one.
	Draw(line string)
	// Erase removes the line that was drawn.
	Erase()
}

// A Meter keeps a Display up to date from a goroutine of its own, so the clock
// moves even while a slow simulator reports nothing.
type Meter struct {
	display Display
	stop    chan struct{}

	mu      sync.Mutex
	latest  egta.Progress
	since   time.Time
	drawn   bool
	stopped bool
}

// Start returns a context under which runs report to a new Meter.
func Start(ctx context.Context, display Display) (context.Context, *Meter) {
	m := &Meter{display: display, stop: make(chan struct{}), since: time.Now()}
	go m.tick()
	return egta.WithProgress(context.WithValue(ctx, meterKey{}, m), m.report), m
}

type meterKey struct{}

// Warn shows a warning at once, while the run goes on: on the context's display if
// that has a Warn method, and otherwise on standard error.
func Warn(ctx context.Context, message string) {
	line := "warning: " + message + "\n"
	if m, ok := ctx.Value(meterKey{}).(*Meter); ok {
		m.mu.Lock()
		defer m.mu.Unlock()
		if m.drawn {
			m.display.Erase()
			m.drawn = false
		}
		if display, ok := m.display.(interface{ Warn(line string) }); ok {
			display.Warn(line)
			return
		}
	}
	fmt.Fprint(os.Stderr, line)
}

func (m *Meter) report(p egta.Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.latest = p
}

func (m *Meter) tick() {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-m.stop:
			return
		case <-ticker.C:
			m.draw()
		}
	}
}

func (m *Meter) draw() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if elapsed := time.Since(m.since); elapsed >= patience && !m.stopped {
		m.display.Draw(describe(m.latest, elapsed))
		m.drawn = true
	}
}

// Aside erases the line, calls write, and starts the clock again.
func (m *Meter) Aside(write func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.drawn {
		m.display.Erase()
	}
	write()
	m.latest, m.since, m.drawn = egta.Progress{}, time.Now(), false
}

// Stop erases the line for good. Call it once.
func (m *Meter) Stop() {
	m.Aside(func() { m.stopped = true })
	close(m.stop)
}

func describe(p egta.Progress, elapsed time.Duration) string {
	elapsed = elapsed.Truncate(time.Second)
	if p.Method == "" {
		return fmt.Sprintf("running: %s", elapsed)
	}
	return fmt.Sprintf("%s: %s, %s undecided, %s",
		p.Method, wording.Count(p.Queries, "query", "queries"), wording.Thousands(p.Undecided), elapsed)
}
