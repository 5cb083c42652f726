package predict

import (
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// jolt is the share of the bound's radius by which payoffs are shifted, to see whether the
	// equilibrium survives. That is a one-sided question, and is asked only once.
	jolt = 0.7
	// mostLeaps is the most equilibria to look for, where the estimated one does not survive.
	mostLeaps = 3
	// waypoints is about the most points that are kept of one climb.
	waypoints = 6
)

// criticalValue is the bound on the statistic at which so many intervals hold together. Each is a
// profile likelihood interval, with one degree of freedom. A strategy that may or may not be used
// adds an inequality, which adds ½ to the statistic on average, and a little to its spread.
func criticalValue(delta float64, intervals, doubtful int) float64 {
	const perInequality = 0.7
	return float64(2*square(math.Erfcinv(max(delta/float64(intervals), 1e-15)))) + float64(perInequality*float64(doubtful))
}

// A survey finds the ends of a region: the least and the greatest value of each goal.
type survey struct {
	*region
	best       *point
	quantities []quantity
	// goals has each quantity twice, with a sign of 1 and then of −1. ends has a point for each.
	goals []goal
	ends  []*point
	// visited has points of the region that climbs may start from.
	visited []*point
}

func newSurvey(r *region, best *point, quantities []quantity) *survey {
	v := &survey{region: r, best: best, quantities: quantities, visited: []*point{best}}
	for _, q := range quantities {
		for _, q.sign = range [2]float64{1, -1} {
			v.goals, v.ends = append(v.goals, q.goal), append(v.ends, best)
		}
	}
	return v
}

// explore climbs towards each goal, from the highest point known.
func (v *survey) explore(ctx context.Context) {
	for i := 0; i < len(v.goals) && ctx.Err() == nil; i++ {
		v.ascend(i, v.highest(i, func(*point) bool { return true }))
	}
}

// revisit climbs again, since a region need not be convex: wherever another goal's climb has done better, and
// for an outcome or a payoff, also among points that use other strategies than its end does.
func (v *survey) revisit(ctx context.Context) {
	for pass := range 2 {
		for i := 0; i < len(v.goals) && ctx.Err() == nil; i++ {
			g, end := v.goals[i], v.ends[i]
			base, _ := v.measure(g, v.best)
			if from := v.highest(i, func(*point) bool { return true }); v.height(g, from)-base > (1+settled)*(v.height(g, end)-base) {
				v.ascend(i, from)
			} else if pass == 0 && g.shares == nil {
				v.ascend(i, v.highest(i, func(p *point) bool { return !sameSupport(p, end) }))
			}
		}
	}
}

func sameSupport(a, b *point) bool {
	return slices.EqualFunc(a.mixture, b.mixture, func(x, y float64) bool { return (x > 0) == (y > 0) })
}

// highest picks, for the i-th goal, one of the visited points that pass a test. It may give nil.
func (v *survey) highest(i int, passes func(*point) bool) (highest *point) {
	most := math.Inf(-1)
	for _, p := range v.visited {
		if !passes(p) {
			continue
		}
		if height := v.height(v.goals[i], p); height > most {
			highest, most = p, height
		}
	}
	return highest
}

// ascend climbs towards the i-th goal from a point, unless that is nil.
func (v *survey) ascend(i int, from *point) {
	g := v.goals[i]
	if from == nil {
		return
	}
	if g.shares == nil || v.height(g, from) < max(g.sign, 0) { // no probability goes beyond 0 or 1
		base, _ := v.measure(g, v.best)
		path := v.climb(g, from, base)
		// A few points on the way are enough: an outcome can peak between two ends.
		for k := len(path) - 1; k >= 0; k -= 1 + len(path)/waypoints {
			v.visited = append(v.visited, path[k])
		}
		if len(path) > 0 {
			from = path[len(path)-1]
		}
	}
	if v.height(g, from) >= v.height(g, v.ends[i]) {
		v.ends[i] = from
	}
}

// interval gives that of the i-th quantity.
func (v *survey) interval(i int) Interval {
	q := v.quantities[i]
	mean, _ := v.measure(v.goals[2*i], v.best)
	if q.shares != nil {
		mean = vector.Dot(q.shares, v.best.mixture)
	}
	lower, upper := mean, mean
	for _, p := range v.ends {
		lower, upper = min(lower, -v.height(v.goals[2*i+1], p)), max(upper, v.height(v.goals[2*i], p))
	}
	return Interval{q.out(mean), q.out(lower), q.out(upper)}
}

// doubtful counts the strategies that some ends use and others do not.
func (v *survey) doubtful() (count int) {
	for _, s := range v.flat {
		used := func(p *point) bool { return p.mixture[s] > 0 }
		count += int(indicator(slices.ContainsFunc(v.ends, used) && slices.ContainsFunc(v.ends, func(p *point) bool { return !used(p) })))
	}
	return count
}

// margins gives, for each strategy, the fewest standard errors by which it falls short of its
// cohort's value at any of some points.
func (r *region) margins(points []*point) []float64 {
	margins := slices.Repeat([]float64{math.Inf(1)}, len(r.owner))
	for i, p := range points {
		if slices.Contains(points[:i], p) {
			continue
		}
		for c, own := range r.cohorts {
			features := p.view.seenBy(c)
			for s := own.first; s < own.end; s++ {
				e := r.payoffs[s].at(features)
				if margins[s] = min(margins[s], (p.values[c]-e.value)/e.err); p.mixture[s] > 0 {
					margins[s] = math.Inf(-1)
				}
			}
		}
	}
	return margins
}

// escape looks for payoffs that fit the samples, but have no equilibrium near the estimate. A
// region cannot show that by itself, since it holds only the points that could be equilibria. It
// seeds the survey with those payoffs' equilibria, and reports any that lies outside its ends.
func (v *survey) escape() (escaped bool) {
	jolted, leaps := v.fixedAt(v.best), 0
	for i, end := range v.ends {
		// The payoffs that would remove an equilibrium lie opposite those that would split it in two.
		if end.statistic < v.bound/2 || slices.Contains(v.ends[:i], end) || leaps == mostLeaps {
			continue
		}
		jolted.shift = make([]float64, len(v.flat))
		vector.Mul(jolted.shift, end.misses, jolted.errors)
		scaled(jolted.shift, jolt)
		p := jolted.descend(jolted.pointAt(v.best.mixture))
		if p.statistic <= 100*solved {
			continue
		}
		leaps++
		if p = v.evaluate(jolted.descend(jolted.leap(p))); p.statistic <= v.bound && v.outside(p) {
			v.visited, escaped = append(v.visited, p), true
		}
	}
	return escaped
}

func (v *survey) outside(p *point) bool {
	for i, g := range v.goals {
		if g.shares != nil && v.height(g, p) > v.height(g, v.ends[i])+0.01 {
			return true
		}
	}
	return false
}
