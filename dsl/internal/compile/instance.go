package compile

import (
	"errors"
	"math"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

// An Instance is a game with values for its parameters.
type Instance struct {
	Shape *game.Shape
	Range game.Range
	// Inferred is the range that is proved to hold every utility of a Circuit.
	Inferred game.Range
	// Stated is nil, or has for each role the limits that its range and sd lines give.
	Stated []game.Limits
	// Outcomes has the limits that are stated for outcomes. Their formulas are in the Circuit.
	Outcomes   []game.Outcome
	Parameters map[string]any
	// One of Circuit and Program is set.
	Circuit *circuit.Circuit
	Program *Program
}

// A Program is what the simulator and store lines say.
type Program struct {
	At      grammar.Node
	Command []string
	Options map[string]any
	Store   string
}

// Game compiles a declaration, given the names that Capture found for it and
// the parameters that are not to have their defaults.
func Game(g *grammar.Game, outer, settings map[string]any) (*Instance, error) {
	apart, spent := map[int]bool{}, 0
	for {
		c := newCompiler(g, outer)
		c.apart = apart
		var instance *Instance
		err := c.attempt(func() {
			c.Spend(spent)
			instance = c.instance(g, settings)
		})
		if !errors.Is(err, errKeepApart) {
			return instance, err
		}
		spent = c.Spent()
	}
}

func (c *compiler) instance(g *grammar.Game, settings map[string]any) *Instance {
	c.lines = sortLines(g)
	instance := &Instance{Parameters: c.setParameters(g, settings), Shape: c.declareRoles(g)}
	if c.bounds != nil {
		instance.Range = c.declaredRange()
	}
	if c.simulator != nil {
		instance.Program = c.program()
		return instance
	}
	if c.store != nil {
		fail(c.store, "a store keeps the answers of a simulator, but this game has none; remove this line")
	}
	c.Spend(10 * instance.Shape.Width())
	c.Layout, instance.Circuit = circuit.NewLayout(instance.Shape, c.apart), c.Circuit
	c.buildUtilities(g)
	inferred, err := c.Range()
	check(g, err)
	if instance.Inferred = inferred; c.bounds == nil {
		instance.Range = inferred
	}
	return instance
}

func (c *compiler) setParameters(g *grammar.Game, settings map[string]any) map[string]any {
	parameters := map[string]any{}
	for _, p := range g.Parameters {
		var v value
		if setting, ok := settings[p.Name]; ok {
			v = c.receive(setting, p)
		} else if p.Value == nil {
			fail(p, "the parameter %q needs a default, as in %[1]s = 2", p.Name)
		} else {
			v = c.eval(p.Value, nowhere)
		}
		c.parameters[p.Name], parameters[p.Name] = v, c.give(v, p)
	}
	return parameters
}

func (c *compiler) declaredRange() game.Range {
	end := func(e grammar.Expr) float64 { return c.constant(c.eval(e, nowhere), e, "each end of a range").Float() }
	r := game.Range{Lo: end(c.bounds.Lo), Hi: end(c.bounds.Hi)}
	if !(r.Lo < r.Hi) || math.IsInf(r.Width(), 0) {
		fail(c.bounds, "a range needs two finite ends, the lower one first, but this is %s", r)
	}
	return r
}

func (c *compiler) program() *Program {
	switch {
	case c.formula != nil:
		fail(c.formula, "the utilities of this game come from its simulator, so this line has no effect; remove one of the two")
	case c.bounds == nil:
		fail(c.simulator, "a game with a simulator needs bounds on its utilities; add a line such as: range 0, 1")
	}
	command, ok := c.eval(c.simulator.Command, nowhere).(*list)
	if !ok || len(command.items) == 0 {
		fail(c.simulator.Command, `a simulator is a list of a program and its arguments, as in: simulator ["python3", "arena.py"]`)
	}
	p := &Program{At: c.simulator, Options: map[string]any{}}
	p.Command = transform(c.elements(command, c.simulator), func(v value) string { return c.write(v, c.simulator.Command) })
	for _, option := range c.simulator.Options {
		if p.Options[option.Name] != nil {
			fail(option, "the option %q is given twice", option.Name)
		}
		p.Options[option.Name] = c.give(c.eval(option.Value, nowhere), option)
	}
	if c.store != nil {
		if p.Store, ok = c.spelling(c.eval(c.store.Path, nowhere)); !ok || p.Store == "" {
			fail(c.store.Path, `a store is the name of a file, as in: store "arena.db"`)
		}
	}
	return p
}
