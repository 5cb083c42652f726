package predict

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/logit"
	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// mostSteps bounds a climb or a descent.
	mostSteps = 60
	// The damping starts at leastDamping, and a run of failed steps ends at mostDamping.
	leastDamping, mostDamping = 0.02, 1e5
	// corrections is the most tries at bringing a step back within the bound, and leeway is how
	// far outside it may stay.
	corrections, leeway = 3, 1.02
	// settled is the share of an interval's side that is not worth another step.
	settled = 0.004
	// solved is the statistic below which a point counts as an equilibrium of the model.
	solved = 1e-4
)

// climb raises a goal as far as it can within the region, by damped Gauss–Newton steps. base is the
// goal's value at the best estimate. It gives the point after each step.
func (r *region) climb(g goal, p *point, base float64) (path []*point) {
	height, damping, multiplier, idle := r.height(g, p), leastDamping, unbinding, 0
	for steps := 0; steps < mostSteps && r.work > 0; steps++ {
		if r.rough && steps > 0 && r.inSpreads(difference(p.mixture, r.centre)) > 2*farSpreads {
			break
		}
		t := r.linearise(p, &g, multiplier)
		var next *point
		for ; next == nil && damping < mostDamping; damping *= 6 {
			t.damp(damping)
			step, gain, m := t.solve(p.residuals)
			if multiplier = m; !(gain > settled*(height-base)) {
				break
			}
			next = t.higher(g, step, height)
		}
		if next != nil {
			p, height, damping, idle = next, r.height(g, next), max(leastDamping, damping/24), 0
			path = append(path, p)
			continue
		}
		// With this step's multiplier, a strategy may yet enter or leave.
		if idle++; idle > 1 || damping >= mostDamping || !r.hasTie(p) {
			break
		}
	}
	return path
}

// hasTie reports a contender with neither probability nor slack.
func (r *region) hasTie(p *point) bool {
	return slices.ContainsFunc(r.flat, func(s int) bool { return p.mixture[s] == 0 && p.slack[s] == 0 })
}

// higher takes a step, bent to follow the region's edge, or gives nil if it gains nothing.
func (t *tangent) higher(g goal, step []float64, height float64) *point {
	for range corrections {
		p := t.take(t.shorten(step))
		if p.statistic <= leeway*t.bound && t.height(g, p) > height {
			return p
		}
		step, _, _ = t.solve(t.corrected(step, p))
	}
	return nil
}

// fixedAt gives the region with the standard errors that a point has.
func (r region) fixedAt(p *point) *region {
	r.errors = nil
	for _, e := range p.payoffs {
		r.errors = append(r.errors, e.err)
	}
	return &r
}

// descend goes to the nearest equilibrium of the model, stable or not, or as near to being one
// as it can. The region's errors must be fixed.
func (r *region) descend(p *point) *point {
	const slow = 0.99
	for damping, idle, steps := leastDamping, 0, 0; p.statistic > solved && idle < 3 && steps < mostSteps; steps++ {
		t, before := r.linearise(p, nil, 0), p.statistic
		for tried := damping; tried < mostDamping*(1+before); tried *= 10 {
			t.damp(tried)
			step, _, _ := t.solve(t.from.residuals)
			if next := t.take(step); next.statistic < before {
				p, damping = next, tried/10
				break
			}
		}
		if p.statistic == before {
			break
		} else if idle++; p.statistic < slow*before {
			idle = 0
		}
	}
	return p
}

// leap finds an equilibrium of the model's tangent at a point, however far away, roughly.
// The region's errors must be fixed.
func (r *region) leap(p *point) *point {
	// The temperature is the noise, but no less than this share of the payoffs' slopes, below
	// which the path is slow to follow.
	const coldest = 0.002
	slopes := (&tangent{region: r, from: p}).slopes()
	g, start := logit.Game{First: []int{0}}, []float64(nil)
	for c, contenders := range r.contenders {
		first, temperature := len(start), 0.0
		for k, s := range contenders {
			row := make([]float64, len(r.flat))
			for j, other := range r.flat {
				row[j] = slopes[first+k][other]
			}
			g.Matrix, start = append(g.Matrix, row), append(start, p.mixture[s])
			g.Constant = append(g.Constant, p.payoffs[first+k].value-p.values[c]-vector.Dot(slopes[first+k], p.mixture))
			temperature += float64(p.mixture[s] * max(r.errors[first+k], coldest*(slices.Max(row)-slices.Min(row))))
		}
		g.First = append(g.First, len(start))
		scaled(g.Constant[first:], 1/temperature)
		for _, row := range g.Matrix[first:] {
			scaled(row, 1/temperature)
		}
	}
	x := make([]float64, len(r.owner))
	for j, chance := range g.Solve(start) {
		if math.IsNaN(chance) {
			return p
		}
		x[r.flat[j]] = math.Round(chance*1e4) / 1e4
	}
	return r.pointAt(x)
}
