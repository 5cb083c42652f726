package regret

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/driver"
)

// An order asks for samples of one deviation.
type order struct {
	*deviation
	way way
	// needed is a guess at all the samples that it still needs.
	needed  float64
	samples int
}

// A plan is a round's orders. They all sweep in the plan's way, or else each is
// seated or weighted.
type plan struct {
	way    way
	orders []order
	// repeats is the number of times that a sweep samples the support.
	repeats int
	// cost is a guess at the queries that the whole test still needs.
	cost float64
	// line is fixed before the round is dealt, since later ones depend on its size.
	line float64
}

func (p plan) longest() (samples int) {
	for _, o := range p.orders {
		samples = max(samples, o.samples)
	}
	return samples
}

// Next plans a round, or gives nil if no more can be asked for now.
func (t *Test) Next() *driver.Round {
	room, deviations := t.Budget-t.run.Planned, t.focus()
	if room <= 0 || len(deviations) == 0 {
		return nil
	}
	p := t.planned
	p.orders = slices.DeleteFunc(slices.Clone(p.orders), func(o order) bool { return o.known || o.bound <= t.line })
	if len(p.orders) == 0 || len(deviations) <= t.ManyDeviations || t.run.Queries >= t.plannedAt+2*len(deviations) {
		t.planned, t.plannedAt = t.aim(deviations, float64(t.Budget-t.run.Queries), room), t.run.Queries
		p = t.planned
		p.orders = slices.Clone(p.orders)
	}
	if t.size(&p, room); len(p.orders) == 0 {
		return nil
	}
	for _, o := range p.orders {
		o.pending += o.samples
	}
	p.line = t.line
	if p.way == seated {
		return t.dealOut(p)
	}
	return t.sweep(p)
}

// Needed guesses at the further queries that would bring the bound to a line. It is NaN
// until every open deviation has had a few samples.
func (t *Test) Needed(line float64) float64 {
	if line == 0 || slices.ContainsFunc(t.open, func(d *deviation) bool { return d.count() < t.Approximation.WarmUp }) {
		return math.NaN()
	}
	return t.cheapest(t.open, line, math.MaxInt).cost
}

// focus is the open deviations, or only the most suspect where one of them could
// end the test.
func (t *Test) focus() []*deviation {
	open := slices.DeleteFunc(slices.Clone(t.open), func(d *deviation) bool { return d.known })
	if !t.Refute {
		return open
	}
	excess := func(d *deviation) float64 {
		if mean, variance := d.estimate(); d.count() >= t.FocusAfter && d.count() < t.FocusFor+2*t.run.Queries/len(open) {
			return mean - 2*math.Sqrt(variance) - float64(t.Suspect*t.Regret)
		}
		return 0
	}
	most := 0.0
	for _, d := range open {
		most = max(most, excess(d))
	}
	return slices.DeleteFunc(open, func(d *deviation) bool { return most > 0 && excess(d) < most/2 })
}

// aim sets the line to the least that seems to be within the queries left, and
// plans for it.
func (t *Test) aim(deviations []*deviation, left float64, room int) plan {
	t.line = t.Regret
	if t.Regret > 0 {
		if p := t.cheapest(deviations, t.line, room); p.cost <= left || t.Budget == math.MaxInt {
			return p
		}
	}
	high := 0.0
	for _, d := range deviations {
		if d.bound < math.Inf(1) {
			high = max(high, d.bound)
		} else {
			high = max(high, 4*d.extent.Width())
		}
	}
	// With neither a bound nor a sample there is no scale, and any line will do for a round.
	if high = cmp.Or(high, 1); high > t.Regret {
		low := max(t.Regret, high*1e-9)
		for high > 1.03*low {
			if middle := float64(math.Sqrt(low) * math.Sqrt(high)); t.cheapest(deviations, middle, room).cost <= left {
				high = middle
			} else {
				low = middle
			}
		}
		t.line = low
	}
	return t.cheapest(deviations, t.line, room)
}

// cheapest compares the ways of bringing some deviations' bounds to a line.
func (t *Test) cheapest(deviations []*deviation, line float64, room int) plan {
	var plans []plan
	if len(t.support) != 1 {
		plans = append(plans, t.planDealing(deviations, line))
	}
	if t.support != nil && len(t.support) < room {
		plans = append(plans, t.planSweep(common, deviations, line), t.planSweep(separate, deviations, line))
	}
	if plans == nil {
		return plan{cost: math.Inf(1)}
	}
	return slices.MinFunc(plans, func(a, b plan) int { return cmp.Compare(a.cost, b.cost) })
}

// needs is what a deviation needs of a way. Where the line is Regret, one that
// seems to gain too much is taken to gain less, since it has to be sampled anyway.
func (t *Test) needs(d *deviation, w way, repeats int, line float64) order {
	atMost := t.Suspect * line
	if line > t.Regret {
		atMost = 0.98 * line
	}
	return order{deviation: d, way: w, needed: d.needed(w, repeats, line, atMost)}
}

func (t *Test) planSweep(w way, deviations []*deviation, line float64) plan {
	p, own, longest := plan{way: w, repeats: 1}, 0, 0.0
	for _, d := range deviations {
		own += d.ownQueries()
	}
	if w == separate {
		p.repeats = min(max(1, int(math.Sqrt(float64(own/len(t.support))))), t.MostRepeats)
	}
	for _, d := range deviations {
		o := t.needs(d, w, p.repeats, line)
		if o.needed == math.Inf(1) {
			return plan{cost: o.needed}
		} else if o.needed > 0 {
			p.orders, p.cost, longest = append(p.orders, o), p.cost+float64(o.needed*float64(d.ownQueries())), max(longest, o.needed)
		}
	}
	p.cost += float64(longest * float64(p.repeats*len(t.support)))
	return p
}

// planDealing seats the deviations that would otherwise keep the dealing going
// for longer than their own queries cost.
func (t *Test) planDealing(deviations []*deviation, line float64) plan {
	p := plan{way: seated, cost: math.Inf(1)}
	var alternatives []order
	for _, d := range deviations {
		if o := t.needs(d, seated, 1, line); o.needed == math.Inf(1) {
			return plan{cost: o.needed}
		} else if o.needed > 0 {
			p.orders, alternatives = append(p.orders, o), append(alternatives, t.needs(d, weighted, 1, line))
		}
	}
	ranks := make([]int, len(p.orders))
	for i := range ranks {
		ranks[i] = i
	}
	slices.SortStableFunc(ranks, func(i, j int) int { return cmp.Compare(alternatives[j].needed, alternatives[i].needed) })
	own, longest, seats := 0.0, 0.0, len(ranks)
	for k, i := range ranks {
		if cost := own + max(longest, alternatives[i].needed); cost < p.cost {
			p.cost, seats = cost, k
		}
		own, longest = own+float64(p.orders[i].needed*(1-p.orders[i].chance)), max(longest, p.orders[i].needed)
	}
	if own+longest < p.cost {
		p.cost, seats = own+longest, len(ranks)
	}
	for _, i := range ranks[seats:] {
		p.orders[i] = alternatives[i]
	}
	return p
}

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
	queries, seats, longest := p.longest(), 0, 0
	for i, o := range p.orders {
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
