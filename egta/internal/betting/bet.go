// Package betting holds the arithmetic of tests by betting (Waudby-Smith and
// Ramdas, "Estimating means of bounded random variables by betting").
//
// A gambler stakes a share of their wealth on each next outcome. If outcomes
// have no positive mean, the wealth is a supermartingale, and by Ville's
// inequality it ever grows k-fold with probability at most 1/k. That holds for
// any stake fixed before its outcome, so Stake decides only how soon a test
// ends. Everything is in units of the width of the range.
package betting

import "math"

// A Forecast is a guess, from earlier conditions only, at what a deviation gains.
type Forecast struct {
	Gain, Variance float64
	// Samples is the weight of evidence behind Gain.
	Samples float64
}

// Error is the standard error of Gain.
func (f Forecast) Error() float64 { return math.Sqrt(f.Variance / max(f.Samples, 0.25)) }

// Above is the stake on gain - line, for a test that the mean gain is above the
// line. margin is the distance at which the opposite test would take over.
func (f Forecast) Above(line, margin float64) float64 {
	return min(f.stake(f.Gain-line, T.Floor*margin), T.Cap/(1+line))
}

// Below is the stake on line - gain, for a line below 1.
func (f Forecast) Below(line, margin float64) float64 {
	return min(f.stake(line-f.Gain, T.FloorIn*margin), T.Cap/(1-line))
}

// stake is close to Kelly's. It is optimistic, because a test that is going to
// lose may as well lose quickly: the opposite test decides that case.
func (f Forecast) stake(edge, margin float64) float64 {
	edge = max(edge, min(margin, edge+float64(T.Hope*f.Error())))
	if edge <= 0 {
		return 0
	}
	return edge / (f.Variance + edge*edge)
}

// A Spread learns the variance of outcomes about their forecasts.
type Spread struct{ Squares, Samples float64 }

// Add takes in the squared errors of some forecasts.
func (s *Spread) Add(squares float64, samples int) {
	s.Squares += squares
	s.Samples += float64(samples)
}

// Variance leans towards a prior guess while there are few samples.
func (s Spread) Variance(prior, weight float64) float64 {
	return (s.Squares + prior*weight) / (s.Samples + weight)
}

var T = struct{ Cap, Hope, Optimism, Floor, Prior, Rate, Zone, Enter, Whole, Share, First, Growth, Least, OutShare, Guess, Repay, Idle, Cheap, Holm, Centre, Early, Step, Margin, Ready, GiveUp, Level, Rise, Z, Spend, Pool, Suspect, Z2, FloorIn, Sharp float64 }{
	Cap: 0.99, Hope: 1.5, Optimism: 0.3, Floor: 0.8, Prior: 0.05, Rate: 0.7, Zone: 0.5, Enter: 0.1, Whole: 0.6, Share: 0.7, First: 4, Growth: 0.06, Least: 32, OutShare: 0.6, Guess: 0.5, Repay: 0, Idle: 0.04, Cheap: 0.05, Holm: 1, Centre: 1, Step: 0.06, Margin: 1, Ready: 0.4, GiveUp: 0.6, Level: 16, Rise: 2, Z: 3, Spend: 0.06, Z2: 1, FloorIn: 0.8, Sharp: 1, Pool: 1, Suspect: 2}
