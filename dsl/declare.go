// Package dsl turns a game declaration in the Nashbook language into a
// conditional game, which the algorithms of package egta can sample.
//
// Compile reads a declaration from text. Declare takes one that is already
// parsed, with the names around it. docs/games.md describes the language.
package dsl

import (
	"errors"

	"github.com/nashbook/nashbook/dsl/internal/compile"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

// Env is what a declaration needs from around it. Either field may be nil.
//
// Values are float64, string, bool, []any, map[string]any (a record),
// *dist.Distribution and *grammar.Function.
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
	// Command is the program and its arguments.
	Command []string
	// Options come from the simulator line, and Configuration holds the
	// parameters of the game.
	Options, Configuration map[string]any
	// Store is the file that keeps the answers, or empty.
	Store string
}

// Compile declares the one game in a source text, at its default parameters.
// The game can use the constants and functions above it. Other statements are
// not run. A game with a simulator line needs Declare.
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
	return Declare(declaration, Env{Lookup: compile.Constants(above, declaration)})
}

// Declare makes the game of a declaration, at its default parameters. An error
// in the declaration is a *grammar.Error.
func Declare(declaration *grammar.Game, env Env) (*Game, error) {
	t := &template{declaration, compile.Capture(declaration, env.Lookup), env.Simulate}
	return t.instantiate(nil)
}

// A template is what all the instances of a game have in common.
type template struct {
	declaration *grammar.Game
	outer       map[string]any
	simulate    func(Simulator) (game.Conditional, error)
}

func (t *template) instantiate(settings map[string]any) (*Game, error) {
	instance, err := compile.Game(t.declaration, t.outer, settings)
	if err != nil {
		return nil, err
	}
	g := &Game{template: t, settings: settings, instance: instance, limits: new(lazyLimits)}
	program := instance.Program
	if program == nil {
		g.sampler = instance.Circuit.Sampler()
		return g, nil
	}
	if t.simulate == nil {
		return nil, grammar.Errorf(program.At, "nothing here can run a simulator; declare the game with dsl.Declare and an Env that has Simulate")
	}
	g.sampler, err = t.simulate(Simulator{instance.Shape, instance.Range, program.Command, program.Options, g.Parameters(), program.Store})
	if err != nil {
		return nil, grammar.Errorf(program.At, "%w", err)
	}
	return g, nil
}
