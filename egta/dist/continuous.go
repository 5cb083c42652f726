package dist

import (
	"fmt"
	"math"
	"sync"

	"github.com/nashbook/nashbook/internal/vector"
)

// Uniform is equally likely anywhere from a to b.
func Uniform(a, b float64) (*Distribution, error) {
	text, err := describe("uniform", anyNumber("a", a), anyNumber("b", b))
	switch {
	case err != nil:
		return nil, err
	case a > b:
		return nil, fmt.Errorf("%s: a must not be greater than b; write uniform(%s)", text, numbers(b, a))
	case a == b:
		return point(text, a), nil
	}
	return &Distribution{
		text: text, lo: a, hi: b, mean: (a + b) / 2, sd: (b - a) / math.Sqrt(12), uniform: true,
		// The moment generating function sinh(x)/x is at most exp(x²/6).
		proxy: (b - a) * (b - a) / 12,
		// The values are so far from 1 that rounding cannot carry a draw past b.
		transform: func(values []float64) { vector.Affine(values, values, b-a, a) },
		restrict: func(lo, hi float64) (*Distribution, error) {
			if lo == hi {
				return nil, errOnePoint
			}
			return Uniform(lo, hi)
		},
	}, nil
}

// Triangular has a density that rises in a line from a to mode, and falls in a
// line to b.
func Triangular(a, mode, b float64) (*Distribution, error) {
	text, err := describe("triangular", anyNumber("a", a), anyNumber("mode", mode), anyNumber("b", b))
	switch {
	case err != nil:
		return nil, err
	case a > b:
		return nil, fmt.Errorf("%s: a must not be greater than b", text)
	case mode < a || mode > b:
		return nil, fmt.Errorf("%s: mode must be from a to b", text)
	case a == b:
		return point(text, a), nil
	}
	c := curve{mode: mode, proxy: math.Inf(1), density: func(peak, d float64) float64 {
		if d < 0 {
			return max(1+d/(peak-a), 0)
		}
		return max(1-d/(b-peak), 0)
	}}
	return c.whole(text, a, b, (a+mode+b)/3, math.Hypot(b-a, math.Hypot(mode-a, b-mode))/6), nil
}

// Beta has a density on [0, 1] in proportion to x^(a-1) (1-x)^(b-1).
func Beta(a, b float64) (*Distribution, error) {
	text, err := describe("beta", argument{"a", a, 1e-6, 1e9}, argument{"b", b, 1e-6, 1e9})
	if err != nil {
		return nil, err
	}
	// In the log-odds, the density has one smooth peak for every a and b.
	c := curve{
		mode: math.Log(a / b), proxy: math.Inf(1), value: logistic,
		position: func(x float64) float64 { return math.Log(x / (1 - x)) },
		density: func(peak, d float64) float64 {
			p, q := logistic(peak), logistic(-peak)
			return math.Exp(float64(-a*logMix(q, p, -d)) - float64(b*logMix(p, q, d)))
		},
	}
	d := c.whole(text, 0, 1, a/(a+b), math.Sqrt(a*b/(a+b+1))/(a+b))
	// Marchal and Arbel, "On the sub-Gaussianity of the Beta and Dirichlet
	// distributions", 2017.
	d.proxy = 1 / (4 * (a + b + 1))
	return d, nil
}

func logistic(y float64) float64 { return 1 / (1 + math.Exp(-y)) }

// logMix is log(p·e^d + q) for p + q = 1, without overflow or cancellation.
func logMix(p, q, d float64) float64 {
	if d > 700 {
		return d + math.Log(p+float64(q*math.Exp(-d)))
	}
	if excess := p * math.Expm1(d); excess > -0.5 {
		return math.Log1p(excess)
	}
	return math.Log(float64(p*math.Exp(d)) + q)
}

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
	d := laplaceCurve(mean, scale).whole(text, math.Inf(-1), math.Inf(1), mean, float64(math.Sqrt2*scale))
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
	return c.whole(text, 0, math.Inf(1), mean, float64(mean*math.Sqrt(math.Expm1(sigma*sigma)))), nil
}

// Gamma has a density in proportion to x^(shape-1) exp(-x/scale), and the mean shape × scale.
func Gamma(shape, scale float64) (*Distribution, error) {
	text, err := describe("gamma", argument{"shape", shape, 1e-3, 1e9}, positive("scale", scale))
	if err != nil {
		return nil, err
	}
	// In the logarithm, the density has one smooth peak for every shape.
	c := curve{
		mode: math.Log(shape * scale), proxy: math.Inf(1), value: math.Exp, position: math.Log,
		density: func(peak, d float64) float64 {
			return math.Exp(float64(shape*d) - float64(math.Exp(peak)/scale*math.Expm1(d)))
		},
	}
	return c.whole(text, 0, math.Inf(1), float64(shape*scale), float64(math.Sqrt(shape)*scale)), nil
}

// Pareto exceeds any x above minimum with the probability (minimum/x)^shape. Its SD is
// infinite unless shape is above 2, and its Mean unless shape is above 1.
func Pareto(minimum, shape float64) (*Distribution, error) {
	text, err := describe("pareto", positive("minimum", minimum), argument{"shape", shape, 0.1, 1e6})
	if err != nil {
		return nil, err
	}
	c := curve{
		mode: math.Log(minimum), proxy: math.Inf(1), value: math.Exp, position: math.Log,
		density: func(_, d float64) float64 { return math.Exp(-shape * d) },
	}
	excess := minimum / max(shape-1, 0)
	d := c.whole(text, minimum, math.Inf(1), minimum+excess, float64(excess*math.Sqrt(shape/max(shape-2, 0))))
	// Quadrature cannot follow an endless heavy tail, and need not: that is Pareto again.
	d.transform = func(values []float64) {
		for j, u := range values {
			values[j] = float64(minimum * math.Pow(1-u, -1/shape))
		}
	}
	d.restrict = func(lo, hi float64) (*Distribution, error) {
		if math.IsInf(hi, 1) {
			return Pareto(lo, shape)
		}
		return c.restrict(lo, hi)
	}
	return d, nil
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
