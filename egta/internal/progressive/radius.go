package progressive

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

// The names of the inequalities.
const (
	hoeffding   = "hoeffding"
	rademacher  = "rademacher"
	bennett     = "bennett"
	subGaussian = "subgaussian"
)

// maxSamples keeps counts of samples exact as floats.
const maxSamples = 1_000_000_000_000_000

// An inequality turns the moments of samples into a radius.
type inequality struct {
	name string
	// radius takes the sample variance for Bennett and the 1-ERA for Rademacher.
	radius func(statistic, payoffs, samples, delta float64) float64
	width  float64
}

func inequalityOf(name string, source sample.Source) (inequality, error) {
	width := source.Range.Width()
	in := inequality{name: name, width: width}
	switch name {
	case hoeffding, "":
		in.name = hoeffding
		in.radius = func(_, payoffs, m, delta float64) float64 { return bound.Hoeffding(width, payoffs, m, delta) }
	case rademacher:
		in.radius = func(average, _, m, delta float64) float64 { return bound.Rademacher(width, average, m, delta) }
	case bennett:
		in.radius = func(v, payoffs, m, delta float64) float64 { return bound.Bennett(width, v, payoffs, m, delta) }
	case subGaussian:
		proxy, err := varianceProxy(source)
		in.radius = func(_, payoffs, m, delta float64) float64 { return bound.SubGaussian(proxy, payoffs, m, delta) }
		return in, err
	default:
		names := []string{hoeffding, rademacher, bennett, subGaussian}
		return in, fmt.Errorf("there is no bound %q%s", name, wording.SuggestOrList(name, names))
	}
	return in, source.RequireBounded()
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
		return 0, fmt.Errorf("%w, and the sub-Gaussian bound does not apply: %w", game.ErrUnbounded, err)
	}
	return min(proxy, source.Range.Width()*source.Range.Width()/4), nil
}

// adaptive reports whether the radius depends on the samples.
func (in inequality) adaptive() bool { return in.name == bennett || in.name == rademacher }

func (in inequality) moments(cells int) sample.Moments {
	m := sample.Moments{Sum: make([]float64, cells)}
	switch in.name {
	case bennett:
		m.Scatter = make([]float64, cells)
	case rademacher:
		m.Signed = make([]float64, cells)
	}
	return m
}

// worstRadius is the greatest radius that any samples could give. For Rademacher
// it does not shrink to 0.
func (in inequality) worstRadius(payoffs, samples int, delta float64) float64 {
	m, statistic := float64(samples), in.width/2
	if in.name == bennett {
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

// GS and PSP add up raw utilities and their squares, and their radii leave out
// rounding. These limits refuse the runs in which it could matter.
const (
	// leastWidth and mostUtility keep squares from vanishing or overflowing.
	leastWidth, mostUtility = 1e-150, 1e150
	// leastRadius is in sizes of the payoff. Sums round a thousand times finer.
	leastRadius = 1e-12
)

func checkScale(r game.Range) error {
	if r.Bounded() && (max(-r.Lo, r.Hi) > mostUtility || 0 < r.Width() && r.Width() < leastWidth) {
		return fmt.Errorf("gs and psp need a range within ±%v and at least %v wide, not %s; rescale the utilities", mostUtility, leastWidth, r)
	}
	return nil
}

// blurred reports that rounding in a sum could outweigh the radius. A radius of
// 0 says that there is no noise, and then equal payoffs round alike.
func blurred(sum, samples, radius float64) bool {
	return radius != 0 && !(leastRadius*math.Abs(sum) <= radius*samples)
}

// ErrRounding says that rounding could outweigh a radius. It voids the Outcome.
var ErrRounding = errors.New("because of rounding")

func errBlurred(mean, radius float64) error {
	return fmt.Errorf("a payoff near %s cannot be estimated to within %s, %w; subtract a constant from the utilities, or use learn",
		wording.Number(mean), wording.Number(radius), ErrRounding)
}
