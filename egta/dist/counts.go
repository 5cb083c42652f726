package dist

import (
	"errors"
	"fmt"
	"math"
	"sync"
)

// maxCount keeps a table of the likely counts below a million entries.
const maxCount = 1e9

// Poisson is the number of independent events that come in a time, given their mean number.
func Poisson(mean float64) (*Distribution, error) {
	text, err := describe("poisson", argument{"mean", mean, 0, maxCount})
	if err != nil {
		return nil, err
	} else if mean == 0 {
		return point(text, 0), nil
	}
	c := counts{mode: math.Floor(mean), ratio: func(k float64) float64 { return mean / (k + 1) }}
	return c.whole(text, math.Inf(1), mean, math.Sqrt(mean), math.Inf(1)), nil
}

// Binomial is the number of successes in n independent trials, each with the probability p.
func Binomial(n, p float64) (*Distribution, error) {
	text, err := describe("binomial", argument{"n", n, 0, maxCount}, argument{"p", p, 0, 1})
	mean := float64(n * p)
	switch {
	case err != nil:
		return nil, err
	case n != math.Trunc(n):
		return nil, fmt.Errorf("%s: n must be a whole number", text)
	case n == 0 || p == 0 || p == 1:
		return point(text, mean), nil
	}
	c := counts{mode: min(math.Floor(mean+p), n), ratio: func(k float64) float64 { return (n - k) / (k + 1) * p / (1 - p) }}
	return c.whole(text, n, mean, math.Sqrt(mean*(1-p)), n/4), nil
}

// counts is a distribution on 0, 1, 2, … with one peak. Like a curve, it works
// outwards from its highest point in an interval, so a far tail is as easy as the middle.
type counts struct {
	mode float64
	// ratio is the probability of k+1 over that of k.
	ratio func(k float64) float64
}

func (c counts) whole(text string, most, mean, sd, proxy float64) *Distribution {
	likely := sync.OnceValue(func() *Distribution { return discrete(text, c.outcomes(0, most)) })
	return &Distribution{
		text: text, hi: most, mean: mean, sd: sd, proxy: proxy,
		transform: func(values []float64) { likely().transform(values) },
		restrict: func(lo, hi float64) (*Distribution, error) {
			if lo, hi = math.Ceil(lo), math.Floor(hi); lo > hi {
				return nil, errors.New("nothing is left, since no whole number lies from lo to hi")
			} else if lo > 1e15 {
				return nil, errTooThin
			}
			return discrete("", c.outcomes(lo, hi)), nil
		},
	}
}

// outcomes lists the counts from lo to hi, but for those too unlikely to change a draw or a mean.
func (c counts) outcomes(lo, hi float64) []outcome {
	const negligible = 1e-20
	peak := outcome{min(max(c.mode, lo), hi), 1}
	outcomes := []outcome{peak}
	for o := peak; o.value > lo && o.weight > negligible; outcomes = append(outcomes, o) {
		o = outcome{o.value - 1, o.weight / c.ratio(o.value-1)}
	}
	for o := peak; o.value < hi && o.weight > negligible; outcomes = append(outcomes, o) {
		o = outcome{o.value + 1, float64(o.weight * c.ratio(o.value))}
	}
	return outcomes
}
