package betting

import (
	"cmp"
	"math"

	"github.com/nashbook/nashbook/egta/game"
)

// A Gauge turns the Moments of a role's payoffs into estimates and intervals,
// from whichever of a range and a standard deviation is known. The intervals hold
// at all sample counts at once, and do not depend on the order of the samples.
type Gauge struct {
	limits game.Limits
	// unit is what the Moments count in.
	unit          float64
	byRange, bySD bool
	confidence    Confidence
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
	g.confidence = NewConfidence(failure)
	return g
}

// NewApproximateGauge takes each payoff's sample variance for a bound on its true
// one. unit is about the size of the differences that matter, and delta is that
// of the whole run.
func NewApproximateGauge(limits game.Limits, failure, unit, delta float64) Gauge {
	return Gauge{limits: limits, unit: unit, confidence: NewConfidence(failure), constantWarmUp: ConstantWarmUp(delta)}
}

// Add takes in samples.
func (g *Gauge) Add(m *Moments, samples []float64) { m.Add(samples, g.unit) }

// Mean is that of the samples.
func (g *Gauge) Mean(m Moments) float64 { return g.at(m, 0) }

// SD is the samples' standard deviation.
func (g *Gauge) SD(m Moments) float64 { return math.Sqrt(m.squares/float64(max(m.Count-1, 1))) * g.unit }

// Warm reports that a payoff has had enough samples for an approximation.
func (g *Gauge) Warm(m Moments) bool {
	return m.Count >= WarmUp && (m.squares > 0 || m.Count >= g.constantWarmUp)
}

func (g *Gauge) at(m Moments, distance float64) float64 {
	return min(max(m.origin+float64((m.offset+distance)*g.unit), g.limits.Range.Lo), g.limits.Range.Hi)
}

// Interval bounds the expectation of the samples.
func (g *Gauge) Interval(m Moments) game.Range {
	means := g.limits.Means
	if m.Count == 0 {
		return means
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
	// Round outwards, and keep the estimate inside.
	lo, hi := math.Nextafter(g.at(m, -radius), g.limits.Range.Lo), math.Nextafter(g.at(m, radius), g.limits.Range.Hi)
	return game.Range{Lo: max(lo, min(means.Lo, g.Mean(m))), Hi: min(hi, max(means.Hi, g.Mean(m)))}
}

// radiusWithSD is the least distance t from the mean at which some fixed stake λ
// has surely won enough: λnt - λ²(squares + nt²)/6 - λ²n·sd²/3 ≥ logThreshold.
func (c Confidence) radiusWithSD(m Moments, sd float64) float64 {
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
	return radius * sd
}
