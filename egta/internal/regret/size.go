package regret

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/driver"
)

// size gives each order its samples: a part of what it has had, so that it does not
// overshoot by much, and enough in all to fill the workers.
func (t *Test) size(p *plan, room int) {
	exact := func(o order) bool { return p.way != seated && o.certain() }
	for i, o := range p.orders {
		p.orders[i].samples = int(math.Ceil(min(max(0, t.RoundShare*(o.needed-float64(o.pending))), float64(t.FirstSamples+o.count()/t.SamplesPerStep))))
	}
	for !t.full(*p) && slices.ContainsFunc(p.orders, func(o order) bool { return !exact(o) }) {
		most, longest := 0.0, 0.0
		for _, o := range p.orders {
			if !exact(o) {
				most, longest = max(most, o.needed), max(longest, float64(o.samples))
			}
		}
		for i, o := range p.orders {
			if !exact(o) && float64(o.samples) <= o.needed/most*longest {
				p.orders[i].samples++
			}
		}
	}
	p.orders = slices.DeleteFunc(p.orders, func(o order) bool { return o.samples == 0 })
	room = min(room, max(driver.MaxValues/t.Shape.Width(), 4*len(t.support)*p.repeats, t.run.Parallel))
	for t.queries(*p) > room && len(p.orders) > 0 {
		p.shrink()
	}
}

func (t *Test) full(p plan) bool { return t.queries(p) >= t.run.Parallel }

// shrink halves a round. It leaves out the orders that are furthest ahead before it
// cuts the others short, since all share the support's or the dealt queries.
func (p *plan) shrink() {
	if longest := p.longest(); longest > max(1, min(len(p.orders)/16, 64)) {
		for i, o := range p.orders {
			p.orders[i].samples = min(o.samples, longest*3/4)
		}
		return
	}
	progress := func(o order) int { return o.count() + o.pending }
	ranked := slices.Clone(p.orders)
	slices.SortStableFunc(ranked, func(a, b order) int { return progress(a) - progress(b) })
	left := map[*deviation]bool{}
	for _, o := range ranked[len(ranked)/2:] {
		left[o.deviation] = true
	}
	p.orders = slices.DeleteFunc(p.orders, func(o order) bool { return left[o.deviation] })
}

// queries is the most that a plan can ask for.
func (t *Test) queries(p plan) int {
	if p.way != seated {
		queries := p.longest() * p.repeats * len(t.support)
		for _, o := range p.orders {
			queries += o.samples * o.ownQueries()
		}
		return queries
	}
	queries, seats, longest := p.dealt(), 0, 0
	for i, o := range p.orders {
		if o.way == split {
			queries += o.samples
		}
		if o.way == seated {
			queries, seats, longest = queries+o.samples, seats+1, max(longest, o.samples)
		}
		if i == len(p.orders)-1 || p.orders[i+1].seat != o.seat {
			if o.Count == 1 { // one draw from the rest takes the place of the dealt strategy
				queries += longest * max(0, restDraws(seats)-1)
			}
			seats, longest = 0, 0
		}
	}
	return queries
}
