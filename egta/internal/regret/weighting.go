package regret

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
)

// weights describes w = (players dealt a strategy) / (their expected number), by
// which their payoff is an unbiased sample of a deviator's.
type weights struct {
	// present is the probability that w is not 0.
	present, variance float64
	// caps are the levels above which w may be charged for, in increasing order.
	caps []weightCap
}

// A weightCap has the mean and the variance of max(0, w − level).
type weightCap struct{ level, excess, variance float64 }

func newWeights(players int, chance float64) *weights {
	expected := float64(players) * chance
	if expected < 0.02 {
		return nil
	}
	w := &weights{present: 1 - deal.BinomialChance(players, 0, chance), variance: (1 - chance) / expected}
	for _, deviations := range []float64{0, 0.5, 1, 1.5, 2, 3, 5, 8} {
		c := weightCap{level: min(1/chance, 1+float64(deviations*math.Sqrt(w.variance)))}
		for count := int(c.level*expected) + 1; count <= players; count++ {
			probability, over := deal.BinomialChance(players, count, chance), float64(count)/expected-c.level
			if probability < 1e-30 {
				break
			}
			c.excess, c.variance = c.excess+float64(probability*over), c.variance+float64(probability*over*over)
		}
		c.variance -= square(c.excess)
		w.caps = append(w.caps, c)
	}
	return w
}

// A weighting turns a dealt profile into the gain
//
//	w(payoff − baseline) + baseline − mean payoff − charge × (max(0, w − level) − excess).
//
// The last term has a mean of 0, and stops the gain's top from growing with w.
type weighting struct {
	baseline, charge float64
	weightCap
	tails betting.Tails
}

// weighting is chosen from earlier samples alone.
func (d *deviation) weighting(line float64) weighting {
	x := weighting{baseline: d.Payoff.Mean + d.mean(), tails: betting.Below(math.Inf(1))}
	limits := d.controlled(d.limits)
	within, byMeans := limits.Range, !limits.Range.Bounded()
	if d.parts != nil && !byMeans { // a bound on the noise costs about as much as that much variance
		byMeans = d.weightedNoise() < float64((limits.Range.Width()-limits.Means.Width())*line)
	}
	if byMeans {
		within = limits.Means
	}
	if d.approximate || !within.Bounded() {
		return x
	}
	x.baseline = min(max(x.baseline, within.Lo), within.Hi)
	below := x.baseline - within.Lo
	x.charge = max(0, float64((1-d.chance)*(within.Hi-x.baseline))-float64(d.chance*below))
	edge, least := max(line/4, line-d.mean()), math.Inf(1)
	for _, c := range d.weights.caps {
		if cost := c.level + c.excess + 2*x.charge*c.variance/edge; !(cost >= least) {
			x.weightCap, least = c, cost
		}
	}
	top := below + float64(x.charge*(x.level+x.excess))
	if !byMeans {
		x.tails.Top = top
	} else {
		x.tails.MeansTop, x.tails.Noise = top, d.weightedNoise()
	}
	return x
}

func (x weighting) gain(d *deviation, dealt game.Query, staying float64) float64 {
	gain, w := x.baseline-staying, 0.0
	if play, found := dealt.Profile.Find(d.Role, d.strategy); found {
		w = float64(dealt.Profile[play].Count) / (float64(d.Count) * d.chance)
		gain += float64(w * (dealt.Utilities[play] - x.baseline))
	}
	return gain - float64(x.charge*(max(0, w-x.level)-x.excess))
}
