package betting

import (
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

// Mean is that of the samples, which came from the given range.
func (m Moments) Mean(within game.Range) float64 { return m.at(0, within) }

// Position places the mean between 0 and 1 in its range.
func (m Moments) Position(within game.Range) float64 {
	return (m.origin-within.Lo)/within.Width() + m.offset
}

// at is the point of the range that is some widths from the mean.
func (m Moments) at(distance float64, within game.Range) float64 {
	return min(max(m.origin+float64((m.offset+distance)*within.Width()), within.Lo), within.Hi)
}

// Squares sums the squared distances from the mean, in widths of the range.
func (m Moments) Squares() float64 { return m.squares }

// A Confidence turns moments into intervals. Each end of an interval is wrong,
// at any time at all, with at most the probability given to NewConfidence.
type Confidence struct{ logThreshold float64 }

// NewConfidence splits a failure probability among the fixed stakes.
func NewConfidence(failure float64) Confidence {
	return Confidence{math.Log(float64(len(fixedStakes))) - math.Log(failure)}
}

// IntervalShare is the part of a run's δ that covers the payoffs' intervals.
const IntervalShare = 0.1

// PayoffConfidence covers both ends of all a game's payoffs with IntervalShare.
func PayoffConfidence(delta float64, payoffs int) Confidence {
	return NewConfidence(IntervalShare * delta / float64(2*payoffs))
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

// Interval bounds the expectation of samples from a range.
func (c Confidence) Interval(m Moments, within game.Range) game.Range {
	if m.Count == 0 {
		return within
	}
	radius := c.radius(m)
	// Round outwards.
	return game.Range{Lo: math.Nextafter(m.at(-radius, within), within.Lo), Hi: math.Nextafter(m.at(radius, within), within.Hi)}
}

// radius is the least distance t from the mean at which some fixed stake has
// surely won enough: λnt - ψ(squares + nt²) ≥ logThreshold.
func (c Confidence) radius(m Moments) float64 {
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
