package betting

import "math"

// This file bounds a mean from above, at all times at once, whichever of a range
// or a variance is known. docs/proofs/search.md has the proof. For a lower bound,
// negate the samples.

const (
	// floor is the least factor by which a linear bet multiplies a wealth.
	floor = 0.05
	// curve is c in the factor 1 + y + cy² of a bet that knows a variance. Any c
	// above 1/4 keeps it positive; a small one gains most where the bound is loose.
	curve = 0.28
)

// Tails say how large a sample can be. What is not known is +Inf.
type Tails struct {
	// Top bounds the sample.
	Top float64
	// Variance bounds its variance.
	Variance float64
	// The sample is a random mean of at most MeansTop, plus noise with a mean of 0
	// and a variance of at most Noise.
	MeansTop, Noise float64
}

// Below gives the tails of samples of which only an upper end is known.
func Below(top float64) Tails { return Tails{top, math.Inf(1), math.Inf(1), math.Inf(1)} }

// A wager multiplies a wealth by a factor of y = stake × (line − sample). Where the
// samples' mean is m, and z = stake × (line − m), the factor's mean is at most
// 1 + z + curve × z² + cost.
type wager struct{ stake, line, curve, cost float64 }

func (w wager) factor(sample float64) float64 {
	y := float64(w.stake * (w.line - sample))
	if w.curve == 0 {
		return max(1+y, floor)
	}
	y = max(y, -0.5/w.curve) // the parabola's lowest point, so that the factor is monotone
	return 1 + y + float64(w.curve*y*y)
}

// growth guesses at what the wager adds to the logarithm of a wealth.
func (w wager) growth(edge, variance float64) float64 {
	factor := w.factor(w.line - edge)
	spread := float64(w.stake*w.stake) * variance / (factor * factor)
	return math.Log(factor/(1+w.cost)) - float64((0.5-w.curve)*spread)
}

// wager picks the bet that should grow fastest where the mean is edge below the
// line. A careful one stakes what is best for the worst tail.
func (t Tails) wager(line, edge, variance float64, careful bool) wager {
	best := wager{line: line}
	if !(edge > 0) {
		return best
	}
	consider := func(w wager) {
		if w.stake > 0 && w.stake < math.Inf(1) && (best.stake == 0 || w.growth(edge, variance) > best.growth(edge, variance)) {
			best = w
		}
	}
	if loss := t.Top - line; loss > 0 && loss < math.Inf(1) {
		stake := edge / (variance + float64(edge*edge))
		if careful {
			stake = edge / (edge + variance/(edge+loss)) / loss
		}
		consider(wager{stake: min(stake, (1-floor)/loss), line: line})
	}
	if t.Variance < math.Inf(1) {
		stake := edge / (float64(2*curve*t.Variance) + float64((1-2*curve)*min(variance, t.Variance)))
		// A wealth cannot resolve much less than a thousandth of its line.
		stake = min(stake, 2/math.Sqrt(t.Variance), 1e3/math.Abs(line))
		consider(wager{stake, line, curve, float64(float64(curve*stake*stake) * t.Variance)})
	}
	if loss := max(0, t.MeansTop-line); loss+t.Noise < math.Inf(1) {
		stake := 1 / ((variance+float64(0.55*t.Noise))/edge + edge + float64(1.3*loss))
		consider(wager{stake: stake, line: line, cost: float64(stake*stake) * t.Noise / (4 * (1 - floor - float64(stake*loss)))})
	}
	return best
}

// A logWealth is the logarithm of a wealth as a function of the mean m that it bets
// against: Constant + Slope × m − Curvature × m².
type logWealth struct{ Constant, Slope, Curvature float64 }

func (p *logWealth) bet(w wager, samples []float64) {
	if w.stake == 0 {
		return
	}
	product := 1.0
	for _, sample := range samples {
		if product *= min(w.factor(sample), 1e100); product > 1e100 || product < 1e-100 {
			p.Constant, product = p.Constant+math.Log(product), 1
		}
	}
	// The logarithm of the factor's mean lies under its tangent at 1 + cost.
	n := float64(len(samples))
	slope := n * w.stake / (1 + w.cost)
	curvature := float64(float64(slope*w.curve) * w.stake)
	p.Constant += math.Log(product) - float64(n*math.Log1p(w.cost)) - float64(w.line*(slope+float64(curvature*w.line)))
	p.Slope += slope + float64(2*curvature*w.line)
	p.Curvature += curvature
}

func (p logWealth) at(mean float64) float64 {
	return p.Constant + float64(mean*(p.Slope-float64(p.Curvature*mean)))
}

// least is the least mean at which the logarithm reaches a threshold.
func (p logWealth) least(threshold float64) float64 {
	lacking := threshold - p.Constant
	discriminant := float64(p.Slope*p.Slope) - float64(4*p.Curvature*lacking)
	switch {
	case !(discriminant >= 0) || p.Slope == 0 && p.Curvature == 0:
		return math.Inf(1)
	case p.Slope > 0:
		return 2 * lacking / (p.Slope + math.Sqrt(discriminant))
	}
	return (p.Slope - math.Sqrt(discriminant)) / (2 * p.Curvature)
}

// An Upper is an upper bound on the common mean of a run of samples. It is ever
// wrong with at most the probability given to NewUpper. Its fields are exported so that a study can store it.
type Upper struct {
	// The bold and the careful wealth aim at a line. The third aims at whatever the
	// samples so far can show, so that a run that is cut short still has a bound.
	Bold, Careful, Anytime logWealth
	// Least is the least mean at which a wealth has reached the Threshold, and its price.
	Threshold, Least float64
}

// The shares of the failure probability, as the logarithms of 1/0.85, 1/0.1 and
// 1/0.05, rounded up.
const boldPrice, carefulPrice, anytimePrice = 0.16252, 2.30259, 2.99574

// NewUpper starts with no bound.
func NewUpper(failure float64) Upper { return Upper{Threshold: -math.Log(failure), Least: math.Inf(1)} }

// Restart forgets the bound, and what was won against a line. What was lost stays lost, or
// each restart would be a new chance to be wrong.
func (u *Upper) Restart(line float64) {
	u.Least = math.Inf(1)
	for _, w := range []*logWealth{&u.Bold, &u.Careful, &u.Anytime} {
		*w = logWealth{Constant: min(0, w.at(line))}
	}
}

// Bound is the least bound so far.
func (u *Upper) Bound() float64 { return u.Least }

// Observe takes in samples, betting that their mean is below a line. The line and
// the forecast may be anything that does not depend on these samples; they decide
// only how soon the bound falls.
func (u *Upper) Observe(samples []float64, t Tails, f Forecast, line float64) {
	u.observe(len(samples), t, f, line, func(wealth *logWealth, w wager) { wealth.bet(w, samples) })
}

// ObserveSum is Observe for a mean that is the sum of two: that of the samples, and that of some
// addends, of which there may be any number. All are independent. A stake is thus limited by the
// top of each part, which is less than that of their sum.
func (u *Upper) ObserveSum(samples []float64, t Tails, addends []float64, of Tails, f Forecast, line float64) {
	t.Variance = math.Inf(1) // the two parts' wealths must be linear in their means
	spread := float64(len(addends)) / float64(len(samples))
	t.Top = max(t.Top, line+(1-floor)/(spread*of.mostStake())) // even samples that cannot pass the line need a stake
	u.observe(len(samples), t, f, line, func(wealth *logWealth, w wager) {
		// A wager's cost falls with its stake, so it still covers a smaller one.
		if w.stake = min(w.stake, spread*of.mostStake()); w.stake > 0 {
			wealth.bet(w, samples)
			wealth.Constant += of.logFactors(w.stake/(1+w.cost)/spread, addends)
		}
	})
}

// mostStake is the greatest that logFactors takes.
func (t Tails) mostStake() float64 {
	most := (1 - floor) / max(t.Top, 0)
	if t.Noise < math.Inf(1) {
		most = max(most, 0.5/(max(t.MeansTop, 0)+math.Sqrt(t.Noise)))
	}
	return most
}

// logFactors is the logarithm of a wealth whose mean is at most exp(−stake × mean) for each sample.
func (t Tails) logFactors(stake float64, samples []float64) float64 {
	w, wealth := wager{stake: stake}, logWealth{}
	wealth.bet(w, samples)
	if stake <= (1-floor)/max(t.Top, 0)*(1+1e-12) {
		return wealth.Constant
	}
	cost := stake * stake * t.Noise / (4 * (1 - floor - float64(stake*max(t.MeansTop, 0))))
	return wealth.Constant - float64(float64(len(samples))*cost)
}

func (u *Upper) observe(samples int, t Tails, f Forecast, line float64, bet func(*logWealth, wager)) {
	// A bet on a variance loses for good if its line is many standard deviations out.
	if f.Samples == 0 {
		t.Variance = math.Inf(1)
	}
	edge := f.edge(line-f.Gain, math.Abs(line))
	bet(&u.Bold, t.wager(line, edge, f.Variance, false))
	bet(&u.Careful, t.wager(line, edge, f.Variance, true))
	n, price := f.Samples+float64(samples), u.Threshold+anytimePrice
	reach := math.Sqrt(price*min(f.Variance, t.Variance)/n) + min(t.Top-f.Gain, math.Sqrt(t.Variance), t.MeansTop-f.Gain+math.Sqrt(t.Noise))*math.Sqrt(price/n)/8
	reach = min(reach, (t.Top-f.Gain)/2)
	bet(&u.Anytime, t.wager(f.Gain+reach, reach, f.Variance, true))
	u.Least = min(u.Least, u.Bold.least(u.Threshold+boldPrice), u.Careful.least(u.Threshold+carefulPrice), u.Anytime.least(price))
}

// Needed guesses at the further samples that would bring the bound to a line.
func (u *Upper) Needed(t Tails, f Forecast, line float64) float64 {
	if min(u.Least, t.Top) <= line {
		return 0
	}
	edge := max(f.edge(line-f.Gain, math.Abs(line)), 0)
	growth := t.wager(line, edge, f.Variance, false).growth(edge, f.Variance)
	if !(growth > 0) {
		return math.Inf(1)
	}
	lacking := u.Threshold + min(boldPrice-u.Bold.at(line), carefulPrice-u.Careful.at(line), anytimePrice-u.Anytime.at(line))
	return max(1, lacking/growth)
}
