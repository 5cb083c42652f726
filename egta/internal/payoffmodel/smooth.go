package payoffmodel

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

// Strategies are often the steps of a number, such as a bid, and neighbours then pay alike. So a role's
// payoffs are taken to be a Gaussian process along its list, plus a part that is each strategy's own.
// Marginal likelihood sizes both, and says where the order means nothing.

// A curve smooths the estimates of one role's payoffs.
type curve struct {
	// members are the strategies that have samples. It is nil where the role is not smoothed.
	members []int
	prior   prior
	// unit is the standard deviation of the estimates.
	unit float64
	// unordered says that plain estimates have shown no order. That is remembered, since an equilibrium
	// makes payoffs equal, and so smooth, whatever the order.
	unordered bool
	// pull times the estimates is what smoothing takes from them.
	pull [][]float64
}

// A prior has binary logarithms: of the process's standard deviation and of the own parts', in
// the curve's unit, and of the process's reach as a share of the list.
type prior [3]float64

const (
	height = iota
	ownPart
	reach
)

// A process that is lower, or reaches less far, could not be told from the own parts.
var lowestPrior, highestPrior, priorSteps = prior{0, -9, -2}, prior{4, 0, 1.5}, prior{1, 1, 0.5}

// smooth chooses each role's prior, for its payoffs against a mixture.
func (m *Model) smooth(mixture []float64) {
	payoffs, errors := m.unsmoothed(mixture), m.Errors(mixture)
	for r := range m.curves {
		c := &m.curves[r]
		var estimates []float64
		c.members = nil
		for s := m.First[r]; s < m.First[r+1]; s++ {
			if m.strategies[s].rows > 0 {
				c.members, estimates = append(c.members, s), append(estimates, payoffs[s])
			}
		}
		k := len(estimates)
		if c.unordered || k < m.FewestSmoothed || k > m.MostSmoothed || m.locality > m.SmoothedLocality && !m.exact {
			c.members = nil
			continue
		}
		vector.Affine(estimates, estimates, 1, -vector.Sum(estimates)/float64(k))
		if c.unit = math.Sqrt(vector.Dot(estimates, estimates) / float64(k)); !(c.unit > 1e-100) {
			c.members = nil
			continue
		}
		vector.Affine(estimates, estimates, 1/c.unit, 0)
		variances := c.variances(errors)
		if !c.choose(estimates, variances, m.OrderEvidence) {
			c.members, c.unordered = nil, vector.Sum(variances) < m.PlainVariance*float64(k)
			continue
		}
		c.pull = c.precision(variances)
		for i, row := range c.pull {
			vector.Affine(row, row, variances[i], 0)
		}
	}
}

// variances are those of the members' estimates, in the curve's unit, and within what rounding allows.
func (c *curve) variances(errors []Error) (variances []float64) {
	for _, s := range c.members {
		variances = append(variances, min(errors[s].Variance/c.unit/c.unit, 1e4))
	}
	return variances
}

// choose climbs from the last prior to the likeliest, and reports whether it beats no order by a margin.
func (c *curve) choose(estimates, variances []float64, margin float64) bool {
	best := c.evidence(c.prior, estimates, variances)
	for climbing := true; climbing; {
		climbing = false
		for i, step := range priorSteps {
			for _, step := range []float64{step, -step} {
				p := c.prior
				if p[i] += step; p[i] < lowestPrior[i] || p[i] > highestPrior[i] {
					continue
				}
				if s := c.evidence(p, estimates, variances); s > best+1e-3 {
					c.prior, best, climbing = p, s, true
					break
				}
			}
		}
	}
	unordered := math.Inf(-1) // the best with no process
	for _, own := range []float64{0, -0.5, -1, -3} {
		unordered = max(unordered, c.evidence(prior{height: math.Inf(-1), ownPart: own}, estimates, variances))
	}
	// With an own part of half the unit, there is little to gain, and much to lose.
	return best > unordered+margin && c.prior[ownPart] < -1
}

// correlations are those of the process, by distance along the list. It is Matérn's of order 5/2.
func (c *curve) correlations(p prior) []float64 {
	span := c.members[len(c.members)-1] - c.members[0]
	rate, correlations := math.Sqrt(5)/math.Exp2(p[reach])/float64(span), make([]float64, span+1)
	for gap := range correlations {
		x := float64(rate * float64(gap))
		correlations[gap] = (1 + x + x*x/3) * math.Exp(-x)
	}
	return correlations
}

// factor is the Cholesky factor of the estimates' covariance.
func (c *curve) factor(p prior, variances []float64) triangle {
	process, own, correlations := math.Exp2(2*p[height]), math.Exp2(2*p[ownPart]), c.correlations(p)
	lower := make(triangle, len(c.members))
	for i, s := range c.members {
		lower[i] = make([]float64, i+1)
		for j, other := range c.members[:i+1] {
			lower[i][j] = float64(process * correlations[s-other])
		}
		lower[:i].solve(lower[i])
		lower[i][i] = math.Sqrt(lower[i][i] + own + variances[i] - vector.Dot(lower[i][:i], lower[i][:i]))
	}
	return lower
}

// A triangle is the rows of a lower triangular matrix.
type triangle [][]float64

// solve divides the start of v by the matrix, in place.
func (t triangle) solve(v []float64) []float64 {
	for i, row := range t {
		v[i] = (v[i] - vector.Dot(row[:i], v[:i])) / row[i]
	}
	return v
}

// evidence is the logarithm of the marginal likelihood, with nothing assumed of the payoffs' level.
func (c *curve) evidence(p prior, estimates, variances []float64) float64 {
	lower := c.factor(p, variances)
	misses, level := lower.solve(slices.Clone(estimates)), lower.solve(slices.Repeat([]float64{1}, len(lower)))
	weight := vector.Dot(level, level)
	evidence := (square(vector.Dot(level, misses))/weight - vector.Dot(misses, misses) - math.Log(weight)) / 2
	for i, row := range lower {
		evidence -= math.Log(row[i])
	}
	return evidence
}

// precision is the inverse of the estimates' covariance, likewise.
func (c *curve) precision(variances []float64) [][]float64 {
	lower, k := c.factor(c.prior, variances), len(variances)
	level, columns, precision := lower.solve(slices.Repeat([]float64{1}, k)), make([][]float64, k), make([][]float64, k)
	for i := range columns {
		columns[i], precision[i] = make([]float64, k), make([]float64, k)
		columns[i][i] = 1
		lower.solve(columns[i])
		vector.AddScaled(columns[i], columns[i], level, -vector.Dot(level, columns[i])/vector.Dot(level, level))
		for j := range i + 1 {
			precision[i][j] = vector.Dot(columns[i], columns[j])
			precision[j][i] = precision[i][j]
		}
	}
	return precision
}

// smoothed changes, in place, a value for each of the model's strategies.
func (m *Model) smoothed(values []float64) []float64 {
	for _, c := range m.curves {
		own := make([]float64, len(c.members))
		for i, s := range c.members {
			own[i] = values[s] - values[c.members[0]]
		}
		for i, s := range c.members {
			values[s] -= vector.Dot(c.pull[i], own)
		}
	}
	return values
}

// Covariance is that of some of a role's Payoffs, given their Errors. It lists no strategies
// if the role is not smoothed, and the errors are then taken to be independent.
func (m *Model) Covariance(role int, errors []Error) (strategies []int, covariance [][]float64) {
	if m.symmetric() {
		strategies, covariance = m.symmetry.Covariance(0, errors[m.First[role]:])
		strategies = slices.Clone(strategies)
		for i := range strategies {
			strategies[i] += m.First[role]
		}
		return strategies, covariance
	}
	c := &m.curves[role]
	if c.members == nil {
		return nil, nil
	}
	variances, correlations := c.variances(errors), c.correlations(c.prior)
	covariance = c.precision(variances)
	for i, row := range covariance {
		vector.Mul(row, row, variances)
		row[i]--
		vector.Affine(row, row, -variances[i]*c.unit*c.unit, 0)
		// Neighbours' slopes are wrong alike, so smoothing leaves some of that error.
		own := c.members[i]
		for j, other := range c.members {
			both := math.Sqrt(errors[own].fromSlopes) * math.Sqrt(errors[other].fromSlopes)
			row[j] += float64(m.Alike * both * correlations[max(other-own, own-other)])
		}
	}
	return c.members, covariance
}
