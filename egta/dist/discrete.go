package dist

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/nashbook/nashbook/internal/vector"
)

// Bernoulli is 1 with probability p, and otherwise 0.
func Bernoulli(p float64) (*Distribution, error) {
	text, err := describe("bernoulli", argument{"p", p, 0, 1})
	if err != nil {
		return nil, err
	}
	return discrete(text, []outcome{{0, 1 - p}, {1, p}}), nil
}

// Choice is one of the values, with probability in proportion to its weight.
// With nil weights all are equally likely.
func Choice(values, weights []float64) (*Distribution, error) {
	text := "choice(" + list(values) + ", " + list(weights) + ")"
	if weights == nil {
		text, weights = "choice("+list(values)+")", slices.Repeat([]float64{1}, len(values))
	}
	outcomes, err := pair(values, weights)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text, err)
	}
	return discrete(text, outcomes), nil
}

type outcome struct{ value, weight float64 }

func pair(values, weights []float64) ([]outcome, error) {
	if len(values) == 0 {
		return nil, errors.New("values must hold at least one number")
	}
	if len(weights) != len(values) {
		return nil, fmt.Errorf("weights must hold one number for each value, so %d, not %d", len(values), len(weights))
	}
	outcomes := make([]outcome, len(values))
	for i, value := range values {
		if err := anyNumber("each value", value).check(); err != nil {
			return nil, err
		}
		if err := (argument{"each weight", weights[i], 0, maxSize}).check(); err != nil {
			return nil, err
		}
		outcomes[i] = outcome{value, weights[i]}
	}
	if slices.Max(weights) == 0 {
		return nil, errors.New("at least one weight must be greater than 0")
	}
	return outcomes, nil
}

func list(values []float64) string {
	const most = 12
	if len(values) > most {
		return "[" + numbers(values[:most]...) + ", …]"
	}
	return "[" + numbers(values...) + "]"
}

func point(text string, x float64) *Distribution { return discrete(text, []outcome{{x, 1}}) }

// discrete needs an outcome of positive weight.
func discrete(text string, outcomes []outcome) *Distribution {
	outcomes = slices.DeleteFunc(outcomes, func(o outcome) bool { return o.weight == 0 })
	sort.SliceStable(outcomes, func(i, j int) bool { return outcomes[i].value < outcomes[j].value })
	s := steps{make([]float64, len(outcomes)), make([]float64, len(outcomes))}
	var total, moment float64
	for i, o := range outcomes {
		total, moment = total+o.weight, moment+float64(o.weight*o.value)
		s.values[i], s.ends[i] = o.value, total
	}
	vector.Div(s.ends, s.ends, []float64{total})
	lo, hi := s.values[0], s.values[len(outcomes)-1]
	mean, sd := min(max(moment/total, lo), hi), 0.0
	for _, o := range outcomes {
		sd = math.Hypot(sd, math.Sqrt(o.weight/total)*(o.value-mean))
	}
	return &Distribution{
		text: text, lo: lo, hi: hi, mean: mean, sd: sd, proxy: rangeProxy(lo, hi),
		transform: s.transform,
		restrict: func(lo, hi float64) (*Distribution, error) {
			kept := slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return o.value < lo || o.value > hi })
			if len(kept) == 0 {
				return nil, errors.New("nothing is left, since no value lies from lo to hi")
			}
			return discrete("", kept), nil
		},
	}
}

// steps is a quantile function that is values[i] up to ends[i].
type steps struct{ values, ends []float64 }

func (s steps) transform(values []float64) {
	switch n := len(s.values); {
	case n == 2:
		vector.Less(values, s.ends[:1], values)
		vector.Select(values, values, s.values[1:], s.values[:1])
	case n <= 16:
		s.climb(values)
	default:
		s.search(values)
	}
}

// climb takes one pass over the values for each step.
func (s steps) climb(values []float64) {
	var buffer [256]float64
	for len(values) > 0 {
		draws := buffer[:min(len(values), len(buffer))]
		vector.Fill(draws, s.values[0])
		for i := range len(s.values) - 1 {
			vector.SelectLess(draws, plain(s.ends[i:i+1]), plain(values), plain(s.values[i+1:i+2]), plain(draws))
		}
		values = values[copy(values, draws):]
	}
}

func plain(values []float64) *vector.Scaled { return &vector.Scaled{Values: values, By: 1} }

func (s steps) search(values []float64) {
	for j, u := range values {
		// Halving without a branch, since the outcome cannot be predicted.
		i := 0
		for n := len(s.ends); n > 1; n -= n / 2 {
			past := 0
			if s.ends[i+n/2-1] < u {
				past = 1
			}
			i += n / 2 * past
		}
		values[j] = s.values[i]
	}
}
