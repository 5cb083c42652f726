package rank

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

const (
	// ratingsShare of δ covers the ratings. The rest covers their differences, which can be
	// known far better, as on a ladder where only neighbours meet.
	ratingsShare = 0.8
	// priorWeight is the number of matches that the model's own variance counts for, beside
	// the residuals. A few draws would otherwise show no noise at all.
	priorWeight = 20
	// fewestDegrees of freedom give a finite margin.
	fewestDegrees = 0.5
	// A pair with less than leastInformation is too far from normal to test the fit on, and
	// that test raises a false alarm with misfitShare of δ.
	leastInformation, misfitShare = 1, 0.2
)

// margins are the half widths of a model's intervals, which hold together.
type margins struct {
	// independent is the parameters' covariance if the matches are independent.
	independent *mat.Dense
	// single has the margin of each parameter.
	single []float64
	// pairFailure is the failure probability of each end of each difference, and pairZ its quantile.
	pairFailure, pairZ float64
	// clustered is nil, or the covariance from whole clusters. stretch then has what each
	// agent needs a difference's standard error to be multiplied by.
	clustered *mat.Dense
	stretch   []float64
}

// newMargins takes the variance from the residuals, so that it holds where the model is
// wrong. failure is that of each end of each rating.
func newMargins(m *model, failure, delta float64) *margins {
	pairs := 0
	for _, league := range m.leagues {
		pairs += len(league) * (len(league) - 1)
	}
	g := &margins{pairFailure: (1 - ratingsShare) * delta / float64(pairs)}
	g.pairZ = -mathext.NormalQuantile(g.pairFailure)
	g.independent = m.sandwich(m.gram(func(s series) float64 {
		score, information := m.predict(s)
		prior := priorWeight * m.leverage(s)
		return (s.squaredDistance(score) + float64(prior*s.count*information)) / (1 + prior)
	}))
	for k := range m.theta {
		g.single = append(g.single, -mathext.NormalQuantile(failure)*math.Sqrt(g.independent.At(k, k)))
	}
	return g
}

// squaredDistance sums that of each score from an expected one.
func (s series) squaredDistance(expected float64) float64 {
	return max(0, s.squares-float64(2*expected*s.sum)+float64(s.count*expected*expected))
}

// cluster widens the margins for matches that are independent only between clusters. It
// uses a one-step jackknife over clusters, and Student's t with as many degrees of freedom as
// the clusters that carry a rating allow. The series are in the order of their clusters.
func (g *margins) cluster(ctx context.Context, m *model, all []series, failure float64) error {
	size := len(m.theta)
	filling, seat := mat.NewDense(size, size, nil), make([]float64, size)
	if m.seated {
		seat = m.inverse.RawRowView(m.agents)
	}
	gradient, pull, information := make([]float64, size), make([]float64, size), make([]float64, size)
	// For each parameter, these sum the clusters' squared pulls, and powers of their shares of its information.
	variance, squares, cubes := make([]float64, size), make([]float64, size), make([]float64, size)
	var touched []int
	for at, s := range all {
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
			share := min(information[k]/m.inverse.At(k, k), 1-1e-9)
			jump := pull[k] / (1 - share)
			variance[k] += float64(jump * jump)
			squares[k] += float64(share * share)
			cubes[k] += float64(share * share * share)
			pull[k], information[k] = 0, 0
		}
		slices.Sort(touched)
		moveSquare(filling, gradient, slices.Compact(touched))
		if touched = touched[:0]; ctx.Err() != nil {
			return ctx.Err()
		}
	}
	g.clustered, g.stretch = m.sandwich(filling), slices.Repeat([]float64{math.Inf(1)}, size)
	for k := range variance {
		degrees := squares[k]/cubes[k] - 1
		if degrees < fewestDegrees {
			g.single[k] = math.Inf(1)
			continue
		}
		sd := math.Sqrt(variance[k] * (1 - squares[k]))
		g.single[k] = max(g.single[k], studentQuantile(failure, degrees)*sd)
		g.stretch[k] = studentQuantile(g.pairFailure, degrees)
		if plain := math.Sqrt(g.clustered.At(k, k)); plain > 0 {
			g.stretch[k] *= max(1, sd/plain)
		}
	}
	return nil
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

// pair is the margin of the difference between two agents of a league.
func (g *margins) pair(i, j int) float64 {
	margin := g.pairZ * math.Sqrt(ofDifference(g.independent, i, j))
	if g.clustered == nil {
		return margin
	}
	if stretch := max(g.stretch[i], g.stretch[j]); stretch < math.Inf(1) {
		return max(margin, stretch*math.Sqrt(ofDifference(g.clustered, i, j)))
	}
	return math.Inf(1)
}

// A surprise is how far the scores of one agent against a later one exceed what was expected.
type surprise struct {
	pair   [2]int
	excess float64
	// squares sums the squared excess of each match, and clustered that of each cluster.
	squares, clustered float64
	series             []series
}

// surprises adds up the two seatings of each pair.
func surprises(all []series, expected func(series) float64) (found []surprise) {
	all = slices.Clone(all)
	slices.SortStableFunc(all, func(a, b series) int {
		return cmp.Or(a.pair()[0]-b.pair()[0], a.pair()[1]-b.pair()[1], a.cluster-b.cluster)
	})
	start, inCluster := 0, 0.0
	for at, s := range all {
		if at == 0 || all[at-1].pair() != s.pair() {
			found, start = append(found, surprise{pair: s.pair()}), at
		}
		p, score := &found[len(found)-1], expected(s)
		excess := s.sum - float64(s.count*score)
		if s.first > s.second {
			excess = -excess
		}
		p.excess, p.squares, p.series = p.excess+excess, p.squares+s.squaredDistance(score), all[start:at+1]
		if inCluster += excess; at+1 == len(all) || all[at+1].pair() != s.pair() || all[at+1].cluster != s.cluster {
			if s.cluster > 0 {
				p.clustered += float64(inCluster * inCluster)
			}
			inCluster = 0
		}
	}
	return found
}

func (s series) pair() [2]int { return [2]int{min(s.first, s.second), max(s.first, s.second)} }

// misfit is Pearson's test that the ratings explain each pair's results.
func (m *model) misfit(all []series, delta float64) bool {
	var seen, modelled float64
	for _, s := range m.series {
		score, information := m.predict(s)
		seen, modelled = seen+s.squaredDistance(score), modelled+float64(s.count*information)
	}
	var statistic, degrees float64
	for _, p := range surprises(all, func(s series) float64 { score, _ := m.predict(s); return score }) {
		var information, leverage float64
		for _, s := range p.series {
			_, perMatch := m.predict(s)
			information, leverage = information+float64(s.count*perMatch), leverage+float64(s.count*m.leverage(s))
		}
		// Draws make every pair less noisy than the model says.
		if variance := max(information*seen/modelled, p.clustered); information >= leastInformation && variance > settled {
			statistic, degrees = statistic+p.excess*p.excess/variance, degrees+max(0, 1-leverage)
		}
	}
	return degrees > fewestDegrees && mathext.GammaIncRegComp(degrees/2, statistic/2) < misfitShare*delta
}
