package dist

import (
	"fmt"
	"math"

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
			return math.Exp(-a*logMix(q, p, -d) - b*logMix(p, q, d))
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
		return d + math.Log(p+q*math.Exp(-d))
	}
	if excess := p * math.Expm1(d); excess > -0.5 {
		return math.Log1p(excess)
	}
	return math.Log(p*math.Exp(d) + q)
}
