package dist

import (
	"math"
	"sync"

	"github.com/nashbook/nashbook/internal/vector"
)

// Normal is the Gaussian distribution with a mean and a standard deviation.
func Normal(mean, sd float64) (*Distribution, error) {
	if text, err := describe("normal", anyNumber("mean", mean), anyNumber("sd", sd)); err == nil && sd == 0 {
		return point(text, mean), nil
	}
	text, err := describe("normal", anyNumber("mean", mean), positive("sd", sd))
	if err != nil {
		return nil, err
	}
	d := normalCurve(mean, sd).whole(text, math.Inf(-1), math.Inf(1), mean, sd)
	d.transform = scaled(standardNormal, sd, mean)
	return d, nil
}

// Exponential is the waiting time for events that come at a rate.
func Exponential(rate float64) (*Distribution, error) {
	text, err := describe("exponential", positive("rate", rate))
	if err != nil {
		return nil, err
	}
	d := laplaceCurve(0, 1/rate).whole(text, 0, math.Inf(1), 1/rate, 1/rate)
	d.transform = scaled(standardExponential, 1/rate, 0)
	return d, nil
}

// Laplace has a density in proportion to exp(-|x - mean| / scale).
func Laplace(mean, scale float64) (*Distribution, error) {
	if text, err := describe("laplace", anyNumber("mean", mean), anyNumber("scale", scale)); err == nil && scale == 0 {
		return point(text, mean), nil
	}
	text, err := describe("laplace", anyNumber("mean", mean), positive("scale", scale))
	if err != nil {
		return nil, err
	}
	d := laplaceCurve(mean, scale).whole(text, math.Inf(-1), math.Inf(1), mean, math.Sqrt2*scale)
	d.transform = scaled(standardLaplace, scale, mean)
	return d, nil
}

// LogNormal is the exponential of a draw from Normal(mu, sigma).
func LogNormal(mu, sigma float64) (*Distribution, error) {
	text, err := describe("lognormal", argument{"mu", mu, -100, 100}, argument{"sigma", sigma, 0, 10})
	if err != nil {
		return nil, err
	}
	if sigma < 1/maxSize {
		return point(text, math.Exp(mu)), nil
	}
	c := normalCurve(mu, sigma)
	c.value, c.position, c.proxy = math.Exp, math.Log, math.Inf(1)
	mean := math.Exp(mu + sigma*sigma/2)
	return c.whole(text, 0, math.Inf(1), mean, mean*math.Sqrt(math.Expm1(sigma*sigma))), nil
}

// normalCurve keeps its proxy under truncation, which leaves the log-density as
// concave as it was.
func normalCurve(mean, sd float64) curve {
	return curve{mode: mean, proxy: sd * sd, density: func(peak, d float64) float64 {
		return math.Exp(-d / sd * ((peak-mean)/sd + d/sd/2))
	}}
}

func laplaceCurve(mean, scale float64) curve {
	return curve{mode: mean, proxy: math.Inf(1), density: func(_, d float64) float64 {
		return math.Exp(-math.Abs(d) / scale)
	}}
}

// Distributions that differ only in place and scale share one table.
var (
	standardNormal      = standard(normalCurve(0, 1), math.Inf(-1))
	standardLaplace     = standard(laplaceCurve(0, 1), math.Inf(-1))
	standardExponential = standard(laplaceCurve(0, 1), 0)
)

func standard(c curve, lo float64) func() *table {
	return sync.OnceValue(func() *table { return newTable(c.integrate(lo, math.Inf(1)).quantile, lo, math.Inf(1)) })
}

func scaled(standard func() *table, scale, shift float64) func([]float64) {
	return func(values []float64) {
		standard().transform(values)
		vector.Affine(values, values, scale, shift)
	}
}
