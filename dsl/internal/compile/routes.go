package compile

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/network"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// roads are a network with the name of each link.
type roads struct {
	*network.Network
	names []string
}

// tripOf reads the arguments that routes and all_routes share, and the network once for all the players.
func (c *compiler) tripOf(a call) trip {
	links, by := a.argument("links"), ""
	if field := a.argument("by"); field != nil {
		by = c.write(field, a)
	}
	read := once(c, [3]any{"routes", keyOf(links), by}, nowhere.place, func() roads {
		rows := c.rowsIn(links, a)
		n, err := network.New(rows, by)
		check(a, err)
		return roads{n, c.facilityNames(rows, network.LinkNames(rows, "link"))}
	})
	end := func(name string) value.Value {
		if spelt, ok := c.spelling(a.argument(name)); ok {
			return value.Text(spelt)
		}
		return value.Exactly(c.constant(a.argument(name), a, "the "+name))
	}
	return trip{read, end("origin"), end("destination")}
}

func (c *compiler) routes(a call) value.Value {
	t, count := c.tripOf(a), c.wholeNumber(a.argument("count"), a, "count", 1, network.MaxRoutes)
	if c.routed = true; c.survey != nil {
		c.survey.note(t)
		return c.lift(value.List{value.List{}})
	}
	found, err := t.Routes(c.Context, t.origin, t.destination, count)
	check(a, err)
	c.Spend(len(found) * len(found) / 4)
	return c.lift(network.Spell(found, t.names))
}

func (c *compiler) allRoutes(a call) value.Value {
	t := c.tripOf(a)
	return value.Of(&network.AllRoutes{Network: t.Network, Links: t.names, Origin: t.origin, Destination: t.destination})
}

func isAllRoutes(v value.Value) bool { return v != nil && value.Is[*network.AllRoutes](v) }

// addTrips reads sets of all routes, and reports false for other strategies. It leaves out one that is empty.
func (c *compiler) addTrips(m *strategySet, values []value.Value, at grammar.Node) bool {
	if len(values) == 0 || !value.Every[*network.AllRoutes](values) {
		return false
	}
	for _, v := range values {
		all, _ := value.As[*network.AllRoutes](v)
		empty, err := all.Empty()
		if check(at, err); !empty {
			m.trips, m.tripsAt = append(m.trips, all), at
		}
	}
	return true
}

func (c *compiler) hasTrips() bool {
	return slices.ContainsFunc(c.roles, func(r role) bool { return r.strategies.trips != nil })
}

// listRoutes gives each role the routes of a listing, or else one name for each set of all routes.
func (c *compiler) listRoutes() {
	for r := range c.roles {
		m := *c.roles[r].strategies
		if m.trips == nil {
			continue
		}
		m.names, m.values, m.sets, m.places, m.at = slices.Clip(m.names), slices.Clip(m.values), slices.Clip(m.sets), slices.Clip(m.places), maps.Clone(m.at)
		if c.roles[r].strategies = &m; c.listing.Routes == nil {
			m.written = len(m.names)
			c.addStrategy(&m, "all_routes", nil, m.tripsAt)
			continue
		}
		for _, route := range c.listing.Routes[r] {
			c.addStrategy(&m, route.Name, c.lift(value.ListOf(route.Links)), m.tripsAt)
		}
		m.trips = nil
	}
}

// traffic is set while the costs of a game with all_routes are compiled.
type traffic struct {
	// loads has the load of each facility, and total stands for the facility_cost of any player.
	loads []circuit.ID
	total circuit.ID
}

const notShortest = "with all_routes, the best route must be a shortest path, so %s; for other formulas, list some routes with routes(…)"

// refuseBesideRoutes stops a formula from reading what the players choose.
func (c *compiler) refuseBesideRoutes(at grammar.Node, what string) {
	if c.traffic != nil && !c.inOutcome {
		fail(at, notShortest, "a cost or a utility cannot use "+what)
	}
}

// A class is the roles that pay the same for each facility.
type class struct {
	costs []circuit.ID
	// role is the first of them.
	role int
}

// buildNetwork makes the space of a game with all_routes, all but its List.
func (c *compiler) buildNetwork(g *grammar.Game, instance *Instance, settings map[string]value.Value) {
	if c.isUnlisted() {
		fail(g, "a game with all_routes cannot also have intervals or private values; list some routes with routes(…)")
	}
	n := &unlisted.Network{Shape: instance.Shape, Facilities: transform(c.facilities, func(f facility) string { return f.name }), FacilityAt: c.facilityAt}
	for r := range c.roles {
		c.forRow(c.roles[r].row, func() { n.Travellers = append(n.Travellers, c.traveller(c.roles[r].strategies)) })
	}
	c.startTraffic(instance.Shape, transform(c.facilities, func(facility) circuit.ID { return c.Input() }))
	classes := c.classes(g, n.Travellers)
	for _, k := range classes {
		for f, cost := range k.costs {
			c.forRow(c.facilities[f].row, func() {
				if !c.ReadsOnly(cost, c.traffic.loads[f]) {
					fail(c.facilities[f].cost, notShortest, "the cost of a facility can depend on no load but its own")
				}
			})
		}
		n.Costs = append(n.Costs, transform(k.costs, c.Program))
	}
	n.Inputs, instance.Space = c.Inputs(), n
	// Outcomes are computed in a listing, where they can use each player's route.
	if err := c.attempt(c.buildOutcomes); errors.Is(err, errUnknownName) {
		check(g, err)
	}
	outer := c.outer
	n.SDs = func(ctx context.Context, loads []int) (sds [][]float64, err error) {
		again := newCompiler(ctx, g, outer)
		err = again.attempt(func() { sds = again.sdsAt(g, settings, classes, loads) })
		return sds, err
	}
}

func (c *compiler) startTraffic(shape *game.Shape, loads []circuit.ID) {
	c.Layout, c.traffic = circuit.NewLayout(shape, c.apart), &traffic{loads, c.Input()}
}

func (c *compiler) traveller(m *strategySet) (t unlisted.Traveller) {
	for _, all := range m.trips {
		from, to, err := all.Ends()
		check(m.tripsAt, err)
		graph := once(c, all.Network, nowhere.place, func() *unlisted.Graph {
			return all.Network.Graph(transform(all.Links, func(name string) int {
				f, ok := c.facilityAt[name]
				if !ok {
					fail(m.tripsAt, "the link %q is no facility%s; declare one for each link, as in: facility link in links: link.minutes + load",
						name, wording.Suggest(name, slices.Collect(maps.Keys(c.facilityAt))))
				}
				return f
			}))
		})
		t.Trips = append(t.Trips, unlisted.Trip{Graph: graph, From: from, To: to})
	}
	for s, set := range m.sets {
		if m.trips != nil && s == m.written {
			break
		} else if set == nil && len(c.facilities) > 0 {
			c.refuseStrategy(m, s)
		}
		t.Listed = append(t.Listed, unlisted.Route{Name: m.names[s], Links: transform(set, func(f int) string { return c.facilities[f].name })})
	}
	return t
}

// classes sorts the travellers by what they pay.
func (c *compiler) classes(g *grammar.Game, travellers []unlisted.Traveller) (classes []class) {
	if c.payoffs != nil {
		c.refuseBesideRoutes(c.payoffs, "a payoffs table")
	}
	c.buildUtilities(g)
	numbers := map[string]int{}
	for r := range travellers {
		slot, _ := c.SlotsOf(r)
		weight := c.weightOf(r)
		travellers[r].Class = once(c, [2]any{"class", weight}, place{slot, none}, func() int {
			costs := c.weighted(slot, weight)
			key := fmt.Sprint(costs)
			if _, known := numbers[key]; !known {
				numbers[key], classes = len(classes), append(classes, class{costs, r})
			}
			return numbers[key]
		})
	}
	return classes
}

// weightOf is what a role loses for each unit of facility_cost.
func (c *compiler) weightOf(role int) circuit.ID {
	slot, _ := c.SlotsOf(role)
	slope, linear := c.Slope(c.Utilities[slot], c.traffic.total)
	if !linear || !c.ReadsOnly(c.Utilities[slot], c.traffic.total) {
		at := c.roles[role].at
		if line := c.formulaOfEachRole()[role]; line != nil {
			at = line
		}
		fail(at, notShortest, "a utility must have the form a - b * facility_cost, where a and b depend on no load")
	}
	return c.Binary(circuit.Sub, circuit.Zero, slope)
}

func (c *compiler) weighted(slot int, weight circuit.ID) []circuit.ID {
	costs := make([]circuit.ID, len(c.facilities))
	for f := range costs {
		k := c.costOf(f, slot)
		costs[f] = c.Binary(circuit.Mul, weight, c.Binary(circuit.Add, k.base, k.noise))
	}
	c.used.facility = false
	return costs
}

// sdsAt compiles the game again, with constant loads.
func (c *compiler) sdsAt(g *grammar.Game, settings map[string]value.Value, classes []class, loads []int) [][]float64 {
	c.lines = sortLines(g)
	c.setParameters(g, settings)
	c.readFacilities()
	shape := c.declareRoles(g)
	c.assignDefinitions()
	c.startTraffic(shape, transform(loads, c.Int))
	c.buildUtilities(g)
	var costs []circuit.ID
	for _, k := range classes {
		slot, _ := c.SlotsOf(k.role)
		costs = append(costs, c.weighted(slot, c.weightOf(k.role))...)
	}
	return slices.Collect(slices.Chunk(c.SDs(costs), len(loads)))
}
