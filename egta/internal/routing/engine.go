// Package routing finds and certifies pure equilibria of games whose players may take any route
// of a network. A best response is a shortest path. docs/proofs/routes.md has the proof.
//
// A query is the cost of every facility, at one load each, under one condition.
package routing

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// playsAtOnce keeps the buffers of thousands of programs small.
	playsAtOnce = 64
	// mostCost leaves room to add up a route, and to square the sum.
	mostCost = 1e140
)

// An Engine serves one call on one game.
type Engine struct {
	*unlisted.Network
	meter *hindsight.Meter
	// programs has the cost of each facility to each class, once costs are needed.
	programs [][]unlisted.Program
	inputs   []unlisted.Column
	// noisy says which classes have random costs.
	noisy []bool
	// listed has the facilities of each role's listed strategies.
	listed [][][]int
}

// New takes a nil meter where nothing is to be searched or tested.
func New(n *unlisted.Network, meter *hindsight.Meter) *Engine {
	e := &Engine{Network: n, meter: meter}
	if meter == nil {
		return e
	}
	e.inputs, e.listed = make([]unlisted.Column, len(n.Inputs)), make([][][]int, len(n.Travellers))
	for _, costs := range n.Costs {
		var programs []unlisted.Program
		for _, cost := range costs {
			programs = append(programs, cost())
		}
		e.programs = append(e.programs, programs)
		e.noisy = append(e.noisy, slices.ContainsFunc(programs, func(p unlisted.Program) bool { return slices.ContainsFunc(p.Reads(), e.isRandom) }))
	}
	for r, t := range n.Travellers {
		for _, route := range t.Listed {
			e.listed[r] = append(e.listed[r], n.Numbers(route))
		}
	}
	return e
}

func (e *Engine) isRandom(input int) bool { return e.Inputs[input] != nil }

// meanCost is that of a facility at a load, over the first plays of a key. All facilities and
// loads see the same random values.
func (e *Engine) meanCost(class, facility, load int, key random.Key, plays int) (float64, error) {
	program, sum := e.programs[class][facility], 0.0
	e.inputs[facility] = append(e.inputs[facility][:0], float64(load))
	for first := 0; first < plays; first += playsAtOnce {
		n := min(playsAtOnce, plays-first)
		for _, input := range program.Reads() {
			if e.isRandom(input) {
				e.inputs[input] = slices.Grow(e.inputs[input][:0], n)[:n]
				key.With(uint64(input)).Uniforms(uint64(first), e.inputs[input])
				e.Inputs[input].FromUniforms(e.inputs[input])
			}
		}
		costs := program.Run(e.inputs)[0]
		for play, cost := range costs {
			if sum += cost; math.IsNaN(cost) || math.IsInf(cost, 0) {
				return 0, fmt.Errorf("%w (the load was %d)", program.Fault(0, play), load)
			} else if math.Abs(cost) > mostCost {
				return 0, fmt.Errorf("at a load of %d, the cost of %q is %s, which is too large to add up; cap it with min(…)", load, e.Facilities[facility], wording.Number(cost))
			}
		}
		if len(costs) < n { // nothing random reached it in these plays
			sum += float64(costs[0] * float64(n-1))
		}
	}
	return sum / float64(plays), nil
}

// A flow is the players of one role on one strategy.
type flow struct {
	facilities []int
	// listed is the position of a strategy that was written out, or -1.
	listed  int
	players int
}

// traffic is a pure profile.
type traffic struct {
	*Engine
	// flows has those of each role.
	flows [][]flow
	loads []int
}

func (e *Engine) trafficOf(flows [][]flow) *traffic {
	t := &traffic{e, flows, make([]int, len(e.Facilities))}
	for _, own := range flows {
		for _, f := range own {
			t.carry(f.facilities, f.players)
		}
	}
	return t
}

func (t *traffic) carry(facilities []int, players int) {
	for _, f := range facilities {
		t.loads[f] += players
	}
}

func (e *Engine) read(s *unlisted.Solution) (*traffic, error) {
	routes, err := e.Routes(s)
	flows := make([][]flow, len(routes))
	for r := range routes {
		for _, route := range routes[r] {
			listed := slices.IndexFunc(e.Travellers[r].Listed, func(l unlisted.Route) bool { return l.Name == route.Name })
			flows[r] = append(flows[r], flow{e.Numbers(route), listed, route.Players})
		}
	}
	return e.trafficOf(flows), err
}

func (e *Engine) route(role int, f flow) unlisted.Route {
	var links []string
	for _, facility := range f.facilities {
		links = append(links, e.Facilities[facility])
	}
	route := unlisted.RouteOf(links)
	if route.Players = f.players; f.listed >= 0 {
		route.Name = e.Travellers[role].Listed[f.listed].Name
	}
	return route
}

// used is a copy without the strategies that nobody takes.
func (t *traffic) used() *traffic {
	flows := make([][]flow, len(t.flows))
	for r := range flows {
		flows[r] = slices.DeleteFunc(slices.Clone(t.flows[r]), func(f flow) bool { return f.players == 0 })
	}
	return t.trafficOf(flows)
}

func (t *traffic) solution() (s unlisted.Solution) {
	s.Routes = make([][]unlisted.Route, len(t.flows))
	for r, own := range t.flows {
		for _, f := range own {
			s.Routes[r] = append(s.Routes[r], t.route(r, f))
		}
	}
	return s
}

// loadsFor gives each facility's load with a user who stays, and with one who joins. Where there
// can be no such user, it gives the other load, so that no cost is asked for at an impossible one.
func (t *traffic) loadsFor(facility int) (stay, join int) {
	return max(t.loads[facility], 1), min(t.loads[facility]+1, t.Shape.Players())
}

// A market is the prices of every class at one profile, and what finds the best responses to them.
type market struct {
	*Engine
	prices  []prices
	finders map[classGraph]*finder
}

type classGraph struct {
	class int
	*unlisted.Graph
}

// market takes a function for the cost of a facility to a class at a load.
func (t *traffic) market(cost func(class, facility, load int) (float64, error)) (*market, error) {
	m := &market{t.Engine, make([]prices, len(t.Costs)), map[classGraph]*finder{}}
	for class := range m.prices {
		p := prices{make([]float64, len(t.loads)), make([]float64, len(t.loads))}
		for f := range t.loads {
			var err error
			stay, join := t.loadsFor(f)
			if p.stay[f], err = cost(class, f, stay); err != nil {
				return nil, err
			}
			if p.join[f], err = cost(class, f, join); err != nil {
				return nil, err
			}
		}
		m.prices[class] = p
	}
	return m, nil
}

func (m *market) finder(class int, g *unlisted.Graph) *finder {
	key := classGraph{class, g}
	if m.finders[key] == nil {
		m.finders[key] = newFinder(g, m.prices[class])
	}
	return m.finders[key]
}

// respond gives the best strategy that it finds for a player of a role, what that gains, and a bound on what any does.
func (m *market) respond(role int, now flow) (best flow, gain, bound float64) {
	t := m.Travellers[role]
	best = now
	consider := func(other flow, slack float64) {
		saved := m.prices[t.Class].gain(now.facilities, other.facilities)
		if bound = max(bound, saved+slack); saved > gain {
			best, gain = other, saved
		}
	}
	for i, facilities := range m.listed[role] {
		consider(flow{facilities: facilities, listed: i}, 0)
	}
	for _, trip := range t.Trips {
		route, slack := m.finder(t.Class, trip.Graph).cheapest(trip.From, trip.To, now.facilities)
		consider(flow{facilities: route, listed: -1}, slack)
	}
	return best, gain, bound
}
