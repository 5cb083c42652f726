package rank

import (
	"math"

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
		prior := float64(priorWeight * m.leverage(s))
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

// pair is the margin of the difference between two agents of a league.
func (g *margins) pair(i, j int) float64 {
	margin := float64(g.pairZ * math.Sqrt(ofDifference(g.independent, i, j)))
	if g.clustered == nil {
		return margin
	}
	if stretch := max(g.stretch[i], g.stretch[j]); stretch < math.Inf(1) {
		return max(margin, stretch*math.Sqrt(ofDifference(g.clustered, i, j)))
	}
	return math.Inf(1)
}
