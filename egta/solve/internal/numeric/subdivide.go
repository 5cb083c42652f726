package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A subdivision halves a patch until each cell is shown to hold no equilibrium,
// or exactly one. That cannot end at a continuum or a repeated root.
type subdivision struct {
	*patch
	budget *Budget
	known  [][]float64
	// undecided counts the cells that became too small to halve.
	undecided int
}

const (
	// noise is well above the rounding error of a coefficient.
	noise        = 1e-12
	shortestEdge = 1e-6
	maxUndecided = 4
)

// run reports whether it accounted for the whole patch.
func (s *subdivision) run() bool {
	s.explore(s.whole, false)
	return s.undecided == 0 && s.budget.Lasts()
}

func (s *subdivision) explore(c cell, injective bool) {
	if s.undecided >= maxUndecided || !s.budget.Spend(2000+5*len(c.coefficients)) || s.excluded(c) {
		return
	}
	if injective = injective || s.injective(c); injective {
		if x := s.refine(s.budget, s.centre(c)); x != nil && s.contains(s.budget, c, x) && s.indifferent(x) {
			if s.budget.Spend(len(s.known) * s.size); !slices.ContainsFunc(s.known, func(y []float64) bool { return distance(x, y) < 1e-8 }) {
				s.known = append(s.known, x)
			}
			return
		}
	}
	r, i, j, length := s.longestEdge(c)
	if length < shortestEdge {
		s.undecided++
		if x := s.refine(s.budget, s.centre(c)); x != nil && !s.redundant(s.budget, s.known, x) {
			s.known = append(s.known, x)
		}
		return
	}
	nearI, nearJ := s.split(s.budget, c, r, i, j)
	s.explore(nearI, injective)
	s.explore(nearJ, injective)
}

// indifferent reports whether x solves the patch's equations. An equilibrium on a
// smaller support need not.
func (s *subdivision) indifferent(x []float64) bool {
	payoffs := s.evaluate(x, nil)
	for r, own := range s.roles {
		for _, strategy := range s.support[r] {
			if math.Abs(own.of(payoffs)[strategy]-own.of(payoffs)[s.support[r][0]]) > tolerance {
				return false
			}
		}
	}
	return true
}

// excluded reports whether some combination of the gains, which would be at most
// zero at an equilibrium, has only positive coefficients. A linear program
// proposes the combination.
func (s *subdivision) excluded(c cell) bool {
	lo, hi := slices.Clone(c.coefficients[:s.gains]), slices.Clone(c.coefficients[:s.gains])
	for point := range slices.Chunk(c.coefficients, s.gains) {
		for e, value := range point {
			if value < lo[e] {
				lo[e] = value
			} else if value > hi[e] {
				hi[e] = value
			}
		}
	}
	var gains []int
	var factors []float64
	for e := range s.gains {
		if lo[e] > noise || e < s.equations && hi[e] < -noise {
			return true
		}
		if hi[e] > noise {
			gains, factors = append(gains, e), append(factors, 1/max(hi[e], -lo[e]))
		}
		if e < s.equations && lo[e] < -noise {
			gains, factors = append(gains, e), append(factors, -1/max(hi[e], -lo[e]))
		}
	}
	return len(gains) > 1 && s.combinationIsPositive(c, gains, factors)
}

// combinationIsPositive uses constraint generation, since only a few of a large
// cell's thousands of coefficients ever bind: it starts with a sample of them,
// and keeps adding the one at which the proposed combination is least.
func (s *subdivision) combinationIsPositive(c cell, gains []int, factors []float64) bool {
	const fewPoints, manyPoints = 32, 256
	var scaled []float64
	include := func(point int) {
		for row, e := range gains {
			scaled = append(scaled, factors[row]*c.coefficients[point*s.gains+e])
		}
	}
	stride := 1
	if s.points > manyPoints {
		stride += s.points / fewPoints
	}
	for point := 0; point < s.points; point += stride {
		include(point)
	}
	combination := make([]float64, s.gains)
	for len(scaled)/len(gains) <= s.points+fewPoints {
		weights := Maximin(s.budget, len(gains), scaled)
		if weights == nil {
			return false
		}
		clear(combination)
		margin := 0.0
		for row, weight := range weights {
			combination[gains[row]] += float64(weight * factors[row])
			margin += float64(noise * weight * math.Abs(factors[row]))
		}
		// Twice the margin, so that rounding cannot pick an included point again.
		if _, least := lowest(scaled, weights); !(least > 2*margin) {
			return false
		}
		s.budget.Spend(3 * len(c.coefficients))
		point, least := lowest(c.coefficients, combination)
		if least > margin {
			return true
		}
		include(point)
	}
	return false
}

// lowest finds the row of a matrix whose product with weights is least, or NaN.
func lowest(rows, weights []float64) (index int, least float64) {
	least = math.Inf(1)
	for i := 0; len(rows) > 0 && !math.IsNaN(least); i, rows = i+1, rows[len(weights):] {
		if product := dot(weights, rows[:len(weights)]); !(product >= least) {
			index, least = i, product
		}
	}
	return index, least
}

// injective reports whether the equations have at most one root in a cell. With R
// the inverse of their mean Jacobian, that holds if |I - RJ| is bounded over the
// cell by a matrix whose spectral radius is below 1.
func (s *subdivision) injective(c cell) bool {
	n := s.equations
	mean, inverse := make([]float64, n*n), slices.Concat(identity(n)...)
	s.eachSlope(c, func(direction int, slope []float64, weight float64) bool {
		for e, value := range slope {
			mean[e*n+direction] += float64(weight * value)
		}
		return true
	})
	if !solveLinear(s.budget, n, mean, inverse) {
		return false
	}
	bound := make([]float64, n*n)
	if !s.eachSlope(c, func(direction int, slope []float64, _ float64) bool {
		for e := range n {
			entry := dot(inverse[e*n:][:n], slope)
			if e == direction {
				entry--
			}
			bound[e*n+direction] = max(bound[e*n+direction], math.Abs(entry))
		}
		return s.budget.Spend(n*(n+10)) && bound[direction*n+direction] < 1
	}) {
		return false
	}
	for e := range n {
		floats.AddConst(2*noise*floats.Norm(inverse[e*n:][:n], 1), bound[e*n:][:n])
	}
	return contracts(bound, n)
}

// eachSlope visits the Bernstein coefficients of the equations' derivatives along
// the edges from each role's first corner, up to a factor for each direction. The
// weights of a direction add up to 1.
func (s *subdivision) eachSlope(c cell, visit func(direction int, slope []float64, weight float64) bool) bool {
	slope, direction := make([]float64, s.equations), 0
	for r, own := range s.grids {
		for corner := 1; corner < own.k; corner++ {
			fewer, joins := own.below()
			stride, others := s.strides[r], s.points/len(own.points)
			s.budget.Spend(others * len(fewer.points) * (20 + 2*s.equations))
			for o := range others {
				base := o/stride*len(own.points)*stride + o%stride
				for joined := range slices.Chunk(joins, own.k) {
					from, to := (base+int(joined[0])*stride)*s.gains, (base+int(joined[corner])*stride)*s.gains
					for e := range slope {
						slope[e] = c.coefficients[to+e] - c.coefficients[from+e]
					}
					if !visit(direction, slope, 1/float64(others*len(fewer.points))) {
						return false
					}
				}
			}
			direction++
		}
	}
	return true
}

// contracts reports whether a positive matrix shrinks some positive vector in
// every coordinate, which puts its spectral radius below 1.
func contracts(matrix []float64, n int) bool {
	v := slices.Repeat([]float64{1}, n)
	for range 4 {
		image, shrunk := make([]float64, n), true
		for e := range image {
			image[e] = dot(matrix[e*n:][:n], v)
			shrunk = shrunk && image[e] < 0.99*v[e]
		}
		if shrunk {
			return true
		}
		v = image
	}
	return false
}
