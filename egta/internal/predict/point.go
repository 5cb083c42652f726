package predict

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

// A point is the hypothesis that a mixture is an equilibrium with certain payoffs: each strategy
// pays its cohort's value less its slack, and has no slack if it is used.
type point struct {
	mixture, slack, values []float64

	view view
	// payoffs has the model's estimate for each contender. misses has how far each is from the
	// hypothesis, in standard errors, and residuals has the same without their correlation.
	payoffs           []estimate
	misses, residuals []float64
	// statistic is the sum of the squares of the residuals, which tests the hypothesis.
	statistic float64
}

// A region is the points that a model's samples do not reject.
type region struct {
	*model
	// bound is the greatest statistic within it.
	bound float64
	// spread has the standard deviation of each strategy's share among the samples.
	spread []float64
	// errors, unless it is nil, fixes the contenders' standard errors. A solver needs that, since
	// any payoff fits a mixture far from the samples.
	errors []float64
	// shift, unless it is nil, is added to the contenders' payoffs.
	shift []float64
	// rough ends a climb once it has shown the region to be open, which is all that a plan needs to know.
	rough bool
	// work counts down the multiplications that climbs may still make.
	work float64
}

func (r *region) evaluate(p *point) *point {
	r.work -= float64(len(r.flat) * r.size() * r.size())
	p.view, p.payoffs, p.misses = r.at(p.mixture), make([]estimate, 0, len(r.flat)), make([]float64, 0, len(r.flat))
	for c, contenders := range r.contenders {
		features := p.view.seenBy(c)
		for _, s := range contenders {
			var e estimate
			i := len(p.payoffs)
			if r.errors == nil {
				e = r.payoffs[s].at(features)
			} else {
				e.value, e.err = vector.Dot(r.payoffs[s].coefficients, features), r.errors[i]
			}
			if r.shift != nil {
				e.value += r.shift[i]
			}
			p.payoffs, p.misses = append(p.payoffs, e), append(p.misses, (e.value+p.slack[s]-p.values[c])/e.err)
		}
	}
	p.residuals = r.correlation.whiten(slices.Clone(p.misses))
	p.statistic = vector.Dot(p.residuals, p.residuals)
	return p
}

// pointAt gives a mixture, less its strategies that are no contenders, the payoffs that suit it.
func (r *region) pointAt(x []float64) *point {
	p := &point{mixture: make([]float64, len(x)), slack: make([]float64, len(x)), values: make([]float64, len(r.cohorts))}
	for _, s := range r.flat {
		p.mixture[s] = x[s]
	}
	r.normalize(p.mixture)
	r.evaluate(p)
	for i, s := range r.flat {
		p.values[r.owner[s]] += float64(p.mixture[s] * p.payoffs[i].value)
	}
	for i, s := range r.flat {
		if p.mixture[s] == 0 {
			p.slack[s] = max(0, p.values[r.owner[s]]-p.payoffs[i].value)
		}
	}
	return r.evaluate(p)
}

// A goal is a number to make large: a weighted sum of probabilities or of cohorts' values, or
// an outcome times sign.
type goal struct {
	shares, values []float64
	outcome        *outcomeModel
	sign           float64
}

// slackWorth counts a strategy's slack, in standard errors, as a slightly negative probability,
// so that a climb finds its way to a strategy that is not yet in use.
const slackWorth = 1e-4

// measure gives the goal's estimate at a point, and the standard error that it has even so.
func (r *region) measure(g goal, p *point) (value, err float64) {
	switch {
	case g.outcome != nil:
		e, _ := g.outcome.at(p.view.seenBy(nobody))
		return float64(g.sign * (e.value - float64(e.err*vector.Dot(g.outcome.shared, p.residuals)))), e.err * g.outcome.apart
	case g.values != nil:
		return float64(g.sign * vector.Dot(g.values, p.values)), 0
	}
	for i, s := range r.flat {
		if value += float64(g.shares[s] * p.mixture[s]); g.sign > 0 {
			value -= slackWorth * g.shares[s] * p.slack[s] / p.payoffs[i].err
		}
	}
	return float64(g.sign * value), 0
}

// room is how many standard errors an outcome may be off at a point, and stay within the bound.
func (r *region) room(p *point) float64 { return math.Sqrt(max(0, r.bound-p.statistic)) }

// height is the most that the goal can be, if the point is the equilibrium.
func (r *region) height(g goal, p *point) float64 {
	value, err := r.measure(g, p)
	return value + float64(err*r.room(p))
}
