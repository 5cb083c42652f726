package rank

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

const (
	// fewestDegrees of freedom give a finite margin.
	fewestDegrees = 0.5
	// mostBorrowed is the most degrees of freedom that an agent takes from the others, as in
	// Smyth's moderated t (2004), and mostLenders the most agents' worth of them. Both are small,
	// since agents may differ in how clusters sway them.
	mostBorrowed, mostLenders = 6, 2
	// reweighings is enough for the pooled variance to settle.
	reweighings = 5
)

// A spread is what whole clusters show of one parameter's noise.
type spread struct {
	// variance is by a one-step jackknife over the clusters.
	variance float64
	// concentration sums the squares of their shares of the parameter's information. It is
	// 1/G for G equal clusters.
	concentration float64
}

func (s spread) degrees() float64 { return max(0, 1/s.concentration-1) }

// cluster widens the margins for matches that are independent only between clusters, with
// Student's t for as many as carry each rating. The series are in the order of their clusters.
func (g *margins) cluster(ctx context.Context, m *model, all []series, failure float64) error {
	spreads, filling := m.jackknife(ctx, all)
	if err := ctx.Err(); err != nil {
		return err
	}
	g.clustered, g.stretch = m.sandwich(filling), slices.Repeat([]float64{math.Inf(1)}, len(spreads))
	sway, borrowed := g.pool(spreads[:m.agents], len(m.leagues))
	for k, own := range spreads {
		degrees := own.degrees() + borrowed
		if degrees < fewestDegrees {
			g.single[k] = math.Inf(1)
			continue
		}
		usual := g.independent.At(k, k) + float64(sway*own.concentration)
		sd := math.Sqrt(max(own.variance, (float64(own.degrees()*own.variance)+float64(borrowed*usual))/degrees))
		g.single[k] = max(g.single[k], studentQuantile(failure, degrees)*sd)
		g.stretch[k] = studentQuantile(g.pairFailure, degrees)
		if plain := math.Sqrt(g.clustered.At(k, k)); plain > 0 {
			g.stretch[k] *= max(1, sd/plain)
		}
	}
	return nil
}

// pool estimates, from all agents, the variance of an agent's strength from one cluster to
// another. That is all that there is to go by for one whose matches are mostly in one cluster.
func (g *margins) pool(spreads []spread, leagues int) (sway, borrowed float64) {
	for range reweighings {
		var sum, weights float64
		for k, s := range spreads {
			chance := g.independent.At(k, k) / s.concentration
			weight := s.degrees() / ((chance + sway) * (chance + sway))
			sum, weights = sum+float64(weight*(s.variance/s.concentration-chance)), weights+weight
		}
		if weights > 0 {
			sway = max(0, sum/weights)
		}
	}
	for _, s := range spreads {
		borrowed += s.degrees()
	}
	// Of two agents, the other adds nothing. Further ones count half, as agents may sway together.
	lenders := min(mostLenders, float64(len(spreads)-leagues-1)/2)
	return sway, min(mostBorrowed, borrowed/float64(len(spreads))*lenders)
}

// jackknife also gives the sum, over the clusters, of the square of each one's gradient.
func (m *model) jackknife(ctx context.Context, all []series) ([]spread, *mat.Dense) {
	size := len(m.theta)
	spreads, filling, seat := make([]spread, size), mat.NewDense(size, size, nil), make([]float64, size)
	if m.seated {
		seat = m.inverse.RawRowView(m.agents)
	}
	gradient, pull, information := make([]float64, size), make([]float64, size), make([]float64, size)
	var touched []int
	for at := 0; at < len(all) && ctx.Err() == nil; at++ {
		s := all[at]
		score, perMatch := m.predict(s)
		residual, weight := s.sum-float64(s.count*score), s.count*perMatch
		m.add(gradient, s, residual)
		touched = append(touched, s.first, s.second, size-1)
		second := m.inverse.RawRowView(s.second)
		for k, first := range m.inverse.RawRowView(s.first) {
			effect := first - second[k] + seat[k]
			pull[k] += float64(residual * effect)
			information[k] += float64(weight * effect * effect)
		}
		if at+1 < len(all) && all[at+1].cluster == s.cluster {
			continue
		}
		for k := range pull {
			share := information[k] / m.inverse.At(k, k)
			jump := pull[k] / max(1-share, 1e-3) // a parameter that rests on one cluster has no pull
			spreads[k].variance += float64(jump * jump)
			spreads[k].concentration += float64(share * share)
			pull[k], information[k] = 0, 0
		}
		slices.Sort(touched)
		moveSquare(filling, gradient, slices.Compact(touched))
		touched = touched[:0]
	}
	for k, s := range spreads {
		spreads[k].variance = float64(spreads[k].variance * max(0, 1-s.concentration))
	}
	return spreads, filling
}

// moveSquare adds x xᵀ to a matrix, and clears x, which is 0 but at some places.
func moveSquare(to *mat.Dense, x []float64, places []int) {
	for _, i := range places {
		row := to.RawRowView(i)
		for _, j := range places {
			row[j] += float64(x[i] * x[j])
		}
	}
	for _, i := range places {
		x[i] = 0
	}
}

// studentQuantile is exceeded with the given probability, which is under a half.
func studentQuantile(probability, degrees float64) float64 {
	degrees = min(degrees, 1e4) // beyond which it hardly changes, and is harder to compute
	x := mathext.InvRegIncBeta(degrees/2, 0.5, 2*probability)
	return math.Sqrt(degrees * (1 - x) / x)
}
