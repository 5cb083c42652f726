package predict

import (
	"cmp"
	"math"
	"slices"
)

const (
	// An estimate is unsettled if it lies more than farSpreads from the samples, in any probability. A
	// region is open if an end lies that far from the estimate.
	farSpreads = 3
	// A spread counts for at least leastSpread/√players, half of what dealing gives an even chance.
	leastSpread = 0.25
	// longestMove is the most that an unsettled estimate changes a probability, from one stage to the next.
	longestMove = 0.3
)

// An outlook is what the samples so far say of where to look.
type outlook struct {
	// best is the estimate of the equilibrium, and the centre of the next stage.
	best       []float64
	contending []bool
	// reaches are changes from the best estimate to the ends of the region.
	reaches [][]float64
	// needs has, for a strategy that is no contender, the players that it would take to reject it again.
	needs []float64
}

// firstOutlook takes the strategies that a mixture uses for the contenders.
func (l *layout) firstOutlook(x []float64) outlook {
	o := outlook{best: x, contending: make([]bool, len(x)), needs: slices.Repeat([]float64{math.Inf(1)}, len(x))}
	for s, chance := range x {
		o.contending[s] = chance > 0
	}
	return o
}

// towards goes from the last estimate to a mixture, but no further than the model can be trusted.
func (r *Run) towards(x []float64) []float64 {
	change, moved := difference(x, r.outlook.best), slices.Clone(r.outlook.best)
	longest := max(slices.Max(change), -slices.Min(change))
	if longest <= longestMove {
		return x
	}
	addScaled(moved, change, longestMove/longest)
	return moved
}

// inSpreads measures a change by the probability that it changes most, against its spread among the samples.
func (r *region) inSpreads(change []float64) (most float64) {
	for _, s := range r.flat {
		most = max(most, math.Abs(change[s])/max(r.spread[s], leastSpread/math.Sqrt(r.players(s))))
	}
	return most
}

// foresee prepares the next stage, and reports whether the estimate lies among the samples.
func (r *Run) foresee(v *survey, last plan) (o outlook, settled bool) {
	// In an open or a wide region the estimate is mostly noise, and far ends say little of which strategies
	// matter. So the stages stay with the earlier estimate, until the samples reject it.
	best, judges := v.best, v.ends
	if slices.ContainsFunc(v.reaches(best.mixture), func(change []float64) bool { return v.inSpreads(change) > farSpreads || slices.Max(change) > 2*loose }) {
		if earlier := v.pointAt(r.outlook.best); earlier.statistic <= v.bound/2 {
			best = earlier
		}
		judges = []*point{best}
	}
	o = outlook{best: best.mixture, contending: make([]bool, len(r.owner)), needs: make([]float64, len(r.owner))}
	for s, margin := range v.margins(judges) {
		o.contending[s], o.needs[s] = margin < math.Sqrt(v.bound), v.payoffs[s].weight*square(rejection/cmp.Or(margin, 1))
	}
	for _, end := range v.ends {
		x := slices.Clone(end.mixture)
		for s := range x {
			x[s] = float64(indicator(o.contending[s])*x[s]) + float64(1e-9*o.best[s])
		}
		reach := difference(r.normalize(x), o.best)
		o.reaches = append(o.reaches, scaled(reach, min(1, mostReach/v.inSpreads(reach))))
	}
	for s, contends := range o.contending {
		if contends && r.players(s) > 1 && slices.ContainsFunc(v.ends, func(p *point) bool { return p.mixture[s] == 0 }) {
			o.reaches = append(o.reaches, r.probe(o.best, s, last))
		}
	}
	if settled = v.inSpreads(difference(o.best, v.centre)) <= farSpreads; !settled {
		o.best = r.towards(o.best)
	}
	for s, chance := range o.best {
		o.contending[s] = o.contending[s] || chance > 0
	}
	return o, settled
}

// probe is a reach towards a contender that a group may not use at all. Dealing puts few players
// on it, so only such a reach shows how its payoff changes with its own share. It shrinks slowly: a
// region that this has closed would open again without it.
func (l *layout) probe(x []float64, s int, last plan) []float64 {
	const least, kept = 0.6 * leastSpread, 0.55
	variance := 0.0
	for _, axis := range last.axes {
		variance += square(axis[s])
	}
	return scaled(l.step(x, s), min(max(least/math.Sqrt(l.players(s)), kept*math.Sqrt(variance)), widestAxis/2))
}
