// Package betting holds the arithmetic of tests by betting (Waudby-Smith and
// Ramdas, "Estimating means of bounded random variables by betting").
//
// A gambler stakes a share of their wealth on each next outcome. If outcomes
// have no positive mean, the wealth is a supermartingale, and by Ville's
// inequality it ever grows k-fold with probability at most 1/k. That holds for
// any stake that is fixed before its outcome and cannot lose more than all, so
// the choice of stakes decides only how soon a test ends.
//
// There is one bound for each need. An Account tests a mean against one line, an Upper
// bounds it from above, an Interval bounds it on both sides near a wanted width, and a
// Gauge does so from the moments alone. docs/proofs/learn.md has the first proofs.
package betting

import (
	"math"

	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// mostAtRisk is the share of its wealth that one outcome may cost an account.
	mostAtRisk = 0.99
	// safeShare of each deposit is bet safely.
	safeShare = 0.15
	// A stake assumes an edge of aim times the tolerance, as far as that is within
	// hope standard errors of the forecast.
	aim, hope = 0.8, 1.5
	// longSpan is the number of gains from which the vector kernel pays.
	longSpan = 16
	// PriorVariance stands in for one sample, so that first stakes are not rash.
	PriorVariance = 0.15
)

// A Forecast is a guess, from earlier conditions only, at what a deviation gains.
type Forecast struct {
	Gain, Variance float64
	// Samples is the weight of evidence behind Gain.
	Samples float64
}

// Doubt is the standard error of Gain.
func (f Forecast) Doubt() float64 { return math.Sqrt(f.Variance / max(f.Samples, 0.25)) }

// edge is the mean outcome that a stake assumes. It errs on the high side: if the
// edge is really small, the opposite test will end first, so little is lost.
func (f Forecast) edge(seen, tolerance float64) float64 {
	return max(0, seen, min(aim*tolerance, seen+float64(hope*f.Doubt())))
}

// Growth guesses at what one bet that the gain is positive adds to the logarithm
// of a wealth.
func (f Forecast) Growth() float64 {
	gain := max(0, f.Gain)
	return min(1, gain/(f.Variance+float64(gain*gain))) * gain / 2
}

// An Account splits its wealth in two. The bold part stakes what is best for light
// tails, and can be ruined by rare large losses. The safe one stakes what is best
// for the worst tail, so it grows whenever there is an edge.
type Account struct{ bold, safe float64 }

// Deposit adds to the wealth.
func (a *Account) Deposit(amount float64) {
	a.bold += float64((1 - safeShare) * amount)
	a.safe += float64(safeShare * amount)
}

// Wealth is what the account holds.
func (a Account) Wealth() float64 { return a.bold + a.safe }

// grow gives away wealth that could overflow, which a gambler is free to do.
func grow(wealth, stake, line float64, gains []float64) float64 {
	const most = 1e100
	growth := 1.0
	if len(gains) >= longSpan {
		growth = vector.Wager(gains, stake, line)
	} else {
		for _, gain := range gains {
			growth *= 1 + float64(stake*(gain-line))
		}
	}
	return min(wealth*min(growth, most), most)
}

// stakes gives Kelly's stake to second order, and exactly for the outcome that
// has two values, of which one is the worst loss.
func stakes(edge, variance, worst float64) (bold, safe float64) {
	if edge == 0 {
		return 0, 0
	}
	bold = edge / (variance + float64(edge*edge))
	safe = edge / (edge + variance/(edge+worst)) / worst
	return min(bold, mostAtRisk/worst), min(safe, mostAtRisk/worst)
}

// A Spread learns the variance of outcomes about their forecasts.
type Spread struct{ Squares, Samples float64 }

// Add takes in gains that should have scale times the variance to be learned.
func (s *Spread) Add(f Forecast, gains []float64, scale float64) {
	squares := 0.0
	for _, gain := range gains {
		squares += float64((gain - f.Gain) * (gain - f.Gain))
	}
	s.Squares += squares / scale
	s.Samples += float64(len(gains))
}

// Variance leans towards a prior guess, which is worth weight samples.
func (s Spread) Variance(prior, weight float64) float64 {
	return (s.Squares + float64(prior*weight)) / (s.Samples + weight)
}

// A Gain says what is known in advance of a deviation's gain under one condition.
type Gain struct {
	// Reach bounds its size, and SD its standard deviation. Either may be +Inf.
	Reach, SD float64
	// Approximate says that neither is to be used: the bet then trusts the
	// forecast's variance, and is fair only in the limit of many samples.
	Approximate bool
	// InWidths says that gains and lines are in widths of one range, so that gains lie in
	// [-1, 1]. That is all that such a bet uses.
	InWidths bool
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

// Above bets, on each of the gains, that their mean is above a line that is not
// negative. The opposite test lies at a distance of tolerance.
func (a *Account) Above(g Gain, line, tolerance float64, f Forecast, gains []float64) {
	a.wager(g, -1, line, f.edge(f.Gain-line, tolerance), f.Variance, gains)
}

// Below bets that the gains' mean is below a tolerance.
func (a *Account) Below(g Gain, tolerance float64, f Forecast, gains []float64) {
	a.wager(g, 1, tolerance, f.edge(tolerance-f.Gain, tolerance), f.Variance, gains)
}

// wager bets that the mean of sign × gain is below sign × line.
func (a *Account) wager(g Gain, sign, line, edge, variance float64, gains []float64) {
	if g.InWidths {
		bold, safe := stakes(edge, variance, 1-float64(sign*line))
		a.bold, a.safe = grow(a.bold, -sign*bold, line, gains), grow(a.safe, -sign*safe, line, gains)
	}
	if g.InWidths || edge == 0 {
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
		w := tails.wager(float64(sign*line), edge, variance, careful)
		return func(gain float64) float64 { return w.factor(float64(sign*gain)) / (1 + w.cost) }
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
