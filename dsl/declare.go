// Package dsl turns a game declaration in the Nashbook language into a
// conditional game, which the algorithms of package egta can sample.
//
// Compile reads a declaration from text. Declare takes one that is already
// parsed, with the names around it. docs/declarations.md describes the language.
package dsl

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"

	"github.com/nashbook/nashbook/dsl/internal/compile"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// Env is what a declaration needs from around it. Either field may be nil.
//
// Values are float64, string, bool, []any, map[string]any (a record),
// *frame.Frame, *dist.Distribution and *grammar.Function.
type Env struct {
	// Lookup gives the value of a name. It is called only during Declare, so
	// later changes never reach the game.
	Lookup func(name string) (any, bool)
	// Simulate makes the game of a simulator line. It is called for each
	// instance, and should start no program before the first sample.
	Simulate func(Simulator) (game.Conditional, error)
}

// A Simulator describes the program that gives a game's utilities.
type Simulator struct {
	Shape *game.Shape
	Range game.Range
	// Command is the program and its arguments. It is empty for a game that has only a
	// store, whose plays are made elsewhere. Name is then the game's.
	Command []string
	Name    string
	// Options come from the simulator line, and Configuration holds the
	// parameters of the game.
	Options, Configuration map[string]any
	// Store is the file that keeps the answers, or empty.
	Store string
	// Values is nil unless some strategies are points of intervals. It then has, for each such role,
	// the float64 or the map[string]any that each strategy stands for. A game with intervals asks for
	// a simulator for each list of strategies that it tries, and for one that it never samples.
	Values [][]any
	// Former is the same simulator as release 0.1.0 described it, where that differs
	// and there is a store. It computed 0.1 * 3 outside a game as 0.30000000000000004,
	// and its stores know their answers by such numbers.
	Former *Simulator
}

// Compile declares the one game in a source text, at its default parameters.
// The game can use the functions above it, and the assignments that need only
// numbers, text, lists, frames and distributions. Other statements are not run.
// A game with a simulator line needs Declare.
func Compile(source string) (*Game, error) {
	file, err := grammar.Parse("source", source)
	if err != nil {
		return nil, err
	}
	var declaration *grammar.Game
	var above []grammar.Statement
	for i, statement := range file.Statements {
		g, ok := statement.(*grammar.Game)
		if ok && declaration != nil {
			return nil, grammar.Errorf(g, "this is a second game; compile each game from a source of its own")
		} else if ok {
			declaration, above = g, file.Statements[:i]
		}
	}
	if declaration == nil {
		return nil, errors.New("the source declares no game; write one as: game NAME { … }")
	}
	return Declare(declaration, Env{Lookup: constants(above)})
}

// maxSteps bounds the work on the statements above a game.
const maxSteps = 30_000_000

// constants runs assignments and defines functions as a cell would. An assignment
// that fails is an error only where its name is used.
func constants(statements []grammar.Statement) func(name string) (any, bool) {
	variables, spent := map[string]value.Value{}, 0
	e := &interp.Interpreter{Ctx: context.Background(), Library: pure.Library, Variables: variables, Spend: func(steps int) error {
		if spent += steps; spent > maxSteps {
			return fmt.Errorf("the statements above the game are too large: they take more than %s steps", wording.Thousands(maxSteps))
		}
		return nil
	}}
	for _, statement := range statements {
		switch s := statement.(type) {
		case *grammar.Function:
			variables[s.Name] = value.Of(s)
		case *grammar.Assignment:
			v, err := e.Value(s.Value, nil)
			if err != nil {
				v = interp.Failure{Err: err}
			}
			variables[s.Name] = v
		}
	}
	return func(name string) (any, bool) {
		v, ok := variables[name]
		return v, ok
	}
}

// Declare makes the game of a declaration, at its default parameters. An error
// in the declaration is a *grammar.Error.
func Declare(declaration *grammar.Game, env Env) (*Game, error) {
	return DeclareContext(context.Background(), declaration, env)
}

// DeclareContext is Declare, which gives up with ctx's error once ctx ends.
func DeclareContext(ctx context.Context, declaration *grammar.Game, env Env) (*Game, error) {
	t := &template{declaration, compile.Capture(declaration, env.Lookup), env.Simulate}
	return t.instantiate(ctx, nil)
}

// A template is what all the instances of a game have in common.
type template struct {
	declaration *grammar.Game
	outer       map[string]value.Value
	simulate    func(Simulator) (game.Conditional, error)
}

func (t *template) instantiate(ctx context.Context, settings map[string]value.Value) (*Game, error) {
	return t.list(ctx, settings, compile.Listing{})
}

// lister makes the ordinary games of some strategies that take the place of unlisted ones. It keeps
// the last, since each call that takes a result asks for that result's.
func (t *template) lister(settings map[string]value.Value) func(compile.Listing) (game.Conditional, error) {
	var mutex sync.Mutex
	var last compile.Listing
	var kept *Game
	return func(l compile.Listing) (game.Conditional, error) {
		mutex.Lock()
		defer mutex.Unlock()
		if kept == nil || !reflect.DeepEqual(l, last) {
			g, err := t.list(context.Background(), settings, l)
			if err != nil {
				return nil, err
			}
			kept, last = g, l
		}
		return kept, nil
	}
}

func (t *template) list(ctx context.Context, settings map[string]value.Value, listing compile.Listing) (*Game, error) {
	instance, err := listing.Game(ctx, t.declaration, t.outer, settings)
	if err != nil {
		return nil, err
	}
	list := t.lister(settings)
	switch space := instance.Space.(type) {
	case *unlisted.Network:
		space.List = func(routes [][]unlisted.Route) (game.Conditional, error) {
			return list(compile.Listing{Routes: routes})
		}
	case *unlisted.Simulated:
		space.List = func(points [][]unlisted.Point) (game.Conditional, error) {
			return list(compile.Listing{Points: points})
		}
	}
	g := &Game{template: t, settings: settings, instance: instance, limits: new(lazyLimits)}
	program := instance.Program
	if instance.Circuit != nil {
		g.sampler = instance.Circuit.Sampler()
	}
	if program == nil {
		g.remembered = sync.OnceValue(func() memory.Memory { return memory.InProcess(g) })
		return g, nil
	}
	if t.simulate == nil {
		return nil, grammar.Errorf(program.At, "nothing here can run a simulator; declare the game with dsl.Declare and an Env that has Simulate")
	}
	simulator := simulatorOf(instance)
	if program.Command == nil {
		simulator.Name = t.declaration.Name
	} else if program.Store != "" && instance.Space == nil && listing.Points == nil {
		simulator.Former = t.former(ctx, settings)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	g.sampler, err = t.simulate(*simulator)
	if err != nil {
		return nil, grammar.Errorf(program.At, "%w", err)
	}
	return g, nil
}

func simulatorOf(instance *compile.Instance) *Simulator {
	p := instance.Program
	return &Simulator{Shape: instance.Shape, Range: instance.Range, Command: p.Command, Options: p.Options, Configuration: clone(instance.Parameters), Store: p.Store, Values: p.Values}
}
