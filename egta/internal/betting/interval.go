package betting

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
)

// This file bounds a mean on both sides, at all times at once. Bets that aim at one
// width are as tight there as a bound for a fixed number of samples, and a Gauge
// covers a run that ends elsewhere. docs/proofs/outcomes.md has the proof.

// The shares of an end's failure probability.
const boldShare, carefulShare, gaugeShare = 0.72, 0.08, 0.2

// A Law is what is known of a run of samples. What is not known is infinite.
type Law struct {
	// Range holds every sample, and SD bounds their standard deviation.
	Range game.Range
	SD    float64
	// A sample is a random point of Means, plus noise that has a mean of 0 and a
	// standard deviation of at most Noise.
	Means game.Range
	Noise float64
}

// Exact reports that the law allows an exact interval.
func (l Law) Exact() bool { return l.Range.Bounded() || l.SD < math.Inf(1) }

// Minus is the law of a difference, however its two parts depend on each other.
func (l Law) Minus(other Law) Law {
	sd := min(l.SD, l.Range.Width()/2) + min(other.SD, other.Range.Width()/2)
	return Law{Difference(l.Range, other.Range), sd, Difference(l.Means, other.Means), l.Noise + other.Noise}
}

// Difference holds every point of a less every point of b.
func Difference(a, b game.Range) game.Range { return game.Range{Lo: a.Lo - b.Hi, Hi: a.Hi - b.Lo} }

// An Aim says where a run is likely to end: on coming within Radius of the mean, or
// after some Samples, whichever is first. Either may be 0. It decides only the width.
type Aim struct{ Radius, Samples float64 }

// An Interval bounds the common mean of a run of samples. If it is exact, each end is
// ever wrong with at most the probability given to NewInterval.
type Interval struct {
	law            Law
	aim            Aim
	failure, delta float64
	approximate    bool
	gauge          Gauge
	moments        Moments
	// reach is the greatest distance of a sample from the mean at its time.
	reach float64
	// The sides bet on distances from the first sample, upwards and downwards.
	sides  [2]side
	bounds game.Range
}

type side struct{ bold, careful logWealth }

// NewInterval is approximate unless the law allows more. delta is that of the whole run.
func NewInterval(law Law, aim Aim, failure, delta float64) *Interval {
	v := &Interval{law: law, aim: aim, failure: failure, delta: delta, bounds: law.Range}
	v.gauge = NewGauge(game.Limits{Range: law.Range, SD: law.SD, Means: law.Means}, gaugeShare*failure)
	if !law.Exact() {
		v.Approximate()
	}
	return v
}

// AimAt changes the stakes on the samples that are still to come.
func (v *Interval) AimAt(aim Aim) { v.aim = aim }

// Approximate stops relying on the law's standard deviations, and on its range but to
// cut the interval short.
func (v *Interval) Approximate() {
	v.approximate = true
	v.gauge = NewApproximateGauge(v.gauge.limits, gaugeShare*v.failure, v.gauge.unit, v.delta)
}

// Retarget changes the radius that later bets aim at. Like any stake, it may depend on the
// samples so far. An approximate interval keeps its aim, since that sets its boundary.
func (v *Interval) Retarget(radius float64) {
	if !v.approximate {
		v.aim.Radius = radius
	}
}

// Save gives all that the samples have left in the interval.
func (v *Interval) Save() (saved []float64) {
	for _, number := range v.numbers() {
		saved = append(saved, *number)
	}
	return append(saved, float64(v.moments.Count))
}

// Restore carries on from an interval that had the same law and the same probabilities.
func (v *Interval) Restore(saved []float64) {
	for k, number := range v.numbers() {
		*number = saved[k]
	}
	v.moments.Count = int(saved[len(saved)-1])
}

func (v *Interval) numbers() []*float64 {
	all := []*float64{&v.moments.origin, &v.moments.offset, &v.moments.squares, &v.reach, &v.bounds.Lo, &v.bounds.Hi}
	for i := range v.sides {
		bold, careful := &v.sides[i].bold, &v.sides[i].careful
		all = append(all, &bold.Constant, &bold.Slope, &bold.Curvature, &careful.Constant, &careful.Slope, &careful.Curvature)
	}
	return all
}

// IsApproximate reports that the bounds are a large-sample approximation.
func (v *Interval) IsApproximate() bool { return v.approximate }

// Count is the number of samples.
func (v *Interval) Count() int { return v.moments.Count }

// Mean is that of the samples, or NaN without any.
func (v *Interval) Mean() float64 {
	if v.moments.Count == 0 {
		return math.NaN()
	}
	return v.gauge.Mean(v.moments)
}

// SD is that of the samples.
func (v *Interval) SD() float64 { return v.gauge.SD(v.moments) }

// Observe takes in samples.
func (v *Interval) Observe(samples []float64) {
	for len(samples) > 0 {
		span := samples[:min(len(samples), 1+v.moments.Count/8)]
		if !v.approximate && v.moments.Count > 0 && v.law.SD > 0 {
			v.bet(span)
		}
		v.gauge.Add(&v.moments, span)
		mean := v.Mean()
		for _, x := range span {
			v.reach = max(v.reach, math.Abs(x-mean))
		}
		samples = samples[len(span):]
	}
	if !v.approximate {
		v.narrow(v.gauge.Interval(v.moments))
	}
}

// narrow ignores an end that is NaN, as after an overflow.
func (v *Interval) narrow(to game.Range) {
	if to.Lo > v.bounds.Lo {
		v.bounds.Lo = to.Lo
	}
	if to.Hi < v.bounds.Hi {
		v.bounds.Hi = to.Hi
	}
}

// bet stakes on a span from what earlier samples showed.
func (v *Interval) bet(span []float64) {
	m, unit := v.moments, v.gauge.unit
	square := func(x float64) float64 { return float64(x / unit * (x / unit)) }
	// What the law allows stands in for one sample, so that first stakes are not rash.
	variance := (m.squares + min(PriorVariance*square(v.law.Range.Width()), square(v.law.SD))) / float64(m.Count)
	bold, careful := -math.Log(boldShare*v.failure), -math.Log(carefulShare*v.failure)
	distances := make([]float64, len(span))
	var ends [2]float64
	for i, sign := range [2]float64{1, -1} {
		top := func(r game.Range) float64 { return max(sign*(r.Lo-m.origin), sign*(r.Hi-m.origin)) / unit }
		tails := Tails{Top: top(v.law.Range), Variance: square(v.law.SD), MeansTop: top(v.law.Means), Noise: square(v.law.Noise)}
		for j, x := range span {
			distances[j] = sign * (x - m.origin) / unit
		}
		s, mean := &v.sides[i], float64(sign*m.offset)
		edge := v.edge(tails, mean, variance, bold)
		s.bold.bet(tails.wager(mean+edge, edge, variance, false), distances)
		s.careful.bet(tails.wager(mean+edge, edge, variance, true), distances)
		ends[i] = m.origin + float64(sign*unit*min(s.bold.least(bold), s.careful.least(careful)))
	}
	v.narrow(game.Range{Lo: ends[1], Hi: ends[0]})
}

// edge is the distance from the mean at which an end should come to rest.
func (v *Interval) edge(tails Tails, mean, variance, threshold float64) float64 {
	most := 0.95 * (tails.Top - mean)
	edge := v.aim.Radius / v.gauge.unit
	if v.aim.Samples > 0 && most > 0 {
		lo, hi := 1e-12, min(most, 100)
		for range 12 {
			if middle := math.Sqrt(lo * hi); tails.wager(mean+middle, middle, variance, false).growth(middle, variance)*v.aim.Samples < threshold {
				lo = middle
			} else {
				hi = middle
			}
		}
		edge = max(edge, hi)
	}
	return min(edge, most)
}

// Bounds hold the mean. They always hold that of the samples too.
func (v *Interval) Bounds() game.Range {
	bounds, mean := v.bounds, v.Mean()
	if v.moments.Count == 0 {
		return v.law.Range
	}
	if v.law.SD == 0 && !v.approximate {
		bounds = game.Range{Lo: mean, Hi: mean}
	} else if v.approximate {
		bounds = v.law.Range
		if radius := v.approximateRadius(); radius < math.Inf(1) {
			bounds = game.Range{Lo: max(bounds.Lo, mean-radius), Hi: min(bounds.Hi, mean+radius)}
		}
	}
	if math.IsNaN(mean) {
		return bounds
	}
	return game.Range{Lo: min(bounds.Lo, mean), Hi: max(bounds.Hi, mean)}
}

// approximateRadius takes the samples for a Brownian motion with their own variance,
// and adds Bernstein's term for the range that they have shown.
func (v *Interval) approximateRadius() float64 {
	const longRun = 10_000
	if !v.gauge.Warm(v.moments) {
		return math.Inf(1)
	}
	n, sd, threshold := float64(v.moments.Count), v.SD(), -math.Log((1-gaugeShare)*v.failure)
	if sd == 0 {
		// Nothing but 0, or nothing but 1, is how the indicator of a rare event starts.
		if mean := v.Mean(); (mean == 0 || mean == 1) && (n < longRun || v.aim.Radius == 0) {
			return threshold / n
		}
		return 0
	}
	aim := v.aim.Radius
	if v.aim.Samples > 0 {
		aim = max(aim, sd*math.Sqrt(2*threshold/v.aim.Samples))
	}
	aimed := float64(threshold*sd/n*(sd/aim)) + aim/2
	return min(aimed, v.gauge.confidence.radiusWithSD(v.moments, sd/v.gauge.unit)*v.gauge.unit) + threshold*v.reach/n/3
}
