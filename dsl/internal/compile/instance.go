package compile

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// An Instance is a game with values for its parameters.
type Instance struct {
	Shape *game.Shape
	Range game.Range
	// Inferred is the range that is proved to hold every utility of a Circuit.
	Inferred game.Range
	// Stated is nil, or has for each role the limits that its range and sd lines give.
	Stated []game.Limits
	// Total is nil, or the stated sum of all the players' utilities.
	Total *float64
	// Outcomes has the limits that are stated for outcomes. Their formulas are in the Circuit.
	Outcomes   []game.Outcome
	Parameters map[string]any
	Facilities []Facility
	// Routed says that the game lists routes, so that Shortcut may find a better one.
	Routed bool
	// Notes point out lines that may not mean what their author did.
	Notes []string
	// Space is nil where the shape lists every strategy.
	Space unlisted.Space
	// One of Circuit and Program is set, unless the Space holds the formulas.
	Circuit *circuit.Circuit
	Program *Program
}

// A Program is what the simulator and store lines say. It has no Command where
// the plays are made elsewhere.
type Program struct {
	At      grammar.Node
	Command []string
	Options map[string]any
	Store   string
	// Values is nil, or has what stands for each role's strategies in a request.
	Values [][]any
}

// Game compiles a declaration, given the names that Capture found for it and
// the parameters that are not to have their defaults.
func Game(ctx context.Context, g *grammar.Game, outer, settings map[string]value.Value) (*Instance, error) {
	return Listing{}.Game(ctx, g, outer, settings)
}

// A Listing is some strategies, to take the place of those that cannot be listed.
type Listing struct {
	// Routes has some for each role of a game with all_routes.
	Routes [][]unlisted.Route
	// Points has some for each role of a simulator that has intervals.
	Points [][]unlisted.Point
}

// Game is the function of that name, for the ordinary game of the listed strategies.
func (l Listing) Game(ctx context.Context, g *grammar.Game, outer, settings map[string]value.Value) (*Instance, error) {
	return l.compile(ctx, g, outer, settings, false)
}

func (l Listing) compile(ctx context.Context, g *grammar.Game, outer, settings map[string]value.Value, alwaysList bool) (*Instance, error) {
	apart, spent := map[int]bool{}, 0
	for {
		c := newCompiler(ctx, g, outer)
		c.apart, c.alwaysList, c.listing = apart, alwaysList, l
		var instance *Instance
		err := c.attempt(func() {
			c.Spend(spent)
			instance = c.instance(g, settings)
		})
		if c.Context = nil; ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if !errors.Is(err, errKeepApart) {
			return instance, err
		}
		spent = c.Spent()
	}
}

func (c *compiler) instance(g *grammar.Game, settings map[string]value.Value) *Instance {
	c.lines = sortLines(g)
	instance := &Instance{Parameters: c.setParameters(g, settings)}
	c.readFacilities()
	instance.Shape = c.declareRoles(g)
	instance.Facilities, instance.Routed = c.listFacilities(), c.routed
	c.stateLimits(instance)
	c.assignDefinitions()
	instance.Notes = slices.Concat(c.notes, c.sharedValues(g, instance.Shape), c.unseenValues(g))
	if c.simulator != nil || c.store != nil && c.formula == nil {
		instance.Program, instance.Space = c.program(), c.simulated(instance.Shape)
		instance.Program.Values = c.pointValues()
		return instance
	}
	if c.store != nil {
		fail(c.store, "a store keeps the answers of a simulator, but this game has none; remove this line, or the formulas if its plays are made elsewhere")
	}
	if c.hasTrips() {
		c.buildNetwork(g, instance, settings)
		return instance
	} else if c.isUnlisted() {
		c.buildUnlisted(g, instance)
		return instance
	}
	c.Spend(10 * instance.Shape.Width())
	c.Layout, instance.Circuit = circuit.NewLayout(instance.Shape, c.apart), c.Circuit
	c.buildUtilities(g)
	inferred, err := c.Range()
	check(g, err)
	if instance.Inferred = inferred; c.bounds == nil {
		instance.Range = rangeOfGame(instance.Range, inferred)
	}
	c.buildOutcomes()
	return instance
}

func (c *compiler) setParameters(g *grammar.Game, settings map[string]value.Value) map[string]any {
	parameters := map[string]any{}
	for _, p := range g.Parameters {
		var v value.Value
		if setting, ok := settings[p.Name]; ok {
			c.At = p
			v = c.lift(setting)
		} else if p.Value == nil {
			fail(p, "the parameter %q needs a default, as in %[1]s = 2", p.Name)
		} else {
			v = c.eval(p.Value, nowhere)
		}
		c.parameters[p.Name], parameters[p.Name] = v, c.give(v, p)
	}
	return parameters
}

func (c *compiler) program() *Program {
	if c.formula != nil {
		fail(c.formula, "the utilities of this game come from its simulator, so this line has no effect; remove one of the two")
	}
	for _, outcome := range c.outcomes {
		if outcome.Value != nil {
			fail(outcome, "the outcomes of this game are the features that its simulator returns, and have no formula; write just: outcome %s", outcome.Name)
		}
	}
	p := &Program{At: c.store}
	if c.simulator != nil {
		p = c.simulatorLine()
	}
	if c.store != nil {
		var ok bool
		if p.Store, ok = c.spelling(c.eval(c.store.Path, nowhere)); !ok || p.Store == "" {
			fail(c.store.Path, `a store is the name of a file, as in: store "arena.db"`)
		}
	}
	return p
}

func (c *compiler) simulatorLine() *Program {
	command, ok := c.eval(c.simulator.Command, nowhere).(*list)
	if !ok || len(command.items) == 0 {
		fail(c.simulator.Command, `a simulator is a list of a program and its arguments, as in: simulator ["python3", "arena.py"]`)
	}
	p := &Program{At: c.simulator, Options: map[string]any{}}
	p.Command = transform(c.elements(command, c.simulator), func(v value.Value) string { return c.write(v, c.simulator.Command) })
	for _, option := range c.simulator.Options {
		if p.Options[option.Name] != nil {
			fail(option, "the option %q is given twice", option.Name)
		}
		p.Options[option.Name] = c.give(c.eval(option.Value, nowhere), option)
	}
	return p
}

// lines are the lines of a game by kind. Their order matters only within a kind.
type lines struct {
	players     []grammar.Line
	strategies  []*grammar.Strategies
	facilities  []facility
	facilityAt  map[string]int
	definitions map[string]grammar.Line
	// forSome has the definitions that name players, and privates the names of private values.
	forSome    map[string][]*grammar.DefinitionFor
	privates   []string
	noises     []noise
	noiseLines map[string]int
	utilities  []*grammar.Utility
	payoffs    *grammar.Payoffs
	bounds     *grammar.Bounds
	// limits has the sd lines, and the range lines that name someone.
	limits    []grammar.Line
	outcomes  []*grammar.Outcome
	outcomeAt map[string]*grammar.Outcome
	simulator *grammar.Simulator
	total     *grammar.Total
	store     *grammar.Store
	// formula is the first line that has no place beside a simulator.
	formula grammar.Line
	// unread has the lets, randoms and facilities that no formula has needed yet.
	unread         map[string]bool
	taken          map[string]bool
	mentionsRoutes bool
}

func sortLines(g *grammar.Game) lines {
	l := lines{
		facilityAt: map[string]int{}, definitions: map[string]grammar.Line{}, noiseLines: map[string]int{},
		unread: map[string]bool{}, taken: map[string]bool{}, outcomeAt: map[string]*grammar.Outcome{},
		forSome: map[string][]*grammar.DefinitionFor{},
	}
	eachName(reflect.ValueOf(g), func(name string) { l.mentionsRoutes = l.mentionsRoutes || name == "routes" || name == "all_routes" })
	for _, parameter := range g.Parameters {
		l.take(parameter.Name, parameter)
	}
	for _, line := range g.Lines {
		l.add(line)
		switch unwrapped(line).(type) {
		case *grammar.Facility, *grammar.FacilitiesFrom, *grammar.Random, *grammar.Private, *grammar.Noise, *grammar.Utility, *grammar.Payoffs:
			if l.formula == nil {
				l.formula = line
			}
		}
	}
	return l
}

func (l *lines) add(line grammar.Line) {
	switch line := line.(type) {
	case *grammar.Players, *grammar.PlayersFrom:
		l.players = append(l.players, line)
	case *grammar.Strategies:
		l.strategies = append(l.strategies, line)
	case *grammar.Facility:
		for _, name := range line.Names {
			l.take(name.Name, name)
			l.facilityAt[name.Name], l.unread[name.Name] = len(l.facilities), true
			l.facilities = append(l.facilities, facility{name: name.Name, cost: line.Cost})
		}
	case *grammar.FacilitiesFrom:
		l.facilities = append(l.facilities, facility{cost: line.Cost, each: &line.Each})
	case *grammar.Let, *grammar.Random, *grammar.Private, *grammar.DefinitionFor:
		l.define(line)
	case *grammar.Noise:
		l.addNoise(line)
	case *grammar.Utility:
		l.utilities = append(l.utilities, line)
	case *grammar.Payoffs:
		only(&l.payoffs, line, "payoffs table")
	case *grammar.Bounds:
		only(&l.bounds, line, "range line")
	case *grammar.Total:
		only(&l.total, line, "total line")
	case *grammar.BoundsFor, *grammar.SD:
		l.limits = append(l.limits, line)
	case *grammar.Outcome:
		if l.outcomeAt[line.Name] != nil {
			fail(line, "there are two outcomes named %q", line.Name)
		}
		l.outcomes, l.outcomeAt[line.Name] = append(l.outcomes, line), line
	case *grammar.Simulator:
		only(&l.simulator, line, "simulator line")
	case *grammar.Store:
		only(&l.store, line, "store line")
	}
}

func only[T interface {
	comparable
	grammar.Node
}](field *T, line T, what string) {
	var unset T
	if *field != unset {
		fail(line, "a game can have only one %s", what)
	}
	*field = line
}

func (l *lines) take(name string, at grammar.Node) {
	if slices.Contains([]string{"strategy", "others", "everyone"}, name) {
		fail(at, "%q has a meaning of its own in a game; choose another name", name)
	}
	if l.taken[name] {
		fail(at, "this game already has a parameter, a facility or a value named %q; choose another name", name)
	}
	l.taken[name] = true
}
