// Package bridge is the Go side of the Python package, which is in python/.
//
// Python starts the program and sends it requests, which run side by side. Each
// gets any number of events (progress, warnings and a cell's displays) and then
// one reply. Numbers, text, lists, records and frames cross as copies. Any other
// value stays here, and Python holds its number until it releases it.
//
// A request becomes a syntax tree, never source text, and runs as a statement of
// the language does. So Python's calls give the same numbers and the same errors.
package bridge

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/hosting"
	"github.com/nashbook/nashbook/internal/progress"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Language is what the bridge needs of package eval.
type Language struct {
	Library interp.Library
	Run     func(context.Context, Job) error
	Explain func(error) string
	Editor  func(variables map[string]value.Value) Editor
}

// An Editor helps with source that is being written. Its offsets are in bytes.
type Editor interface {
	Complete(source string, cursor int) (matches []string, start, end int)
	Inspect(source string, cursor int) (text string, found bool)
}

// A Job is statements to run in a new session.
type Job struct {
	Dir        string
	Replay     bool
	Statements []grammar.Statement
	// Variables are those that the session starts with, and it adds to them.
	Variables map[string]value.Value
	Adopt     Adopt
	Show      func(value.Value, Output)
}

// Adopt gives the game of a simulator, which it opens with the options Host and Warn.
type Adopt func(open func(*hosting.Program, func(warning string)) (*simulator.Game, error)) (game.Conditional, error)

// An Output is the display of a bare expression.
type Output interface {
	SimpleRender() map[string]any
	Warning() string
}

type server struct {
	Language
	objects objects
	pools   pools

	writing sync.Mutex
	out     io.Writer
	// running holds the function that interrupts each request, by its ID.
	running sync.Map
	busy    sync.WaitGroup
}

// grace is how long requests have to stop once Python has gone.
const grace = 2 * time.Second

// Serve answers requests until the input ends or ctx is cancelled.
func Serve(ctx context.Context, in io.Reader, out io.Writer, language Language) error {
	s := &server{Language: language, out: out}
	s.send(&message{Header: map[string]any{"version": wording.Release}})
	ctx, stop := context.WithCancelCause(ctx)
	stopped := make(chan error, 1)
	go func() {
		stop(s.receive(ctx, bufio.NewReaderSize(in, 1<<16)))
		s.busy.Wait()
		stopped <- s.pools.close()
	}()
	<-ctx.Done()
	var err error
	select {
	case err = <-stopped:
	case <-time.After(grace):
	}
	if cause := context.Cause(ctx); !errors.Is(cause, io.EOF) {
		return cause
	}
	return err
}

func (s *server) receive(ctx context.Context, in io.Reader) error {
	for {
		r := &request{server: s, variables: map[string]value.Value{}}
		var err error
		if r.data, err = readMessage(in, &r.question); err != nil {
			return err
		}
		if r.Environment != nil {
			setEnvironment(r.Environment)
		}
		s.objects.release(r.Release)
		if r.Op == "interrupt" {
			if interrupt, ok := s.running.Load(r.ID); ok {
				interrupt.(context.CancelFunc)()
			}
			continue
		}
		ctx, interrupt := context.WithCancel(context.WithValue(ctx, requestKey{}, r))
		s.running.Store(r.ID, interrupt)
		s.busy.Go(func() {
			defer s.running.Delete(r.ID)
			defer interrupt()
			r.answer(ctx)
		})
	}
}

// setEnvironment lets simulators inherit what Python has set since this process began.
func setEnvironment(variables map[string]string) {
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if _, kept := variables[name]; !kept {
			_ = os.Unsetenv(name) // only a name that is not valid fails
		}
	}
	for name, text := range variables {
		_ = os.Setenv(name, text)
	}
}

func (s *server) send(m *message) {
	s.writing.Lock()
	defer s.writing.Unlock()
	_ = m.write(s.out) // if Python has gone, the input ends too
}

// A request is a question that is being answered.
type request struct {
	*server
	question
	// data holds the columns and arrays that the question's values point into.
	data      []byte
	variables map[string]value.Value
	reply     message

	// sampled is the simulator that it sampled last. The mutex of pools guards it.
	sampled *pooled
	warned  sync.Map
}

type requestKey struct{}

func (r *request) answer(ctx context.Context) {
	r.reply.Header = map[string]any{"id": r.ID}
	ctx, meter := progress.Start(ctx, r)
	err := r.perform(ctx)
	if settled := r.pools.settle(ctx, r); err == nil {
		err = settled
	}
	meter.Stop()
	if err != nil {
		r.reply.Header["error"] = r.describe(err)
	}
	r.send(&r.reply)
}

func (r *request) perform(ctx context.Context) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("this is a fault in Nashbook, not in your program; please report it (%v)", cause)
		}
	}()
	operation, known := operations[r.Op]
	if !known {
		return fmt.Errorf("the Python package asked for %q, which this program does not know; install the two together", r.Op)
	}
	return operation(r, ctx)
}

// describe gives an error's text, and what Python needs to choose its exception.
func (r *request) describe(err error) map[string]any {
	text := r.Explain(err)
	if placed, ok := errors.AsType[*grammar.Error](err); ok && placed.Pos == (grammar.Pos{}) {
		text = strings.TrimPrefix(err.Error(), placed.Pos.Location()+": ") // Python's traceback has the place
	}
	description := map[string]any{"text": text, "interrupted": errors.Is(err, context.Canceled)}
	if fault, ok := errors.AsType[*simulator.Fault](err); ok {
		description["fault"] = map[string]any{"profile": fault.Profile, "seed": fault.Seed}
	}
	return description
}

func (r *request) event(kind string, content any) {
	r.send(&message{Header: map[string]any{"id": r.ID, "event": kind, "content": content}})
}

// Draw, Erase and Warn make a request a progress.Display.
func (r *request) Draw(line string) { r.event("progress", line) }
func (r *request) Erase()           { r.event("progress", "") }

func (r *request) Warn(line string) {
	text := strings.TrimSpace(strings.TrimPrefix(line, "warning: "))
	if _, repeated := r.warned.LoadOrStore(text, true); !repeated && text != "" {
		r.event("warning", text)
	}
}
