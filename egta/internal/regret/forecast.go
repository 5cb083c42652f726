package regret

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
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
		prior = d.variance(seated) * (d.weights.variance + d.test.MeanVariance/float64(d.Count))
	case p.freedom > 0:
		prior = p.squares / p.freedom
	case w == common:
		prior = d.variance(seated) * d.test.CommonVariance
	}
	return (s.squares + float64(d.test.PoolWeight*prior)) / (float64(max(0, s.count-1)) + d.test.PoolWeight)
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
		f.Samples = d.test.MostEvidence * float64(d.count())
	}
	if doubt > 0 {
		f.Samples = min(max(f.Variance/doubt, 1), f.Samples)
	}
	return f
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
	case w == weighted && (d.weights == nil || d.streams[seated].count < d.test.WeightAfter || d.approximate && d.weights.present < 0.25):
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
	return max(1, d.gain.Needed(assumed, f, line), d.lacking(line))
}

// Unpromising guesses that some deviation will take more than patience queries to
// clear, or never clear, although it was thought to gain little.
func (t *Test) Unpromising(patience int) bool {
	a := t.Abandon
	for _, d := range t.open {
		if d.known {
			return true
		}
		mean, variance := d.estimate()
		if n := float64(d.count()); n < a.Samples || mean-float64(a.Errors*(1+a.Samples/n)*math.Sqrt(variance)) < t.Regret/2 {
			continue
		}
		trust := 1 / (1 + variance/square(a.Spread*t.Regret))
		edge := t.Regret - float64(trust*mean) - float64((1-trust)*a.Gain*t.Regret)
		if needed := a.Cost * variance * float64(d.count()) / square(edge); edge < a.Hopeless*t.Regret || edge < a.Safe*t.Regret && needed > float64(patience) {
			return true
		}
	}
	return false
}
