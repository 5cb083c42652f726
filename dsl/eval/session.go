// Package eval runs programs in the Nashbook language. The command line, the
// notebook runner and the kernel all use its Session.
package eval

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/bridge"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/progress"
	"github.com/nashbook/nashbook/internal/scratch"
	"github.com/nashbook/nashbook/internal/wording"
)

// Options configure a session.
type Options struct {
	// Dir is the folder that paths are relative to. Empty means the working
	// directory.
	Dir string
	// Set maps names to source text. Each replaces the first assignment to that
	// name, and the default of every game parameter of that name.
	Set map[string]string
	// Replay answers simulator queries from stores alone, and starts no program.
	Replay bool
	// Scratch leaves the user's files as they are. What the program writes, stores
	// included, goes to a temporary folder, where the program and its simulators
	// find it until the session is closed.
	Scratch bool
}

// A Session holds the variables of a notebook or a program. It is not safe for
// concurrent use.
type Session struct {
	options    Options
	variables  map[string]value.Value
	settings   settings
	simulators simulators
	scratch    scratch.Space
	// adopt, if set, takes over the session's simulators, and ends their processes.
	adopt bridge.Adopt
}

// NewSession returns a session with no variables. Close it when done.
func NewSession(options Options) *Session {
	return &Session{options: options, variables: map[string]value.Value{}, settings: newSettings(options.Set)}
}

// Close stops the simulators that the session started.
func (s *Session) Close() error { return cmp.Or(s.simulators.close(), s.scratch.Close()) }

// Run executes a cell or a file, and calls show with the value of each bare
// expression. name is the file name that errors give. What ran before an error
// keeps its effect. Cancelling ctx interrupts the run with ctx's error.
func (s *Session) Run(ctx context.Context, name, source string, show func(Output)) error {
	err := s.run(ctx, name, source, show)
	if placed, ok := errors.AsType[*grammar.Error](err); ok {
		placed.Cause = s.scratch.WithUsersPaths(placed.Cause)
	}
	return err
}

func (s *Session) run(ctx context.Context, name, source string, show func(Output)) error {
	if isMagic(source) {
		return s.runMagic(name, source)
	}
	file, err := grammar.Parse(name, source)
	if err != nil {
		return err
	}
	for _, statement := range file.Statements {
		if err := cmp.Or(s.execute(ctx, statement, show), s.simulators.settle(ctx)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) execute(ctx context.Context, statement grammar.Statement, show func(Output)) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = grammar.Errorf(statement, "%w (%v)", errInternal, cause)
		}
	}()
	ctx, halt := context.WithCancel(ctx)
	defer halt()
	h := &host{session: s, halt: halt, running: progress.Items(ctx)}
	e := &interp.Interpreter{Ctx: ctx, Library: library, Variables: s.variables, Host: h}
	if err := interp.Placed(statement, ctx.Err()); err != nil {
		return err
	}
	switch statement := statement.(type) {
	case *grammar.Show:
		var v value.Value
		e.Sweep = sweepIn(statement.Value)
		if v, err = e.Eval(statement.Value, nil); err == nil && v != nil {
			if show(Output{v, h.caveat}); !e.Cut {
				h.partial = nil
			}
		}
	case *grammar.Assignment:
		e.Sweep = sweepIn(statement.Value)
		if err = s.assign(e, statement); err == nil && h.fault != nil {
			return fmt.Errorf("%w\n%s holds what the run had found by then.", h.fault, statement.Name) //nolint:staticcheck // a second sentence
		}
	case *grammar.Function:
		s.variables[statement.Name] = value.Of(statement)
	case *grammar.Game:
		err = s.declare(ctx, statement)
	}
	if h.partial != nil && show != nil {
		show(Output{h.partial, ""})
	}
	// A run that was interrupted, or met a fault, still gives its result, but
	// nothing may follow it.
	return cmp.Or(h.fault, err, interp.Placed(statement, ctx.Err()))
}

// sweepIn finds the comprehension of [… for …] or table([… for …]). Part of those
// is still right, as part of a sum or a mean would not be.
func sweepIn(e grammar.Expr) *grammar.Comprehension {
	if call, ok := e.(*grammar.Call); ok && len(call.Arguments) == 1 {
		if name, ok := call.Callee.(*grammar.Name); ok && name.Name == "table" {
			e = call.Arguments[0].Value
		}
	}
	sweep, _ := e.(*grammar.Comprehension)
	return sweep
}

func (s *Session) interpreter(ctx context.Context) *interp.Interpreter {
	return &interp.Interpreter{Ctx: ctx, Library: library, Variables: s.variables, Host: &host{session: s, halt: func() {}, running: progress.Items(ctx)}}
}

// A host is the session as the built-ins of one statement see it.
type host struct {
	session *Session
	halt    context.CancelFunc
	running func(item func() string)
	fault   error
	caveat  string
	// partial is what an interrupted run had found, until it has been shown.
	partial value.Value
}

func (h *host) Running(item func() string) { h.running(item) }

func (h *host) Interrupted(partial value.Value) { h.partial = partial }

func (h *host) Halt(fault error) {
	h.fault = cmp.Or(h.fault, fault)
	h.halt()
}

func (h *host) Caution(caveat string) {
	switch {
	case strings.Contains(h.caveat, caveat):
	case strings.HasPrefix(h.caveat, wording.EstimatesOpening) && strings.HasPrefix(caveat, wording.EstimatesOpening):
		h.caveat = wording.EstimatesOpening + ", so this describes the estimates and not the true games. For a guarantee, use learn, search or certify."
	default:
		h.caveat = strings.TrimSpace(h.caveat + " " + caveat)
	}
}

var errInternal = errors.New("this is a fault in Nashbook, not in your program; please report it")

// Explain gives an error as users see it: FILE:LINE:COLUMN: cause, and then the
// line with a caret.
func Explain(err error) string {
	var placed *grammar.Error
	if !errors.As(err, &placed) {
		return err.Error()
	}
	headline, detail, _ := strings.Cut(err.Error(), "\n")
	return strings.TrimRight(fmt.Sprintf("%s\n%s\n%s", headline, placed.Excerpt(), detail), "\n")
}
