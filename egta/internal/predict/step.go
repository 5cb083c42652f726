package predict

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

// A step of a climb changes a probability by at most nearStep of its spread among the samples,
// plus farStep of its distance from their centre. Far from the samples nothing is rejected, and a
// longer step could jump there over points that are.
const nearStep, farStep = 0.75, 0.5

// unbinding is the multiplier of a step that limits alone have stopped, short of the bound.
const unbinding = 1e30

// A variable is a number of a point that a step may change.
type variable struct {
	kind int
	// index is that of a strategy, or of a cohort for a value.
	index int
	// column is the derivative of the residuals, and gain that of the goal.
	column []float64
	gain   float64
}

const (
	shareVariable = iota
	slackVariable
	valueVariable
)

// A tangent is a region near a point, with residuals that are linear in the variables. Each
// cohort's likeliest strategy makes up for the changes in its other probabilities.
type tangent struct {
	*region
	from      *point
	likeliest []int
	variables []variable
	// err is the goal's own standard error.
	err float64
	// normal is that of the least squares, with damping.
	normal factor
}

// linearise takes the goal, if any, and the multiplier of the last step. A strategy that has
// neither probability nor slack gets whichever would help more.
func (r *region) linearise(p *point, g *goal, multiplier float64) *tangent {
	t := &tangent{region: r, from: p}
	slopes := t.slopes()
	gains, through := t.gains(g)
	build := func(kind, index int, gain float64, entry func(i int) float64) variable {
		column := make([]float64, len(r.flat))
		for i := range column {
			column[i] = entry(i) / p.payoffs[i].err
		}
		if r.correlation.whiten(column); through != nil {
			gain += vector.Dot(through, column)
		}
		return variable{kind, index, column, gain}
	}
	promise := func(v variable) float64 {
		return (float64(multiplier*v.gain) - vector.Dot(v.column, p.residuals)) / math.Sqrt(vector.Dot(v.column, v.column)+1e-300)
	}
	for c, own := range r.cohorts {
		likeliest := own.first + slices.Index(own.of(p.mixture), slices.Max(own.of(p.mixture)))
		t.likeliest = append(t.likeliest, likeliest)
		t.variables = append(t.variables, build(valueVariable, c, gains.values[c], func(i int) float64 { return -indicator(r.owner[r.flat[i]] == c) }))
		for _, s := range r.contenders[c] {
			var options []variable
			if s != likeliest && p.slack[s] == 0 {
				options = append(options, build(shareVariable, s, gains.mixture[s]-gains.mixture[likeliest], func(i int) float64 { return slopes[i][s] - slopes[i][likeliest] }))
			}
			if p.mixture[s] == 0 {
				options = append(options, build(slackVariable, s, gains.slack[s], func(i int) float64 { return indicator(r.flat[i] == s) }))
			}
			if len(options) == 2 && promise(options[1]) > promise(options[0]) {
				options = options[1:]
			}
			t.variables = append(t.variables, options[:min(len(options), 1)]...)
		}
	}
	return t
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// slopes has, for each contender, its standard error times the gradient of its miss.
func (t *tangent) slopes() matrix {
	p, slopes, coefficients := t.from, newMatrix(len(t.flat), len(t.owner)), make([]float64, t.size())
	for i, s := range t.flat {
		if copy(coefficients, t.payoffs[s].coefficients); t.errors == nil {
			addScaled(coefficients, p.payoffs[i].lean, -p.misses[i])
		}
		p.view.gradient(slopes[i], t.owner[s], coefficients)
	}
	return slopes
}

// gains gives the gradient of the goal's height: in the point's numbers, and in its residuals.
func (t *tangent) gains(g *goal) (direct point, through []float64) {
	p := t.from
	direct = point{mixture: make([]float64, len(t.owner)), slack: make([]float64, len(t.owner)), values: make([]float64, len(t.cohorts))}
	switch {
	case g == nil:
	case g.outcome != nil:
		o := g.outcome
		e, chance := o.at(p.view.seenBy(nobody))
		coefficients := scaled(slices.Clone(o.coefficients), g.sign)
		addScaled(coefficients, e.lean, float64(o.apart*t.room(p))-float64(g.sign*vector.Dot(o.shared, p.residuals)))
		if o.presence != nil {
			addScaled(coefficients, o.presence.coefficients, -g.sign*e.value)
		}
		p.view.gradient(direct.mixture, nobody, scaled(coefficients, 1/chance))
		through, t.err = scaled(slices.Clone(o.shared), -g.sign*e.err), e.err*o.apart
	case g.values != nil:
		addScaled(direct.values, g.values, g.sign)
	default:
		addScaled(direct.mixture, g.shares, g.sign)
		for i, s := range t.flat {
			direct.slack[s] = -slackWorth * max(g.sign, 0) * g.shares[s] / p.payoffs[i].err
		}
	}
	return direct, through
}

// longest is the most that one step of a climb may change a strategy's probability.
func (t *tangent) longest(s int) float64 {
	return float64(nearStep*t.spread[s]) + float64(farStep*math.Abs(t.from.mixture[s]-t.centre[s]))
}

// damp makes a change of longest in a probability cost as much as damping in the statistic.
func (t *tangent) damp(damping float64) {
	normal := newMatrix(len(t.variables), len(t.variables))
	t.work -= float64(2 * len(normal) * len(normal) * len(normal))
	for i, v := range t.variables {
		for j, other := range t.variables[:i+1] {
			normal[i][j] = vector.Dot(v.column, other.column)
		}
		if normal[i][i] = float64(normal[i][i] * (1 + 1e-12)); v.kind == shareVariable {
			normal[i][i] += damping / square(t.longest(v.index))
		}
	}
	t.normal = factorize(normal)
}

// A limit keeps a probability or a slack from going below 0: normal × step ≥ floor.
type limit struct {
	normal []float64
	floor  float64
	// direction is the cheapest step that changes normal × step by 1, and no earlier limit's.
	direction []float64
}

// blocking finds the first limit on the way from one step to another, and how far along it is.
func (t *tangent) blocking(from, to []float64) (first limit, along float64) {
	const rounding = 1e-12
	along = 1
	meet := func(start, end, floor float64) bool {
		if share := (start - floor) / (start - end); end < floor-rounding && share < along {
			along, first = max(share, 0), limit{normal: make([]float64, len(to)), floor: floor}
			return true
		}
		return false
	}
	starts, ends := make([]float64, len(t.cohorts)), make([]float64, len(t.cohorts))
	for j, v := range t.variables {
		if v.kind != valueVariable && meet(from[j], to[j], -t.from.mixture[v.index]-t.from.slack[v.index]) {
			first.normal[j] = 1
		}
		if v.kind == shareVariable {
			starts[t.owner[v.index]] -= from[j]
			ends[t.owner[v.index]] -= to[j]
		}
	}
	for c, s := range t.likeliest {
		if meet(starts[c], ends[c], -t.from.mixture[s]) {
			for j, v := range t.variables {
				first.normal[j] = -indicator(v.kind == shareVariable && t.owner[v.index] == c)
			}
		}
	}
	return first, along
}

// solve gives the step that gains most while the statistic of residuals + columns × step stays
// within the bound. Without a goal, or if none does, it gives the step of the least statistic.
// The multiplier is the statistic that a unit of gain is worth, halved.
func (t *tangent) solve(residuals []float64) (step []float64, gain, multiplier float64) {
	n := len(t.variables)
	pull, gains := make([]float64, n), make([]float64, n)
	for j, v := range t.variables {
		pull[j], gains[j] = -vector.Dot(v.column, residuals), v.gain
	}
	best, uphill := t.normal.solve(slices.Clone(pull)), t.normal.solve(slices.Clone(gains))
	least, steepest := vector.Dot(residuals, residuals)-vector.Dot(pull, best), vector.Dot(gains, uphill)
	step = make([]float64, n)
	var held []limit
	for {
		target, own := slices.Clone(best), 0.0
		if reach := square(t.err) + max(0, vector.Dot(gains, uphill)); reach > 1e-10*steepest && reach > 0 {
			multiplier = math.Sqrt(max(0, t.bound-least) / reach)
			addScaled(target, uphill, multiplier)
			own = float64(t.err * multiplier)
		} else {
			multiplier = unbinding
		}
		met, along := t.blocking(step, target)
		if addScaled(step, difference(target, step), along); along == 1 || len(held) == n {
			return step, vector.Dot(gains, step) + float64(t.err*(own-t.room(t.from))), multiplier
		}
		met.direction = t.normal.solve(slices.Clone(met.normal))
		for _, earlier := range held {
			addScaled(met.direction, earlier.direction, -vector.Dot(earlier.normal, met.direction))
		}
		ease, short := max(vector.Dot(met.normal, met.direction), 1e-300), met.floor-vector.Dot(met.normal, best)
		scaled(met.direction, 1/ease)
		addScaled(best, met.direction, short)
		addScaled(uphill, met.direction, -vector.Dot(met.normal, uphill))
		least, held = least+square(short)/ease, append(held, met)
	}
}

// shorten keeps a step within longest.
func (t *tangent) shorten(step []float64) []float64 {
	excess := 1.0
	for j, v := range t.variables {
		if v.kind == shareVariable {
			excess = max(excess, math.Abs(step[j])/t.longest(v.index))
		}
	}
	return scaled(step, 1/excess)
}

func (t *tangent) take(step []float64) *point {
	// What rounding leaves of a number that the step takes to 0.
	const trace = 1e-11
	p := &point{mixture: slices.Clone(t.from.mixture), slack: slices.Clone(t.from.slack), values: slices.Clone(t.from.values)}
	for j, v := range t.variables {
		switch v.kind {
		case shareVariable:
			p.mixture[v.index] += step[j]
			p.mixture[t.likeliest[t.owner[v.index]]] -= step[j]
		case slackVariable:
			p.slack[v.index] += step[j]
		default:
			p.values[v.index] += step[j]
		}
	}
	for _, s := range t.flat {
		if p.mixture[s] < trace {
			p.mixture[s] = 0
		}
		if p.slack[s] < trace {
			p.slack[s] = 0
		}
	}
	t.normalize(p.mixture)
	return t.evaluate(p)
}

// corrected gives the residuals at no step, as a line through those after a step would have them.
func (t *tangent) corrected(step []float64, after *point) []float64 {
	residuals := slices.Clone(after.residuals)
	for j, v := range t.variables {
		addScaled(residuals, v.column, -step[j])
	}
	return residuals
}
