package compile

import (
	"maps"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

type facility struct {
	name string
	cost grammar.Expr
	// users lists the strategies that hold the facility.
	users []game.Play
	// each is set for a whole line of data, until it is read. Its facilities then have a row.
	each *grammar.Loop
	row  *row
}

// facilitiesIn reads a strategy's value as a set of facilities. It gives nil if
// it is something else.
func (c *compiler) facilitiesIn(v value.Value, at grammar.Node) []int {
	l, ok := v.(*list)
	if !ok || len(c.facilities) == 0 {
		return nil
	}
	set := []int{}
	for _, element := range c.elements(l, at) {
		name, isName := c.spelling(element)
		f, ok := c.facilityAt[name]
		if !isName || !ok {
			return nil
		}
		set = append(set, f)
	}
	slices.Sort(set)
	for i := 1; i < len(set); i++ {
		if set[i] == set[i-1] {
			fail(at, "this strategy has the facility %q twice", c.facilities[set[i]].name)
		}
	}
	return set
}

func (c *compiler) load(f int) circuit.ID {
	if c.traffic != nil {
		return c.traffic.loads[f]
	} else if c.survey != nil && c.survey.loads != nil {
		return c.Float(c.survey.loads[f])
	}
	return once(c, &c.facilities[f].users, nowhere.place, func() circuit.ID { return c.Tally(c.facilities[f].users) })
}

// A cost keeps added noise apart, because that is often the same in every profile.
type cost struct{ base, noise circuit.ID }

func (c *compiler) costOf(f, slot int) cost {
	at := place{slot, f}
	return once(c, &c.facilities[f], at, func() (k cost) {
		delete(c.unread, c.facilities[f].name)
		c.forRow(c.facilities[f].row, func() {
			base := c.number(c.facilities[f].cost, scope{place: at})
			factor, term := c.noiseAt(at)
			k = cost{c.Binary(circuit.Mul, base, factor), term}
		})
		return k
	})
}

// facilityCost is the summed cost of the facilities in a slot's strategy.
func (c *compiler) facilityCost(slot int, at grammar.Node) circuit.ID {
	if len(c.facilities) == 0 {
		fail(at, "this game has no facilities; declare some, as in: facility road: load")
	}
	if c.traffic != nil {
		return c.traffic.total
	}
	key := memoKey{"facility_cost", place{slot: slot}}
	if c.open[key] {
		fail(at, "the cost of a facility cannot depend on facility_cost")
	}
	c.open[key] = true
	defer delete(c.open, key)

	m, usedFacility := c.strategiesOf(slot), c.used.facility
	options := once(c, m, place{slot, none}, func() [2]circuit.Options { return c.costsOf(m, slot) })
	c.used.facility = usedFacility
	return c.Binary(circuit.Add, c.Pick(c.Strategy(slot), options[0]), c.Pick(c.Strategy(slot), options[1]))
}

// costsOf lists the base cost and the noise of each strategy.
func (c *compiler) costsOf(m *strategySet, slot int) [2]circuit.Options {
	bases, noises := make([]circuit.ID, len(m.names)), make([]circuit.ID, len(m.names))
	for s, set := range m.sets {
		if set == nil {
			c.refuseStrategy(m, s)
		}
		costs := transform(set, func(f int) cost { return c.costOf(f, slot) })
		bases[s] = c.combine(circuit.Add, transform(costs, func(k cost) circuit.ID { return k.base }))
		noises[s] = c.combine(circuit.Add, transform(costs, func(k cost) circuit.ID { return k.noise }))
	}
	c.used.facility = false
	return [2]circuit.Options{c.Options(bases), c.Options(noises)}
}

// refuseStrategy explains why a strategy has no cost.
func (c *compiler) refuseStrategy(m *strategySet, s int) {
	if l, ok := m.values[s].(*list); ok {
		for _, it := range l.items {
			name, isName := c.spelling(it.value)
			if _, declared := c.facilityAt[name]; isName && !declared {
				fail(m.places[s], "the strategy %q is not a set of facilities: there is no facility %q%s",
					m.names[s], name, wording.Suggest(name, slices.Collect(maps.Keys(c.facilityAt))))
			}
		}
	}
	fail(m.places[s], "the strategy %q is not a set of facilities; write %[1]s = [%s], or %[1]s = [] for none", m.names[s], c.facilities[0].name)
}
