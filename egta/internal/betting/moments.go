package betting

import (
	"cmp"
	"math"

	"github.com/nashbook/nashbook/egta/game"
)

// Moments summarise samples from a range that all have the same expectation,
// whatever came before them.
type Moments struct {
	Count int
	// origin is the first sample. Distances from it are in widths of the range, so
	// that neither a constant nor a range far from zero loses anything to rounding.
	origin, offset, squares float64
}

// Add takes in samples from a range of a positive width.
func (m *Moments) Add(samples []float64, width float64) {
	if m.Count == 0 {
		m.origin = samples[0]
	}
	var sum, squares float64
	for _, x := range samples {
		distance := (x-m.origin)/width - m.offset
		sum += distance
		squares += float64(distance * distance)
	}
	m.Count += len(samples)
	shift := sum / float64(m.Count)
	m.offset += shift
	m.squares += max(0, squares-float64(shift*sum))
}

// Position places the mean between 0 and 1 in its range.
func (m Moments) Position(within game.Range) float64 {
	return (m.origin-within.Lo)/within.Width() + m.offset
}

// Squares sums the squared distances from the mean, in widths of the range.
func (m Moments) Squares() float64 { return m.squares }

// A confidence is that of a Gauge, each end of whose intervals is wrong,
// at any time at all, with at most the probability given to newConfidence.
type confidence struct{ logThreshold float64 }

// newConfidence splits a failure probability among the fixed stakes.
func newConfidence(failure float64) confidence {
	return confidence{math.Log(float64(len(fixedStakes))) - math.Log(failure)}
}

// IntervalShare is the part of a run's δ that covers the payoffs' intervals.
const IntervalShare = 0.1

// PayoffFailure shares IntervalShare among both ends of all a game's payoffs.
func PayoffFailure(delta float64, payoffs int) float64 {
	return IntervalShare * delta / float64(2*payoffs)
}

// fixedStake is a stake λ and its penalty ψ = -ln(1-λ) - λ, for which
// ln(1+λy) ≥ λy - ψy² wherever y ≥ -1.
type fixedStake struct{ size, penalty float64 }

var fixedStakes = func() (stakes [16]fixedStake) {
	size := 0.8
	for k := range stakes {
		stakes[k] = fixedStake{size, -math.Log1p(-size) - size}
		size /= 2
	}
	return stakes
}()

// radius is the least distance t from the mean at which some fixed stake has
// surely won enough: λnt - ψ(squares + nt²) ≥ logThreshold.
func (c confidence) radius(m Moments) float64 {
	radius := 1.0
	for _, stake := range fixedStakes {
		if c.logThreshold >= radius*stake.size*float64(m.Count) {
			break // this stake and all smaller ones win too slowly
		}
		needed := (c.logThreshold + float64(stake.penalty*m.squares)) / float64(m.Count)
		discriminant := float64(stake.size*stake.size) - float64(4*stake.penalty*needed)
		if discriminant >= 0 {
			radius = min(radius, 2*needed/(stake.size+math.Sqrt(discriminant)))
		}
	}
	return radius
}

// A Gauge turns the Moments of a role's payoffs into estimates and intervals,
// from whichever of a range and a standard deviation is known. The intervals hold
// at all sample counts at once, and do not depend on the order of the samples.
type Gauge struct {
	limits game.Limits
	// unit is what the Moments count in.
	unit          float64
	byRange, bySD bool
	confidence    confidence
	// constantWarmUp is 0 unless the intervals are approximate.
	constantWarmUp int
}

// NewGauge gives exact intervals, each end of which is ever wrong with at most
// the probability failure.
func NewGauge(limits game.Limits, failure float64) Gauge {
	const useless = 1e6 // a range of more standard deviations than this adds nothing
	width := limits.Range.Width()
	g := Gauge{limits: limits, unit: cmp.Or(limits.SD, 1), bySD: limits.SD < width}
	if g.byRange = width > 0 && limits.Range.Bounded() && width <= useless*limits.SD; g.byRange {
		g.unit = width
	} else if !g.bySD {
		g.unit = 1
	}
	if g.byRange && g.bySD {
		failure /= 2
	}
	g.confidence = newConfidence(failure)
	return g
}

// NewApproximateGauge takes each payoff's sample variance for a bound on its true
// one. unit is about the size of the differences that matter, and delta is that
// of the whole run.
func NewApproximateGauge(limits game.Limits, failure, unit, delta float64) Gauge {
	return Gauge{limits: limits, unit: unit, confidence: newConfidence(failure), constantWarmUp: ConstantWarmUp(delta)}
}

// Add takes in samples.
func (g *Gauge) Add(m *Moments, samples []float64) { m.Add(samples, g.unit) }

// Mean is that of the samples.
func (g *Gauge) Mean(m Moments) float64 { return g.at(m, 0) }

// SD is the samples' standard deviation.
func (g *Gauge) SD(m Moments) float64 {
	return math.Sqrt(m.squares/float64(max(m.Count-1, 1))) * g.unit
}

// Warm reports that a payoff has had enough samples for an approximation.
func (g *Gauge) Warm(m Moments) bool {
	return m.Count >= WarmUp && (m.squares > 0 || m.Count >= g.constantWarmUp)
}

func (g *Gauge) at(m Moments, distance float64) float64 {
	return min(max(m.origin+float64((m.offset+distance)*g.unit), g.limits.Range.Lo), g.limits.Range.Hi)
}

// Interval bounds the expectation of the samples. It is not cut to the limits' Means,
// since an end of those may be the true payoff itself.
func (g *Gauge) Interval(m Moments) game.Range {
	if m.Count == 0 {
		return g.limits.Range
	}
	radius := math.Inf(1)
	if g.byRange {
		radius = g.confidence.radius(m)
	}
	if g.bySD {
		radius = min(radius, g.confidence.radiusWithSD(m, g.limits.SD/g.unit))
	}
	if g.constantWarmUp > 0 && g.Warm(m) {
		radius = g.confidence.radiusWithSD(m, g.SD(m)/g.unit)
	}
	// Round outwards.
	lo, hi := math.Nextafter(g.at(m, -radius), g.limits.Range.Lo), math.Nextafter(g.at(m, radius), g.limits.Range.Hi)
	return game.Range{Lo: lo, Hi: hi}
}

// radiusWithSD is the least distance t from the mean at which some fixed stake λ
// has surely won enough: λnt - λ²(squares + nt²)/6 - λ²n·sd²/3 ≥ logThreshold.
func (c confidence) radiusWithSD(m Moments, sd float64) float64 {
	if sd == 0 {
		return 0
	}
	n, radius := float64(m.Count), math.Inf(1)
	variance := m.squares / n / sd / sd
	for _, fixed := range fixedStakes {
		stake := 2 * fixed.size // in standard deviations
		penalty := stake * stake / 6
		needed := c.logThreshold/n + float64(penalty*(variance+2))
		if discriminant := float64(stake*stake) - float64(4*penalty*needed); discriminant >= 0 {
			radius = min(radius, 2*needed/(stake+math.Sqrt(discriminant)))
		}
	}
	return float64(radius * sd)
}
