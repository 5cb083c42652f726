package compile

import (
	"slices"

	"github.com/nashbook/nashbook/grammar"
)

// lines are the lines of a game by kind. Their order matters only within a kind.
type lines struct {
	players     []grammar.Binding
	strategies  []*grammar.Strategies
	facilities  []facility
	facilityAt  map[string]int
	definitions map[string]grammar.Line
	noises      []noise
	noiseLines  map[string]int
	utilities   []*grammar.Utility
	payoffs     *grammar.Payoffs
	bounds      *grammar.Bounds
	simulator   *grammar.Simulator
	store       *grammar.Store
	// formula is the first line that has no place beside a simulator.
	formula grammar.Line
	// unread has the lets, randoms and facilities that no formula has needed yet.
	unread map[string]bool
	taken  map[string]bool
}

func sortLines(g *grammar.Game) lines {
	l := lines{
		facilityAt: map[string]int{}, definitions: map[string]grammar.Line{}, noiseLines: map[string]int{},
		unread: map[string]bool{}, taken: map[string]bool{},
	}
	for _, parameter := range g.Parameters {
		l.take(parameter.Name, parameter)
	}
	for _, line := range g.Lines {
		l.add(line)
		switch line.(type) {
		case *grammar.Facility, *grammar.Random, *grammar.Noise, *grammar.Utility, *grammar.Payoffs:
			if l.formula == nil {
				l.formula = line
			}
		}
	}
	return l
}

func (l *lines) add(line grammar.Line) {
	switch line := line.(type) {
	case *grammar.Players:
		l.players = append(l.players, line.Items...)
	case *grammar.Strategies:
		l.strategies = append(l.strategies, line)
	case *grammar.Facility:
		for _, name := range line.Names {
			l.take(name.Name, name)
			l.facilityAt[name.Name], l.unread[name.Name] = len(l.facilities), true
			l.facilities = append(l.facilities, facility{name: name.Name, cost: line.Cost})
		}
	case *grammar.Let:
		l.define(line.Name, line)
	case *grammar.Random:
		l.define(line.Name, line)
	case *grammar.Noise:
		l.addNoise(line)
	case *grammar.Utility:
		l.utilities = append(l.utilities, line)
	case *grammar.Payoffs:
		only(&l.payoffs, line, "payoffs table")
	case *grammar.Bounds:
		only(&l.bounds, line, "range line")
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

func (l *lines) define(name string, line grammar.Line) {
	l.take(name, line)
	l.definitions[name], l.unread[name] = line, true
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
