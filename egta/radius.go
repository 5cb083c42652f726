package egta

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/nashbook/nashbook/egta/bound"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Bound names the inequality that GS or PSP takes its radii from.
type Bound string

const (
	// Hoeffding needs only the range. It is the default.
	Hoeffding Bound = "hoeffding"
	// Rademacher does not grow with the size of a game whose noise is shared.
	Rademacher Bound = "rademacher"
	// Bennett gives each payoff its own radius, from its sample variance.
	Bennett Bound = "bennett"
	// SubGaussian takes the tails from the declared noise, and needs no range.
	SubGaussian Bound = "subgaussian"
)

// maxSamples keeps counts of samples exact as floats.
const maxSamples = 1_000_000_000_000_000

// An inequality turns the moments of samples into a radius.
type inequality struct {
	name Bound
	// radius takes the sample variance for Bennett and the 1-ERA for Rademacher.
	radius func(statistic, payoffs, samples, delta float64) float64
	width  float64
}

func inequalityOf(name Bound, source sample.Source) (inequality, error) {
	width := source.Range.Width()
	in := inequality{name: name, width: width}
	switch name {
	case Hoeffding, "":
		in.name = Hoeffding
		in.radius = func(_, payoffs, m, delta float64) float64 { return bound.Hoeffding(width, payoffs, m, delta) }
	case Rademacher:
		in.radius = func(average, _, m, delta float64) float64 { return bound.Rademacher(width, average, m, delta) }
	case Bennett:
		in.radius = func(v, payoffs, m, delta float64) float64 { return bound.Bennett(width, v, payoffs, m, delta) }
	case SubGaussian:
		proxy, err := varianceProxy(source)
		in.radius = func(_, payoffs, m, delta float64) float64 { return bound.SubGaussian(proxy, payoffs, m, delta) }
		return in, err
	default:
		names := []string{string(Hoeffding), string(Rademacher), string(Bennett), string(SubGaussian)}
		return in, fmt.Errorf("there is no bound %q%s", name, wording.SuggestOrList(string(name), names))
	}
	return in, requireBounded(source.Range)
}

// varianceProxy takes the lesser of the game's proxy and that of its range.
// Neither depends on the samples, so the choice costs no δ.
func varianceProxy(source sample.Source) (float64, error) {
	proxy, err := math.Inf(1), errors.New("this game does not declare its noise")
	if tails, ok := source.Game.(game.SubGaussian); ok {
		var declared float64
		if declared, err = tails.VarianceProxy(); err == nil {
			proxy = declared
		}
	}
	if err != nil && !source.Range.Bounded() {
		return 0, fmt.Errorf("the sub-Gaussian bound does not apply: %w", err)
	}
	return min(proxy, source.Range.Width()*source.Range.Width()/4), nil
}

// adaptive reports whether the radius depends on the samples.
func (in inequality) adaptive() bool { return in.name == Bennett || in.name == Rademacher }

func (in inequality) moments(cells int) sample.Moments {
	m := sample.Moments{Sum: make([]float64, cells)}
	switch in.name {
	case Bennett:
		m.Scatter = make([]float64, cells)
	case Rademacher:
		m.Signed = make([]float64, cells)
	}
	return m
}

// worstRadius is the greatest radius that any samples could give. For Rademacher
// it does not shrink to 0.
func (in inequality) worstRadius(payoffs, samples int, delta float64) float64 {
	m, statistic := float64(samples), in.width/2
	if in.name == Bennett {
		statistic = in.width * in.width / 4 * m / (m - 1)
	}
	return in.radius(statistic, float64(payoffs), m, delta)
}

// fewestSamples is the least number of samples that could reach epsilon. Unless
// the radius is adaptive, it does reach it.
func (in inequality) fewestSamples(payoffs int, epsilon, delta float64) (int, error) {
	m := 1 + sort.Search(maxSamples, func(i int) bool { return in.radius(0, float64(payoffs), float64(i+1), delta) <= epsilon })
	if m > maxSamples {
		return 0, fmt.Errorf("epsilon %s would take more than 1e15 samples of each payoff", wording.Number(epsilon))
	}
	return m, nil
}

func checkEpsilon(epsilon float64) error {
	if !(0 <= epsilon && epsilon < math.Inf(1)) {
		return fmt.Errorf("epsilon must be a number above 0, not %s", wording.Number(epsilon))
	}
	return nil
}
