// Package bound computes radii within which sample means lie of their
// expectations, all at once, with probability at least 1 - δ.
//
// Throughout, width is the width of the range that every sample lies in, payoffs
// is the number of means, and samples is the number of independent conditions
// behind each. Counts are floats because games can be astronomically large.
// docs/proofs/sampling.md has the proofs.
package bound

import "math"

// Hoeffding is width·√(ln(2·payoffs/δ) / (2·samples)).
func Hoeffding(width, payoffs, samples, delta float64) float64 {
	return width * math.Sqrt(logUnion(2, payoffs, delta)/(2*samples))
}

// SubGaussian is σ·√(2·ln(2·payoffs/δ) / samples), for noise with the variance
// proxy σ². It needs no range.
func SubGaussian(varianceProxy, payoffs, samples, delta float64) float64 {
	return Hoeffding(2*math.Sqrt(varianceProxy), payoffs, samples, delta)
}

// Rademacher is 2·average + 3·width·√(ln(1/δ) / (2·samples)). average is the
// one-draw empirical Rademacher average (1-ERA) of the samples less the
// midpoint of their range, with one sign for each condition.
func Rademacher(width, average, samples, delta float64) float64 {
	return 2*average + float64(3*width*math.Sqrt(-math.Log(delta)/(2*samples)))
}

// Bennett is the empirical Bennett radius of one of the means, from the unbiased
// variance of its samples, in the form of Mishra, Cousins and Greenwald (2022).
// It is infinite for fewer than 2 samples.
func Bennett(width, variance, payoffs, samples, delta float64) float64 {
	if samples < 2 {
		return math.Inf(1)
	}
	if width == 0 {
		return 0
	}
	l := logUnion(3, payoffs, delta)
	return width * (l/(3*samples) + math.Sqrt(2*varianceBound(variance/width/width, samples, l)*l/samples))
}

// varianceBound is above the true variance of samples in a range of width 1,
// except with probability e^-l.
func varianceBound(variance, samples, l float64) float64 {
	a := l / (samples - 1)
	return variance + 2*l/(3*samples) + math.Sqrt(float64((1.0/3+1/(2*l))*a*a)+2*variance*l/samples)
}

// logUnion is ln(events·payoffs/δ), without overflow.
func logUnion(events, payoffs, delta float64) float64 {
	return math.Log(events) + math.Log(payoffs) - math.Log(delta)
}
