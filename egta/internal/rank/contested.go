package rank

import (
	"math"
	"slices"
)

// contested marks the agents whose intervals stand in the way of the goal. It promises
// nothing: any choice would leave the intervals true.
func (r *run) contested() []bool {
	agents := r.standings()
	n := len(agents)
	needed, order := make([]bool, n), byRating(agents, upTo(n))
	for i, interval := range r.intervals {
		// A second sweep checks an sd of 0.
		needed[i] = interval.Count() == 0 || interval.Count() == 1 && r.isNoiseless() && (r.Limits[0].Stated || r.Limits[len(r.Limits)-1].Stated)
	}
	if slices.Contains(needed, true) {
		return needed
	}
	if !r.wantsOrder(n) {
		r.contest(agents, order[:r.Top], order[r.Top:], needed)
	}
	for cut := 1; cut < n && r.wantsOrder(n); cut++ {
		r.contest(agents, order[:cut], order[cut:], needed)
	}
	if !slices.Contains(needed, true) {
		return nil
	}
	return needed
}

// contest draws a line between the leaders and the rest, unless those are known to within
// epsilon. It marks each agent whose interval crosses the line by more than half of that.
func (r *run) contest(agents []Agent, leaders, rest []int, needed []bool) {
	floor, ceiling := math.Inf(1), math.Inf(-1)
	for _, i := range leaders {
		floor = min(floor, agents[i].Lower)
	}
	for _, i := range rest {
		ceiling = max(ceiling, agents[i].Upper)
	}
	if ceiling-floor <= r.Epsilon || r.isNoiseless() {
		return
	}
	slack := r.Epsilon / 2
	line := cheapestLine(agents, leaders, rest, slack)
	for _, i := range leaders {
		r.clearances[i] = agents[i].Rating - line + slack
		needed[i] = needed[i] || agents[i].Lower < line-slack
	}
	for _, i := range rest {
		r.clearances[i] = line + slack - agents[i].Rating
		needed[i] = needed[i] || agents[i].Upper > line+slack
	}
}

// cheapestLine takes an agent's matches to grow as 1/d², where d is the radius that would
// clear the line, and finds where their sum is least.
func cheapestLine(agents []Agent, leaders, rest []int, slack float64) float64 {
	const halvings = 6
	lo, hi := agents[rest[0]].Rating-slack, agents[leaders[len(leaders)-1]].Rating+slack
	for range halvings {
		line, slope := (lo+hi)/2, 0.0
		for _, i := range leaders {
			d := agents[i].Rating - line + slack
			slope += 1 / (d * d * d)
		}
		for _, i := range rest {
			d := line + slack - agents[i].Rating
			slope -= 1 / (d * d * d)
		}
		if slope > 0 {
			hi = line
		} else {
			lo = line
		}
	}
	return (lo + hi) / 2
}
