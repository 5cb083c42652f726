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
// seated, weighted or split.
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

// dealt counts the profiles that a plan deals, if it does not sweep.
func (p plan) dealt() (profiles int) {
	for _, o := range p.orders {
		profiles = max(profiles, int(math.Ceil(o.dealtFor(float64(o.samples)))))
	}
	return profiles
}

// dealtFor is the number of dealt profiles that some samples need.
func (o order) dealtFor(samples float64) float64 {
	if o.way == split {
		return samples * o.dealtPerSplit()
	}
	return samples
}

// addedQueries is the mean number that a seated or split sample adds to the dealt profiles.
func (o order) addedQueries() float64 {
	if o.way == split {
		return 1
	}
	return 1 - o.chance
}

// Next plans a round, or gives nil if no more can be asked for now.
func (t *Test) Next() *driver.Round {
	room, deviations := t.Budget-t.run.Planned, t.focus()
	if room <= 0 || len(deviations) == 0 {
		return nil
	}
	p := t.planned
	p.orders = slices.DeleteFunc(slices.Clone(p.orders), func(o order) bool { return o.Known || o.Bound <= t.line })
	if len(p.orders) == 0 || len(deviations) <= t.ManyDeviations || t.run.Queries >= t.plannedAt+2*len(deviations) {
		t.planned, t.plannedAt = t.aim(deviations, float64(t.Budget-t.run.Queries)+float64(t.Hoped), room), t.run.Queries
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
		round := t.dealOut(p)
		t.dealt, t.sharing = t.dealt+round.Size(), p.sharing()
		return round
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
	open := slices.DeleteFunc(slices.Clone(t.open), func(d *deviation) bool { return d.Known })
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
		if d.Bound < math.Inf(1) {
			high = max(high, d.Bound)
		} else {
			high = max(high, 4*d.Extent.Width())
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
	if len(t.support) != 1 || slices.ContainsFunc(t.seats, func(s *seat) bool { return !s.certain() && (s.pairs() || s.splits()) }) {
		plans = append(plans, t.planDealing(deviations, line))
	}
	if t.support != nil && len(t.support) < room && t.maySweep() {
		plans = append(plans, t.planSweep(common, deviations, line), t.planSweep(separate, deviations, line))
	}
	if plans == nil {
		return plan{cost: math.Inf(1)}
	}
	return slices.MinFunc(plans, func(a, b plan) int { return cmp.Compare(a.cost, b.cost) })
}

// maySweep is false until dealing has had a fair try. Its first forecasts are the worst that the limits
// allow, so a tight sd would otherwise buy a long sweep that was not needed.
func (t *Test) maySweep() bool {
	needsSweep := func(s *seat) bool {
		return s.certain() || !s.approximate && !s.limits.Range.Bounded() && !s.limits.Means.Bounded()
	}
	return len(t.support) <= t.run.Parallel || float64(t.dealt) >= t.DealFirst*float64(len(t.support)) || slices.ContainsFunc(t.seats, needsSweep)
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
		} else if samples := o.needed; samples > 0 {
			if !d.certain() {
				samples += t.SweepOvershoot
			}
			p.orders, p.cost, longest = append(p.orders, o), p.cost+float64(samples*float64(d.ownQueries())), max(longest, samples)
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
		if o := t.ownWay(d, line); o.needed == math.Inf(1) {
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
		own, longest = own+float64(p.orders[i].needed*p.orders[i].addedQueries()), max(longest, p.orders[i].dealtFor(p.orders[i].needed))
	}
	if own+longest < p.cost {
		p.cost, seats = own+longest, len(ranks)
	}
	for _, i := range ranks[seats:] {
		p.orders[i] = alternatives[i]
	}
	return p
}

// ownWay is the cheaper of the two in which a deviation has queries of its own.
func (t *Test) ownWay(d *deviation, line float64) order {
	cost := func(o order) float64 { return float64(o.needed*o.addedQueries()) + o.dealtFor(o.needed)/t.sharing }
	o := t.needs(d, seated, 1, line)
	if other := t.needs(d, split, 1, line); cost(other) < cost(o) {
		return other
	}
	return o
}

// sharing is the samples that all the orders need, in units of the most that one does.
func (p plan) sharing() float64 {
	sum, most := 0.0, 1.0
	for _, o := range p.orders {
		sum, most = sum+o.needed, max(most, o.needed)
	}
	return max(1, sum/most)
}
