package regret

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
)

// A stream summarises samples.
type stream struct {
	Count         int
	Mean, Squares float64
	// Reach is the greatest distance of a sample from the mean.
	Reach float64
}

func (s *stream) add(samples []float64) {
	for _, x := range samples {
		s.Count++
		distance := x - s.Mean
		s.Mean += distance / float64(s.Count)
		s.Squares += float64(distance * (x - s.Mean))
		s.Reach = max(s.Reach, math.Abs(x-s.Mean))
	}
}

// A pool summarises the streams of all a seat's deviations.
type pool struct{ Freedom, Squares, Reach float64 }

// An experience is what all a seat's samples have shown.
type experience struct {
	// Payoff follows the mean payoff of a player who stays, and Extent every payoff.
	Payoff stream
	Extent game.Range
	Pooled [ways]pool
	Paired pairing
}

func (d *deviation) record(w way, gains []float64) {
	s, p := &d.Streams[w], &d.latest.Pooled[w]
	before := *s
	s.add(gains)
	p.Freedom += float64(s.Count - max(1, before.Count))
	p.Squares += s.Squares - before.Squares
	p.Reach = max(p.Reach, s.Reach)
}

func (s *seat) notePayoffs(payoffs []float64) {
	s.latest.Payoff.add(payoffs)
	s.noteExtent(payoffs)
}

func (s *seat) noteExtent(payoffs []float64) {
	for _, payoff := range payoffs {
		s.latest.Extent = game.Range{Lo: min(s.latest.Extent.Lo, payoff), Hi: max(s.latest.Extent.Hi, payoff)}
	}
}

func (s *seat) stayingVariance() float64 { return s.Payoff.Squares / float64(max(1, s.Payoff.Count-1)) }

func (d *deviation) count() (samples int) {
	for _, s := range d.Streams {
		samples += s.Count
	}
	return samples
}

// variance guesses at that of a way's samples, even before there are any.
func (d *deviation) variance(w way) float64 {
	s, p := d.Streams[w], d.Pooled[w]
	prior := 0.0
	switch {
	case w == weighted && d.weights != nil:
		prior = d.variance(seated) * (d.weights.variance + d.test.MeanVariance/float64(d.Count))
	case p.Freedom > 0:
		prior = p.Squares / p.Freedom
	case w == split: // a deviator's payoff varies as that of one who stays
		prior = d.stayingVariance() * float64(d.Count)
	case w == common:
		prior = d.variance(seated) * d.test.CommonVariance
	}
	return (s.Squares + float64(d.test.PoolWeight*prior)) / (float64(max(0, s.Count-1)) + d.test.PoolWeight)
}

// estimate weights the ways' means by their precisions, and gives its variance.
func (d *deviation) estimate() (mean, variance float64) {
	var variances [ways]float64
	greatest := math.SmallestNonzeroFloat64
	for w, s := range d.Streams {
		if s.Count > 0 {
			variances[w] = d.variance(way(w))
			greatest = max(greatest, variances[w])
		}
	}
	total := 0.0
	for w, s := range d.Streams {
		if s.Count > 0 {
			weight := float64(s.Count) / (variances[w]/greatest + 1e-6)
			total += weight
			mean += float64((s.Mean - mean) * (weight / total))
		}
	}
	return mean, greatest / total
}

func (d *deviation) mean() float64 {
	mean, _ := d.estimate()
	return mean
}

func (d *deviation) forecast(w way, tails betting.Tails) betting.Forecast {
	mean, doubt := d.expected()
	f := betting.Forecast{Gain: mean, Variance: d.variance(w)}
	// What the limits allow stands in for one sample, so that first stakes are not rash.
	allowed := min(betting.PriorVariance*square(tails.Top), tails.Variance, float64(betting.PriorVariance*square(tails.MeansTop))+tails.Noise)
	if seen := d.Pooled[common].Freedom + d.Pooled[separate].Freedom + d.Pooled[seated].Freedom + d.Pooled[split].Freedom; !d.approximate && allowed < math.Inf(1) {
		f.Variance += allowed / square(1+seen+float64(d.count()))
	}
	if w == separate && d.Pooled[w].Freedom == 0 {
		f.Variance = allowed
	}
	f.Samples = float64(d.test.MostEvidence*float64(d.count())) + float64(f.Variance*d.guess.precision)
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
	case split:
		return d.splitForecast(line)
	}
	return d.sweepTails(w, repeats)
}

// needed guesses at the samples that would bring the bound to a line, supposing
// that the gain is at most atMost.
func (d *deviation) needed(w way, repeats int, line, atMost float64) float64 {
	switch {
	case d.Bound <= line:
		return 0
	case w == weighted && (d.weights == nil || d.Streams[seated].Count < d.test.WeightAfter || d.approximate && d.weights.present < 0.25):
		return math.Inf(1)
	case w == weighted && d.hopeless():
		return math.Inf(1)
	case w == separate && (d.approximate || d.sweepSD == math.Inf(1)):
		return math.Inf(1)
	case w == split && !d.splits():
		return math.Inf(1)
	case w <= separate && d.certain():
		return 1
	}
	tails := d.tails(w, repeats, line)
	f := d.forecast(w, tails)
	f.Gain = min(f.Gain, atMost)
	if w == split {
		f.Variance += d.stayingVariance() / d.dealtPerSplit()
	}
	assumed, _ := d.assumed(w, tails, line)
	return max(1, d.Gain.Needed(assumed, f, line), d.lacking(line))
}

// hopeless reports that only a refutation is likely to end the test, which weighting cannot give.
func (d *deviation) hopeless() bool {
	const errors = 4
	mean, variance := d.estimate()
	return d.test.Refute && d.count() >= d.test.HopelessAfter && mean-float64(errors*math.Sqrt(variance)) > d.test.Hopeless*d.test.Regret
}

// Unpromising guesses that some deviation will take more than patience queries to
// clear, or never clear, although it was thought to gain little.
func (t *Test) Unpromising(patience int) bool {
	if t.Settled() {
		return true
	}
	a := t.Abandon
	for _, d := range t.open {
		mean, variance := d.expected()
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
