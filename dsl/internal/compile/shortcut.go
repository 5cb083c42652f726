package compile

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/network"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

// A Shortcut is a route that costs a player less than every listed one.
type Shortcut struct {
	Role   int
	Links  []string
	Saving float64
}

// A survey compiles a game again with given loads, to learn what every link costs
// there. In place of finding routes, it notes which were asked for.
type survey struct {
	reading *strategySet
	trips   map[*strategySet][]trip
	loads   []float64
}

type trip struct {
	roads
	origin, destination value.Value
}

func (s *survey) note(t trip) { s.trips[s.reading] = append(s.trips[s.reading], t) }

// prices bound the expected cost of each facility, to one of its users and to a newcomer.
type prices struct{ stay, join []game.Range }

// maxPrices limits a survey in which costs differ from role to role. It then covers the first roles.
const maxPrices = 50_000

// Shortcut finds the unlisted route that saves the most under a mixture, with the
// given load on each facility. It gives nil if none saves more than least. It
// promises nothing by that: it also does where it cannot bound the costs.
func (in *Instance) Shortcut(ctx context.Context, g *grammar.Game, outer, settings map[string]value.Value, m game.Mixture, loads []float64, least float64) *Shortcut {
	c := newCompiler(ctx, g, outer)
	c.survey = &survey{trips: map[*strategySet][]trip{}}
	best := &Shortcut{Saving: least}
	err := c.attempt(func() {
		c.lines = sortLines(g)
		c.setParameters(g, settings)
		c.readFacilities()
		c.Layout = circuit.NewLayout(c.declareRoles(g), c.apart)
		drivers := c.drivers(in, m, c.pricesAt(loads))
		slices.SortStableFunc(drivers, func(a, b driver) int { return cmp.Compare(b.atMost, a.atMost) })
		for _, d := range drivers {
			if d.atMost <= best.Saving {
				break
			}
			if found := c.shortcutOf(d); found.Saving > best.Saving {
				best = found
			}
		}
	})
	if err != nil || best.Links == nil {
		return nil
	}
	return best
}

// pricesAt gives the prices for each of the first roles. They are one if no cost depends on the player.
func (c *compiler) pricesAt(loads []float64) (byRole []*prices) {
	measure := func(load func(float64) float64) (means [][]game.Range) {
		clear(c.memo)
		c.survey.loads, c.used = transform(loads, load), uses{}
		var costs []circuit.ID
		for r := 0; r == 0 || r < len(c.roles) && c.used.slot && len(costs) < maxPrices; r++ {
			slot, _ := c.SlotsOf(r)
			for f := range c.facilities {
				k := c.costOf(f, slot)
				costs = append(costs, c.Binary(circuit.Add, k.base, k.noise))
			}
		}
		return slices.Collect(slices.Chunk(c.Means(costs), len(c.facilities)))
	}
	stay, join := measure(func(load float64) float64 { return max(load, 1) }), measure(func(load float64) float64 { return load + 1 })
	for r := range min(len(stay), len(join)) {
		byRole = append(byRole, &prices{stay[r], join[r]})
	}
	if !c.used.slot {
		return slices.Repeat(byRole[:1], len(c.roles))
	}
	return byRole
}

// A driver is a player on one of the listed routes of a trip.
type driver struct {
	trip
	*prices
	role int
	own  []int
	// listed is the least that a listed route costs them, and atMost bounds what another can save.
	listed, atMost float64
}

func (d driver) price(facility int) game.Range {
	if _, held := slices.BinarySearch(d.own, facility); held {
		return d.stay[facility]
	}
	return d.join[facility]
}

func (c *compiler) drivers(in *Instance, m game.Mixture, byRole []*prices) (drivers []driver) {
	sets := map[game.Play][]int{}
	for f, facility := range in.Facilities {
		for _, play := range facility.Users {
			sets[play] = append(sets[play], f)
		}
	}
	type cheapestKey struct {
		*network.Network
		*prices
	}
	for r, p := range byRole {
		for _, t := range c.survey.trips[c.roles[r].strategies] {
			cheapest := once(c, cheapestKey{t.Network, p}, nowhere.place, func() *network.Network {
				return c.priced(t.roads, func(f int) float64 { return min(p.stay[f].Hi, p.join[f].Hi) })
			})
			distance, err := cheapest.Distance(c.Context, t.origin, t.destination)
			check(c.At, err)
			for s, chance := range m[r] {
				d := driver{trip: t, prices: p, role: r, own: sets[game.Play{Role: r, Strategy: s}], listed: math.Inf(1)}
				if chance == 0 || d.own == nil {
					continue
				}
				for other := range m[r] {
					if set := sets[game.Play{Role: r, Strategy: other}]; set != nil {
						d.listed = min(d.listed, value.SumFloats(transform(set, func(f int) float64 { return d.price(f).Lo })))
					}
				}
				if d.atMost = d.listed - distance; d.atMost > roundingShare*d.listed {
					drivers = append(drivers, d)
				}
			}
		}
	}
	return drivers
}

// roundingShare is the part of a cost within which two routes tie.
const roundingShare = 1e-7

func (c *compiler) shortcutOf(d driver) *Shortcut {
	price := func(f int) float64 { return d.price(f).Hi }
	routes, err := c.priced(d.roads, price).Routes(c.Context, d.origin, d.destination, 1)
	if check(c.At, err); len(routes) == 0 {
		return &Shortcut{}
	}
	links := transform(routes[0], func(link int) string { return d.names[link] })
	saving := d.listed - value.SumFloats(transform(links, func(name string) float64 { return price(c.facilityAt[name]) }))
	if saving <= roundingShare*d.listed {
		return &Shortcut{}
	}
	return &Shortcut{d.role, links, saving}
}

// priced makes each link as long as its facility's price. One that is no facility is closed.
func (c *compiler) priced(r roads, price func(facility int) float64) *network.Network {
	c.Spend(len(r.names))
	return r.WithLengths(transform(r.names, func(name string) float64 {
		f, ok := c.facilityAt[name]
		if !ok {
			return math.Inf(1)
		}
		return max(price(f), 0)
	}))
}
