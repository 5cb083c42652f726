package regret

import (
	"math"
	"math/rand/v2"

	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/vector"
)

// A split gain is the deviator's payoff less a baseline, plus the baseline less the payoff of
// staying, each from queries of its own. No shared noise cancels. But each part spans only one
// side of the range, and the second has all the dealt profiles for its samples.

// splits reports that the seat's limits and samples allow that way.
func (s *seat) splits() bool {
	bounded := s.limits.Range.Bounded() || s.limits.Means.Bounded() && s.limits.SD < math.Inf(1)
	return s.test.MostDealt > 0 && !s.approximate && bounded && s.Payoff.Count > 0
}

// splitTails are those of a payoff less the baseline, and of the baseline less a payoff.
func (s *seat) splitTails() (above, below betting.Tails) {
	l, baseline := s.controlled(s.limits), s.Payoff.Mean
	above, below = betting.Below(l.Range.Hi-baseline), betting.Below(baseline-l.Range.Lo)
	above.MeansTop, below.MeansTop = l.Means.Hi-baseline, baseline-l.Means.Lo
	above.Noise, below.Noise = square(s.ownSD(1)), square(s.ownSD(s.perPlay()))
	return above, below
}

// dealtPerSplit gives staying the samples that keep it from limiting a stake, or from adding
// more variance than they cost.
func (s *seat) dealtPerSplit() float64 {
	above, below := s.splitTails()
	reach := func(t betting.Tails) float64 { return max(1e-300, min(t.Top, t.MeansTop+math.Sqrt(t.Noise))) }
	return min(max(reach(below)/reach(above), math.Sqrt(s.test.sharing/float64(s.Count)), s.test.FewestDealt), s.test.MostDealt)
}

// splitForecast has the tails of a gain that would cost as much as a split one.
func (s *seat) splitForecast(line float64) betting.Tails {
	above, below := s.splitTails()
	above.Top = max(above.Top, line+below.Top/s.dealtPerSplit())
	return above
}

// askSplit deals a profile for each sample of a split order, and moves one player in it.
func (x *trial) askSplit(round *driver.Round, rng *rand.Rand) {
	t := x.test
	for i, o := range x.orders {
		batch := 1
		if len(t.support) == 1 { // every deal is the same
			batch = o.samples
		}
		for asked := 0; o.way == split && asked < o.samples; asked += batch {
			dealt := t.candidate.Draw(rng)
			own, _ := x.pick(dealt, rng)
			profile, play := dealt.Deviate(own, o.strategy, dealt)
			x.moved[i] = append(x.moved[i], move{Query: round.Add(profile, play, t.run.Conditions(batch)), play: play})
		}
	}
}

func (t *Test) settleSplit(d *deviation, moved []move, staying []float64, line float64) {
	var payoffs []float64
	for _, m := range moved {
		payoffs = append(payoffs, m.Row(m.play)...)
	}
	d.noteExtent(payoffs)
	// Further samples of staying would take more time than they are worth.
	staying = staying[:min(len(staying), 2*int(t.MostDealt)*len(payoffs))]
	from := func(sign float64, samples []float64) []float64 {
		distances := make([]float64, len(samples))
		vector.Affine(distances, samples, sign, float64(-sign*d.Payoff.Mean))
		return distances
	}
	above, below := d.splitTails()
	f := d.forecast(split, above)
	f.Variance += d.stayingVariance() * float64(len(payoffs)) / float64(len(staying))
	d.Gain.ObserveSum(from(1, payoffs), above, from(-1, staying), below, f, line)
	if f.Gain = -f.Gain; t.Refute {
		above.Noise, below.Noise = below.Noise, above.Noise // the sides of the range change places, and the noises do not
		d.Loss.ObserveSum(from(-1, payoffs), below, from(1, staying), above, f, -t.Regret/2)
	}
	vector.Affine(payoffs, payoffs, 1, -vector.Sum(staying)/float64(len(staying)))
	d.record(split, payoffs)
	t.tighten(d, line)
}
