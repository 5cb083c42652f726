package betting

import "math"

// This file extends an Account's bets to gains that need not lie in [-1, 1].
// docs/proofs/learn.md has the proofs.

// A Gain says what is known in advance of a deviation's gain under one condition.
type Gain struct {
	// Reach bounds its size, and SD its standard deviation. Either may be +Inf.
	Reach, SD float64
	// Approximate says that neither is to be used: the bet then trusts the
	// forecast's variance, and is fair only in the limit of many samples.
	Approximate bool
}

const (
	// An approximate bet counts no outcome as more than clipAt standard deviations
	// from its line, and such an outcome wins or loses the share clipped.
	clipAt, clipped = 3, 0.9
	// WarmUp is the number of samples of a payoff on which no approximate bet or
	// interval rests alone.
	WarmUp = 20
	// rarest is the least chance of a different payoff that ConstantWarmUp allows for.
	rarest = 0.02
)

// ConstantWarmUp replaces WarmUp for a payoff whose samples are all equal so far.
// A different one that has a chance of 2% comes by then, except with probability delta.
func ConstantWarmUp(delta float64) int { return max(WarmUp, int(math.Ceil(-math.Log(delta)/rarest))) }

// WorstLoss is about the greatest loss that limits a stake.
func (g Gain) WorstLoss(f Forecast) float64 {
	if g.Approximate {
		return clipAt * math.Sqrt(f.Variance)
	}
	return min(g.Reach, g.SD)
}

// Above is BetAbove for such a gain.
func (a *Account) Above(g Gain, line, tolerance float64, f Forecast, gains []float64) {
	a.wager(g, -1, line, f.edge(f.Gain-line, tolerance), f.Variance, gains)
}

// Below is BetBelow for such a gain.
func (a *Account) Below(g Gain, tolerance float64, f Forecast, gains []float64) {
	a.wager(g, 1, tolerance, f.edge(tolerance-f.Gain, tolerance), f.Variance, gains)
}

// wager bets that the mean of sign × gain is below sign × line.
func (a *Account) wager(g Gain, sign, line, edge, variance float64, gains []float64) {
	if edge == 0 {
		return
	}
	if g.Approximate {
		stake := sign * min(edge/(variance+float64(edge*edge)), clipped/(clipAt*math.Sqrt(variance)))
		factor := func(stake float64) func(float64) float64 {
			return func(gain float64) float64 { return 1 + min(max(float64(stake*(line-gain)), -clipped), clipped) }
		}
		a.bold, a.safe = compound(a.bold, factor(stake), gains), compound(a.safe, factor(stake/2), gains)
		return
	}
	tails := Below(g.Reach)
	tails.Variance = g.SD * g.SD
	factor := func(careful bool) func(float64) float64 {
		w := tails.wager(sign*line, edge, variance, careful)
		return func(gain float64) float64 { return w.factor(sign*gain) / (1 + w.cost) }
	}
	a.bold, a.safe = compound(a.bold, factor(false), gains), compound(a.safe, factor(true), gains)
}

// compound gives away wealth that could overflow, which a gambler is free to do.
func compound(wealth float64, factor func(gain float64) float64, gains []float64) float64 {
	const most = 1e100
	for _, gain := range gains {
		wealth = min(wealth*min(factor(gain), most), most)
	}
	return wealth
}
