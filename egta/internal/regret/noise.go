package regret

import "math"

// Where a game tells the parts of its noise apart, a term that all profiles share cancels under one
// condition, and each player's own noise averages out in a play. docs/proofs/derived.md proves those limits.

// gainSD bounds the noise of a play of some players, in a gain that is sampled under one condition.
func (s *seat) gainSD(players int) float64 {
	if s.parts == nil {
		return s.limits.SD
	}
	return s.parts.SD(players)
}

// ownSD is gainSD where nothing cancels.
func (s *seat) ownSD(players int) float64 {
	if s.parts == nil {
		return s.limits.SD
	}
	return min(s.limits.SD, s.parts.Shared+s.parts.SD(players))
}

// perPlay is about the fewest players that the plays of a dealt profile average, as their noise
// adds up: the sum of their shares over the roots of their sizes is at most one over its root.
func (s *seat) perPlay() int { return max(1, s.Count/len(s.Support)) }

// gainWidth is that of the range of a payoff, in a gain that is sampled under one condition.
func (s *seat) gainWidth() float64 {
	if s.parts == nil {
		return s.limits.Range.Width()
	}
	return min(s.limits.Range.Width(), s.parts.Noise.Range.Width())
}

// weightedNoise bounds the variance that noise adds to a weighted gain.
func (d *deviation) weightedNoise() float64 {
	noise := square(d.limits.SD) * (square(2-2*d.chance) + float64(square(1-2*d.chance)*d.weights.variance))
	if p := d.parts; p != nil {
		own := math.Sqrt(float64(square(p.Common)*(1+d.weights.variance)) + square(p.Private)/(float64(d.Count)*d.chance))
		noise = min(noise, square(own+p.SD(d.perPlay())+float64(p.Shared*math.Sqrt(d.weights.variance))))
	}
	return noise
}
