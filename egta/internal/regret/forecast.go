package regret

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
)

const (
	// leastSamples must stand behind an approximate bound, and warmUp behind its
	// first bet.
	leastSamples, warmUp = 30, 6
	// leastReach is how far a sample is taken to stray, in units of what a usual one wins.
	// That slows only bets that would otherwise be won before leastSamples.
	leastReach = 10
	// poolWeight is the number of samples that the variance of a seat's other
	// deviations is worth.
	poolWeight = 2
)

// A stream summarises samples.
type stream struct {
	count         int
	mean, squares float64
	// reach is the greatest distance of a sample from the mean.
	reach float64
}

func (s *stream) add(samples []float64) {
	for _, x := range samples {
		s.count++
		distance := x - s.mean
		s.mean += distance / float64(s.count)
		s.squares += float64(distance * (x - s.mean))
		s.reach = max(s.reach, math.Abs(x-s.mean))
	}
}

// A pool summarises the streams of all a seat's deviations.
type pool struct{ freedom, squares, reach float64 }

// An experience is what all a seat's samples have shown.
type experience struct {
	// payoff follows the mean payoff of a player who stays, and extent every payoff.
	payoff stream
	extent game.Range
	pooled [ways]pool
}

func (d *deviation) record(w way, gains []float64) {
	s, p := &d.streams[w], &d.latest.pooled[w]
	before := *s
	s.add(gains)
	p.freedom += float64(s.count - max(1, before.count))
	p.squares += s.squares - before.squares
	p.reach = max(p.reach, s.reach)
}

func (s *seat) notePayoffs(payoffs []float64) {
	s.latest.payoff.add(payoffs)
	s.noteExtent(payoffs)
}

func (s *seat) noteExtent(payoffs []float64) {
	for _, payoff := range payoffs {
		s.latest.extent = game.Range{Lo: min(s.latest.extent.Lo, payoff), Hi: max(s.latest.extent.Hi, payoff)}
	}
}

func (d *deviation) count() (samples int) {
	for _, s := range d.streams {
		samples += s.count
	}
	return samples
}

// variance guesses at that of a way's samples, even before there are any.
func (d *deviation) variance(w way) float64 {
	s, p := d.streams[w], d.pooled[w]
	prior := 0.0
	switch {
	case w == weighted && d.weights != nil:
		prior = d.variance(seated) * (d.weights.variance + 0.1/float64(d.Count))
	case p.freedom > 0:
		prior = p.squares / p.freedom
	case w == common: // hopeful, so that it gets a try
		prior = d.variance(seated) / 8
	}
	return (s.squares + float64(poolWeight*prior)) / float64(max(0, s.count-1)+poolWeight)
}

// estimate weights the ways' means by their precisions, and gives its variance.
func (d *deviation) estimate() (mean, variance float64) {
	var variances [ways]float64
	greatest := math.SmallestNonzeroFloat64
	for w, s := range d.streams {
		if s.count > 0 {
			variances[w] = d.variance(way(w))
			greatest = max(greatest, variances[w])
		}
	}
	total := 0.0
	for w, s := range d.streams {
		if s.count > 0 {
			weight := float64(s.count) / (variances[w]/greatest + 1e-6)
			total += weight
			mean += float64((s.mean - mean) * (weight / total))
		}
	}
	return mean, greatest / total
}

func (d *deviation) mean() float64 {
	mean, _ := d.estimate()
	return mean
}

func (d *deviation) forecast(w way, tails betting.Tails) betting.Forecast {
	mean, doubt := d.estimate()
	f := betting.Forecast{Gain: mean, Variance: d.variance(w)}
	// What the limits allow stands in for one sample, so that first stakes are not rash.
	allowed := min(betting.PriorVariance*square(tails.Top), tails.Variance, float64(betting.PriorVariance*square(tails.MeansTop))+tails.Noise)
	if seen := d.pooled[common].freedom + d.pooled[separate].freedom + d.pooled[seated].freedom; !d.approximate && allowed < math.Inf(1) {
		f.Variance += allowed / square(1+seen+float64(d.count()))
	}
	if w == separate && d.pooled[w].freedom == 0 {
		f.Variance = allowed
	}
	if d.count() > 0 {
		f.Samples = 20 * float64(d.count())
	}
	if doubt > 0 {
		f.Samples = min(max(f.Variance/doubt, 1), f.Samples)
	}
	return f
}

// assumed gives the tails to bet on, and false if it is too early to bet. The
// approximation supposes that no sample will stray much further than some have.
func (d *deviation) assumed(w way, tails betting.Tails, line float64) (betting.Tails, bool) {
	if !d.approximate {
		return tails, true
	}
	reach := max(2*d.streams[w].reach, d.pooled[w].reach, 3*math.Sqrt(d.variance(w)))
	// Gains that were all equal so far, but for rounding, may yet differ as much as
	// payoffs do.
	if width := max(0, d.extent.Width()); reach <= 1e-9*width {
		reach = max(width, leastSamples*line)
	}
	return betting.Below(max(d.mean(), line) + max(reach, leastReach*(line-d.mean()))), d.count() >= warmUp
}

// enough reports that there are samples enough for a bound.
func (d *deviation) enough() bool { return d.lacking() <= 0 }

// lacking counts the samples that an approximate bound must still wait for. A
// weighted one counts only if the strategy was dealt.
func (d *deviation) lacking() float64 {
	if !d.approximate {
		return 0
	}
	lacking := float64(leastSamples - d.count())
	if d.weights != nil {
		lacking += float64(float64(d.streams[weighted].count) * (1 - d.weights.present))
	}
	return lacking
}

// tails are those of a way, before any assumption.
func (d *deviation) tails(w way, repeats int, line float64) betting.Tails {
	switch w {
	case seated:
		return d.seatedTails()
	case weighted:
		return d.weighting(line).tails
	}
	return d.sweepTails(w, repeats)
}

// needed guesses at the samples that would bring the bound to a line, supposing
// that the gain is at most atMost.
func (d *deviation) needed(w way, repeats int, line, atMost float64) float64 {
	switch {
	case d.bound <= line:
		return 0
	case w == weighted && (d.weights == nil || d.streams[seated].count < 4 || d.approximate && d.weights.present < 0.25):
		return math.Inf(1)
	case w == separate && (d.approximate || d.sweepSD == math.Inf(1)):
		return math.Inf(1)
	case w <= separate && d.certain():
		return 1
	}
	tails := d.tails(w, repeats, line)
	f := d.forecast(w, tails)
	f.Gain = min(f.Gain, atMost)
	assumed, _ := d.assumed(w, tails, line)
	return max(1, d.gain.Needed(assumed, f, line), d.lacking())
}

// Unpromising guesses that some deviation will take more than patience queries to
// clear, or never clear, although it was thought to gain little.
func (t *Test) Unpromising(patience int) bool {
	const sure = 2                     // standard errors
	const expected, spread = 0.2, 0.35 // in units of Regret
	for _, d := range t.open {
		if d.known {
			return true
		}
		mean, variance := d.estimate()
		if n := float64(d.count()); n < 10 || mean-float64(sure*(1+10/n)*math.Sqrt(variance)) < t.Regret/2 {
			continue
		}
		trust := 1 / (1 + variance/square(spread*t.Regret))
		edge := t.Regret - float64(trust*mean) - float64((1-trust)*expected*t.Regret)
		if needed := 12 * variance * float64(d.count()) / square(edge); edge < t.Regret/20 || edge < t.Regret/3 && needed > float64(patience) {
			return true
		}
	}
	return false
}
