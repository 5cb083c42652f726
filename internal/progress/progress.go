// Package progress turns the reports of a long run into one line that changes,
// for a terminal or a notebook cell.
package progress

import (
	"context"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// patience keeps quick runs from flickering.
	patience = time.Second
	interval = 250 * time.Millisecond
	// A run that seems to need longer than outOfReach gets a warning, once its pace has settled.
	outOfReach, adviceAfter = 2 * time.Hour, 3 * time.Second
	// A line that wraps in a terminal cannot be written over.
	width, mostOfItem = 79, 24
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

	mu     sync.Mutex
	latest egta.Progress
	// item describes the one of several runs that is under way, or is nil.
	item    func() string
	since   time.Time
	drawn   bool
	stopped bool
	// advised says that the run has been called out of reach.
	advised bool
}

// Start returns a context under which runs report to a new Meter.
func Start(ctx context.Context, display Display) (context.Context, *Meter) {
	m := &Meter{display: display, stop: make(chan struct{}), since: time.Now()}
	go m.tick()
	return egta.WithProgress(wording.WithWarnings(context.WithValue(ctx, meterKey{}, m), m.showWarning), m.report), m
}

type meterKey struct{}

// Items returns the function that tells the context's Meter, if it has one, which of
// several runs is under way. The Meter calls item from a goroutine of its own.
func Items(ctx context.Context) func(item func() string) {
	m, ok := ctx.Value(meterKey{}).(*Meter)
	if !ok {
		return func(func() string) {}
	}
	return func(item func() string) {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.item, m.latest = item, egta.Progress{}
	}
}

// showWarning uses the display if that has a Warn method, and otherwise standard error.
func (m *Meter) showWarning(line string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.warn(line)
}

func (m *Meter) warn(line string) {
	if m.drawn {
		m.display.Erase()
		m.drawn = false
	}
	if display, ok := m.display.(interface{ Warn(line string) }); ok {
		display.Warn(line)
	} else {
		fmt.Fprint(os.Stderr, line)
	}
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
		if !m.advised && elapsed >= adviceAfter && m.latest.SecondsLeft > outOfReach.Seconds() {
			m.advised = true
			m.warn("warning: " + advice(m.latest) + "\n")
		}
		line := describe(m.latest, elapsed)
		if m.item != nil {
			line = markup.Clip("["+markup.Clip(m.item(), mostOfItem)+"] "+line, width)
		}
		m.display.Draw(line)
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
	m.latest, m.since, m.drawn, m.advised = egta.Progress{}, time.Now(), false, false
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
	queries, rest := p.Method+": "+wording.Count(p.Queries, "query", "queries"), ""
	if p.Bound > 0 {
		rest = fmt.Sprintf(", %s ≤ %s", targetName(p), wording.AtMost(p.Bound))
	}
	if rest += ", " + elapsed.String(); p.SecondsLeft > 0 {
		rest += ", up to " + roughly(p.SecondsLeft) + " left"
	}
	if line := queries + ", " + wording.Thousands(p.Undecided) + " undecided" + rest; p.Undecided > 0 && utf8.RuneCountInString(line) <= width {
		return line
	}
	return queries + rest
}

func targetName(p egta.Progress) string {
	if p.Method == "gs" || p.Method == "psp" || p.Method == "rank" {
		return "epsilon"
	}
	return "regret"
}

func advice(p egta.Progress) string {
	sentences := []string{fmt.Sprintf("at this pace, %s may need about %s more.", p.Method, roughly(p.SecondsLeft))}
	if p.InAnHour > 0 {
		sentences = append(sentences, fmt.Sprintf("An hour would buy about %s=%.2g.", targetName(p), p.InAnHour))
	}
	return strings.Join(append(sentences, "An interrupt gives what is known so far."), " ")
}

// roughly gives a time to two digits at most, in a unit that suits it.
func roughly(seconds float64) string {
	amount, unit := seconds, "second"
	for _, larger := range []struct {
		name    string
		seconds float64
	}{{"minute", 60}, {"hour", 3600}, {"day", 86400}, {"year", 365 * 86400}} {
		if seconds >= 1.5*larger.seconds {
			amount, unit = seconds/larger.seconds, larger.name
		}
	}
	if amount >= 1e6 {
		return fmt.Sprintf("%.0e years", amount)
	}
	amount, _ = strconv.ParseFloat(strconv.FormatFloat(max(1, math.Round(amount)), 'g', 2, 64), 64)
	return wording.Count(int(amount), unit, unit+"s")
}
