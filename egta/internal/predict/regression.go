package predict

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// chunk is the number of rows whose products are summed at once.
	chunk = 64
	// unseenRows is how many times the greatest residual is added to a sum of squares, for
	// rare payoffs that one strategy's rows may lack.
	unseenRows = 2
	// tailRows widens a variance from few rows about as Student's distribution would.
	tailRows = 5
	// leastError is the least standard error, as a share of the spread of the values.
	leastError = 1e-11
)

// A gram sums the outer products of vectors.
type gram struct {
	sums matrix
	// waiting has a row for each entry of the vectors, of which held are not yet summed.
	waiting matrix
	held    int
}

func newGram(size int) *gram {
	return &gram{sums: newMatrix(size, size), waiting: newMatrix(size, chunk)}
}

func (g *gram) add(v []float64, scale float64) {
	for j, x := range v {
		g.waiting[j][g.held] = x * scale
	}
	if g.held++; g.held == chunk {
		g.flush()
	}
}

// flush gives the lower triangle of the sums.
func (g *gram) flush() matrix {
	for i, row := range g.sums {
		for j := range i + 1 {
			row[j] += vector.Dot(g.waiting[i][:g.held], g.waiting[j])
		}
	}
	g.held = 0
	return g.sums
}

// A regression fits one payoff or outcome to the features, by weighted least squares. It sees
// its rows twice: once for the coefficients, and once for their covariance.
type regression struct {
	coefficients []float64
	// covariance is White's, which lets the noise differ between profiles.
	covariance matrix
	rows       int

	gram          *gram
	sums, inverse matrix
	// priors has the variance behind a coefficient's ridge, or 0 where that is one row.
	ridge, priors []float64
	// noise is the variance of a row of weight 1.
	noise        float64
	weight, mean float64
	// variance is that of the values. squares sums the squares of the weighted residuals, and
	// widest is the greatest residual.
	variance, squares, widest float64
	misfit                    misfit
	// trust shrinks the errors' correlations for the part of the covariance that no row showed.
	trust float64
}

func newRegression(features int) *regression { return &regression{gram: newGram(features + 1)} }

// add takes a row's features, followed by its value.
func (r *regression) add(row []float64, weight float64) {
	r.gram.add(row, math.Sqrt(weight))
	r.rows++
}

// sum ends the first look at the rows, and solves with a ridge of one row. That is the prior that no
// feature explains more than all the variance, so one that never varied gets a wide error, and not a
// slope of 0.
func (r *regression) sum() {
	r.sums = r.gram.flush()
	size := len(r.sums) - 1
	r.weight = max(r.sums[0][0], 1)
	r.mean = r.sums[size][0] / r.weight
	r.variance = max(0, r.sums[size][size]/r.weight-square(r.mean))
	r.ridge, r.priors = make([]float64, size), make([]float64, size)
	for j := 1; j < size; j++ {
		r.ridge[j] = max(r.weight, r.sums[j][j]) / float64(max(r.rows, 1))
	}
	r.solve()
	r.noise = max(r.sums[size][size]-vector.Dot(r.coefficients, r.sums[size]), square(leastError)) / float64(max(r.rows-size, 1))
	r.gram = &gram{sums: newMatrix(size, size), waiting: r.gram.waiting}
}

func (r *regression) solve() {
	size := len(r.ridge)
	normal := newMatrix(size, size)
	for j, row := range normal {
		copy(row, r.sums[j])
		row[j] += r.ridge[j]
	}
	normal[0][0] = r.weight
	l := factorize(normal)
	r.coefficients, r.inverse = l.solve(slices.Clone(r.sums[size][:size])), l.inverse()
}

// smooth shrinks the last coefficients of like regressions, which are those of curvature. Left free,
// they would fit anything a little way from the samples. Each gets a prior variance from the most
// curvature that all of them together allow, over the spans of their features. One that shows by
// itself, as where a single player matters, stays free.
func smooth(all []*regression, spans []float64) {
	const allowed, shown = 2, 2.5 // standard errors
	excesses := make([]float64, len(spans))
	first, excess, precision := len(all[0].ridge)-len(spans), 0.0, 0.0
	for k, span := range spans {
		for _, r := range all {
			own := 1 / (r.noise * r.inverse[first+k][first+k])
			excesses[k], precision = excesses[k]+float64(own*square(r.coefficients[first+k]))-1, precision+own/square(span)
		}
		excess += excesses[k]
	}
	chance := math.Sqrt(float64(2 * len(all)))
	curvature := (max(excess, 0) + float64(allowed*chance*math.Sqrt(float64(len(spans))))) / precision
	for _, r := range all {
		for k, span := range spans {
			prior, j := curvature/square(span), first+k
			alone := square(r.coefficients[j]) > square(shown+1)*r.noise*r.inverse[j][j]
			if !alone && excesses[k] < shown*chance && r.noise/prior > r.ridge[j] {
				r.ridge[j], r.priors[j] = r.noise/prior, prior
			}
		}
		r.solve()
	}
}

// review takes a row again, and gives its weighted residual.
func (r *regression) review(row []float64, weight float64) float64 {
	size := len(r.coefficients)
	residual := row[size] - vector.Dot(r.coefficients, row)
	weighted := float64(weight * residual)
	r.gram.add(row[:size], weighted)
	r.misfit.add(weighted, weight)
	r.squares, r.widest = r.squares+square(weighted), max(r.widest, math.Abs(residual))
	return weighted
}

// finish takes the variance and the greatest residual of like regressions, which stand in for
// what few rows may have missed.
func (r *regression) finish(variance, widest float64) {
	meat, rows := r.gram.flush(), float64(max(r.rows, 1))
	variance, widest = max(variance, r.variance), max(widest, r.widest)
	fitted := 0.0
	for j, ridge := range r.ridge {
		meat[j][j] += cmp.Or(float64(square(ridge)*r.priors[j]), float64(ridge*variance*r.weight/rows))
		fitted += 1 - float64(ridge*r.inverse[j][j])
	}
	meat.mirror()
	// Residuals are smaller than errors, by more where the rows are few for the features.
	missed := float64((2*fitted+tailRows)/max(rows-fitted, 1)*r.squares) + float64(unseenRows*square(widest*r.weight/rows))
	// At a typical mixture of the plan, this adds the misfit's variance, which more rows do not shrink.
	missed += r.misfit.variance() * square(r.weight) / (1 + fitted/2)
	r.trust = 1 / math.Sqrt(r.squares+missed+square(leastError))
	r.covariance = newMatrix(len(meat), len(meat))
	for i, row := range r.covariance {
		half := meat.times(r.inverse[i])
		for j := range i + 1 {
			row[j] = vector.Dot(half, r.inverse[j]) + float64(missed/r.weight*r.inverse[i][j])
		}
	}
	r.covariance.mirror()
	r.gram, r.sums, r.inverse = nil, nil, nil
}

// A misfit measures how far a regression is from the truth, at the mixtures that were dealt from.
// Residuals from one mixture share that, and nothing else.
type misfit struct {
	// sum and weight are those of the mixture at hand.
	sum, weight float64
	// products sums those of pairs of weighted residuals, pairs their weights, and noise their squares.
	products, pairs, noise float64
}

func (m *misfit) add(weighted, weight float64) {
	m.products, m.pairs, m.noise = m.products+float64(weighted*m.sum), m.pairs+float64(weight*m.weight), m.noise+square(weighted*m.sum)
	m.sum, m.weight = m.sum+weighted, m.weight+weight
}

// restart begins another mixture.
func (m *misfit) restart() { m.sum, m.weight = 0, 0 }

// variance counts only what chance cannot explain, which would otherwise swamp the standard errors.
func (m *misfit) variance() float64 {
	const standardErrors = 2.5
	return max(0, m.products-float64(standardErrors*math.Sqrt(m.noise))) / max(m.pairs, 1)
}

// An estimate is a regression's value at some features.
type estimate struct {
	value, err float64
	// lean is the derivative of err in the features.
	lean []float64
}

func (r *regression) at(features []float64) estimate {
	lean := r.covariance.times(features)
	err := math.Sqrt(max(vector.Dot(lean, features), 0) + square(leastError))
	return estimate{vector.Dot(r.coefficients, features), err, scaled(lean, 1/err)}
}
