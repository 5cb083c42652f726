package routing

import (
	"errors"
	"slices"
	"sort"

	"github.com/nashbook/nashbook/internal/random"
)

// This file proposes candidates, and promises nothing. Players move to better routes until none is
// left. Where all pay alike, each move lowers Rosenthal's potential, so that comes to an end.

const (
	// Each round finds a best route for everyone, and then sweeps through the known routes, which is cheaper.
	sweepsPerRound = 8
	// A balance gives up after so many rounds that did not lower the greatest gain.
	patience = 40
	// rounding is the part of a route's cost within which two routes tie.
	rounding = 1e-11
)

// errEnough says that proposing has had its share of the budget.
var errEnough = errors.New("no more queries for proposing")

// A model is the game of the mean costs over some fixed plays.
type model struct {
	*Engine
	key   random.Key
	plays int
	// most is the number of queries at which proposing ends.
	most int
	// known has the costs so far, by class, facility and load. credit is the number that are paid for in advance.
	known  [][]map[int]float64
	credit int
	// err is the first fault. Costs are then 0, and nobody moves.
	err error
}

func (e *Engine) newModel(key random.Key, plays, most int) *model {
	m := &model{Engine: e, key: key, plays: plays, most: most}
	for range e.Costs {
		known := make([]map[int]float64, len(e.Facilities))
		for f := range known {
			known[f] = map[int]float64{}
		}
		m.known = append(m.known, known)
	}
	return m
}

func (m *model) cost(class, facility, load int) float64 {
	cost, known := m.known[class][facility][load]
	if known || m.err != nil {
		return cost
	}
	if m.credit == 0 {
		if m.credit, m.err = len(m.Costs)*len(m.Facilities), errEnough; m.meter.Queries+m.plays <= m.most {
			m.err = m.meter.Pay(m.plays)
		}
	}
	if m.credit--; m.err == nil {
		cost, m.err = m.meanCost(class, facility, load, m.key, m.plays)
		m.known[class][facility][load] = cost
	}
	return cost
}

// fewestLinks is where a search starts. It costs no query.
func (e *Engine) fewestLinks() *traffic {
	ones := slices.Repeat([]float64{1}, len(e.Facilities))
	flows, m := make([][]flow, len(e.Travellers)), &market{e, slices.Repeat([]prices{{ones, ones}}, len(e.Costs)), map[classGraph]*finder{}}
	for r, t := range e.Travellers {
		first := flow{players: e.Shape.Roles()[r].Count}
		if len(t.Listed) > 0 {
			first.facilities = e.listed[r][0]
		} else {
			first.facilities, _ = m.finder(t.Class, t.Trips[0].Graph).cheapest(t.Trips[0].From, t.Trips[0].To, nil)
			first.listed = -1
		}
		flows[r] = []flow{first}
	}
	return e.trafficOf(flows)
}

// balance moves players until none gains more than twice a tolerance in a model. It gives the
// greatest gain before it began, and whether it came to rest.
func (t *traffic) balance(m *model, tolerance float64) (before float64, settled bool, err error) {
	least := 0.0
	for round, idle := 0, 0; idle < patience; round++ {
		greatest, err := t.widen(m, tolerance)
		if idle++; round == 0 {
			before, least = greatest, greatest
		} else if greatest < least {
			least, idle = greatest, 0
		}
		if err != nil || greatest <= 2*tolerance {
			return before, err == nil, err
		}
		for sweep, moved := 0, true; sweep < sweepsPerRound && moved; sweep++ {
			moved = false
			for r := range t.flows {
				moved = t.even(m, r, tolerance) || moved
			}
		}
	}
	return before, false, m.err
}

// widen drops the routes that nobody takes, and adds everyone's best one. It gives the greatest gain.
func (t *traffic) widen(m *model, tolerance float64) (greatest float64, err error) {
	now, err := t.market(func(class, facility, load int) (float64, error) {
		cost := m.cost(class, facility, load)
		return cost, m.err
	})
	for r := 0; r < len(t.flows) && err == nil; r++ {
		t.flows[r] = slices.DeleteFunc(t.flows[r], func(f flow) bool { return f.players == 0 })
		for _, f := range t.flows[r] {
			best, gain, _ := now.respond(r, f)
			size := 0.0
			for _, facility := range f.facilities {
				cost := now.prices[t.Travellers[r].Class].stay[facility]
				size += max(cost, -cost)
			}
			if gain <= max(tolerance, 2*rounding*size) {
				continue
			}
			if greatest = max(greatest, gain); !slices.ContainsFunc(t.flows[r], func(g flow) bool { return slices.Equal(g.facilities, best.facilities) }) {
				t.flows[r] = append(t.flows[r], flow{best.facilities, best.listed, 0})
			}
		}
		err = t.meter.Ctx.Err()
	}
	return greatest, err
}

// even moves a role's players from each of its routes to each better one, and reports whether any moved.
func (t *traffic) even(m *model, role int, tolerance float64) (moved bool) {
	flows, class := t.flows[role], t.Travellers[role].Class
	var left, joined []int
	// gains reports whether the k-th player to move still does.
	gains := func(k int) bool {
		saved, size := 0.0, 0.0
		for _, f := range left {
			cost := m.cost(class, f, t.loads[f]-k+1)
			saved, size = saved+cost, size+max(cost, -cost)
		}
		for _, f := range joined {
			saved -= m.cost(class, f, t.loads[f]+k)
		}
		return saved > max(tolerance, rounding*size) && m.err == nil
	}
	for i := range flows {
		for j := len(flows) - 1; j >= 0 && flows[i].players > 0; j-- {
			from, to := &flows[i], &flows[j]
			if i == j {
				continue
			}
			if left, joined = without(left, from.facilities, to.facilities), without(joined, to.facilities, from.facilities); !gains(1) {
				continue
			}
			k := 1
			for 2*k <= from.players && gains(2*k) {
				k *= 2
			}
			k += sort.Search(min(k-1, from.players-k), func(more int) bool { return !gains(k + more + 1) })
			t.carry(left, -k)
			t.carry(joined, k)
			from.players, to.players, moved = from.players-k, to.players+k, true
		}
	}
	return moved
}

// without puts in a buffer the facilities that some others do not include.
func without(buffer, facilities, others []int) []int {
	return slices.DeleteFunc(append(buffer[:0], facilities...), func(f int) bool { return slices.Contains(others, f) })
}
