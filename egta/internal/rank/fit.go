package rank

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// Newton's method has settled once no match's log odds move by more than settled. It
	// moves them by at most longestStep, since the curvature changes beyond that.
	settled, longestStep, mostSteps = 1e-9, 2, 100
	// singular is the condition number from which the seat's effect counts as unknown.
	singular = 1e13
)

var errNoFit = errors.New("the ratings did not settle, because some results are too one-sided to compute with")

// A series sums up the matches of two agents in the same seats, and perhaps of one cluster.
type series struct {
	first, second, cluster int
	// sum and squares are of the first agent's scores.
	count, sum, squares float64
}

// A model has Bradley–Terry strengths, in log odds, which average 0 in each league. If it
// is seated, one more parameter is the advantage of the first seat.
type model struct {
	series []series
	// leagues lists their members, who are numbered from 0 to agents-1.
	leagues [][]int
	agents  int
	seated  bool

	theta []float64
	// inverse is the pseudo-inverse of the Fisher information.
	inverse *mat.Dense
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// contrast is what a vector of parameters adds to the log odds of a series.
func (m *model) contrast(theta []float64, s series) float64 {
	if m.seated {
		return theta[s.first] - theta[s.second] + theta[m.agents]
	}
	return theta[s.first] - theta[s.second]
}

// predict gives the first agent's expected score, and the information in one match.
func (m *model) predict(s series) (score, information float64) {
	odds := m.contrast(m.theta, s)
	return logistic(odds), logistic(odds) * logistic(-odds)
}

// add puts an amount on the parameters of a series: the transpose of contrast.
func (m *model) add(to []float64, s series, amount float64) {
	to[s.first] += amount
	to[s.second] -= amount
	if m.seated {
		to[m.agents] += amount
	}
}

// gram sums weight × x xᵀ over the series, where x is the contrast of each.
func (m *model) gram(weight func(series) float64) *mat.Dense {
	g := mat.NewDense(len(m.theta), len(m.theta), nil)
	for _, s := range m.series {
		w := weight(s)
		m.add(g.RawRowView(s.first), s, w)
		m.add(g.RawRowView(s.second), s, -w)
		if m.seated {
			m.add(g.RawRowView(m.agents), s, w)
		}
	}
	return g
}

// leverage is the share of its own result in a match's fitted score.
func (m *model) leverage(s series) float64 {
	_, information := m.predict(s)
	variance := m.contrast(m.inverse.RawRowView(s.first), s) - m.contrast(m.inverse.RawRowView(s.second), s)
	if m.seated {
		variance += m.contrast(m.inverse.RawRowView(m.agents), s)
	}
	return information * variance
}

// pin adds a multiple of the projection on each league's mean, which no match says anything of.
func (m *model) pin(matrix *mat.Dense, multiple float64) {
	for _, league := range m.leagues {
		for _, i := range league {
			row := matrix.RawRowView(i)
			for _, j := range league {
				row[j] += multiple / float64(len(league))
			}
		}
	}
}

// fit maximizes the likelihood, from the parameters that the model has.
func (m *model) fit(ctx context.Context) error {
	size := len(m.theta)
	var factors mat.Cholesky
	for range mostSteps {
		if err := ctx.Err(); err != nil {
			return err
		}
		gradient := make([]float64, size)
		information := m.gram(func(s series) float64 {
			odds := m.contrast(m.theta, s)
			win, loss := logistic(odds), logistic(-odds)
			m.add(gradient, s, float64(s.sum*loss)-float64((s.count-s.sum)*win))
			return s.count * win * loss
		})
		m.pin(information, 1)
		if !factors.Factorize(mat.NewSymDense(size, information.RawMatrix().Data)) || m.seated && factors.Cond() > singular {
			return errNoFit
		}
		var step mat.VecDense
		if err := factors.SolveVecTo(&step, mat.NewVecDense(size, gradient)); err != nil {
			return errNoFit
		}
		longest := 0.0
		for _, s := range m.series {
			longest = max(longest, math.Abs(m.contrast(step.RawVector().Data, s)))
		}
		for i := range m.theta {
			m.theta[i] += float64(step.AtVec(i) * min(1, longestStep/longest))
		}
		if longest < settled {
			return m.invert(&factors)
		}
	}
	return errNoFit
}

func (m *model) invert(factors *mat.Cholesky) error {
	var inverse mat.SymDense
	if err := factors.InverseTo(&inverse); err != nil {
		return errNoFit
	}
	m.inverse = mat.DenseCopyOf(&inverse)
	m.pin(m.inverse, -1)
	return nil
}

// withSeat gives a model that starts from this one.
func (m *model) withSeat() *model {
	return &model{series: m.series, leagues: m.leagues, agents: m.agents, seated: true, theta: append(slices.Clone(m.theta), 0)}
}

// sandwich is the covariance of the parameters, given that of the likelihood's gradient.
func (m *model) sandwich(filling mat.Matrix) *mat.Dense {
	var half, whole mat.Dense
	half.Mul(m.inverse, filling)
	whole.Mul(&half, m.inverse)
	return &whole
}

// ofDifference is the variance of parameter i less parameter j.
func ofDifference(covariance *mat.Dense, i, j int) float64 {
	return max(0, covariance.At(i, i)+covariance.At(j, j)-2*covariance.At(i, j))
}
