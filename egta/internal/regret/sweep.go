package regret

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/vector"
)

// A sweep goes through every profile that the candidate can deal, and weights it by
// its probability. Its gains have none of the variance that dealing adds.

// mostSwept is the largest support that is listed.
const mostSwept = 5000

// A term is one play of one profile of the support. Its mass is the probability of
// that profile with a given player of the seat in that play, and sd bounds its noise:
// under a condition that the whole sweep shares, and under one of its own.
type term struct {
	profile, play, strategy int
	mass                    float64
	sd                      [2]float64
}

func (t *Test) listTerms(s *seat) {
	for i, dealt := range t.support {
		for _, strategy := range s.Support {
			if play, found := dealt.Profile.Find(s.Role, strategy); found {
				mass := dealt.Chance * float64(dealt.Profile[play].Count) / float64(s.Count)
				s.terms = append(s.terms, term{i, play, strategy, mass, t.sdAt(s, dealt.Profile, play, strategy)})
			}
		}
	}
	s.anchors = slices.DeleteFunc(slices.Clone(s.terms), func(x term) bool { return x.strategy != s.Support[0] })
}

// bindsLocally reports that each payoff has a bound of its own. Finding one takes
// about as long as a query, so only a pure candidate asks.
func (t *Test) bindsLocally(s *seat) bool {
	return t.LocalSD != nil && len(t.support) == 1 && !s.approximate && !s.certain()
}

// sdAt bounds the noise of a player who moves from a play to a strategy.
func (t *Test) sdAt(s *seat, p game.Profile, play, strategy int) [2]float64 {
	players := 1
	if strategy == p[play].Strategy {
		players = p[play].Count
	}
	sd := [2]float64{common: s.gainSD(players), separate: s.ownSD(players)}
	if t.bindsLocally(s) {
		sd[separate] = min(sd[separate], t.LocalSD(extras.Move{Profile: p, Play: play, Strategy: strategy}))
	}
	if s.parts == nil || s.parts.Shared == 0 {
		sd[common] = min(sd[common], sd[separate])
	}
	return sd
}

// boundSweep adds up the noise of a sweep's queries. Payoffs under one condition may be
// perfectly correlated, so their standard deviations add; under separate conditions,
// the queries' variances do.
func (t *Test) boundSweep(d *deviation) {
	var ofQuery [2]float64
	d.leastVariance = max(square(t.Regret/100), 1e-200)
	for i, x := range d.terms {
		weight := x.mass
		if x.strategy == d.strategy {
			weight *= 1/d.chance - 1
		}
		if weight > 0 {
			ofQuery = [2]float64{ofQuery[common] + float64(weight*x.sd[common]), ofQuery[separate] + float64(weight*x.sd[separate])}
		}
		if i == len(d.terms)-1 || d.terms[i+1].profile != x.profile {
			d.sweepSD, d.separateVariance[0], ofQuery = d.sweepSD+ofQuery[common], d.separateVariance[0]+square(ofQuery[separate]), [2]float64{}
		}
	}
	for _, x := range d.anchors[:d.ownQueries()] {
		sd := t.sdAt(d.seat, t.support[x.profile].Profile, x.play, d.strategy)
		if x.mass > 0 {
			weight := x.mass / d.Chances[0]
			d.sweepSD, d.separateVariance[1] = d.sweepSD+float64(sd[common]*weight), d.separateVariance[1]+square(sd[separate]*weight)
		}
	}
}

// sweepTails are those of a sweep that samples the support repeats times. The
// gain's positive weights add up to 1 − chance, and so do its negative ones.
func (d *deviation) sweepTails(w way, repeats int) betting.Tails {
	tails := betting.Below(float64((1 - d.chance) * d.gainWidth()))
	if tails.Variance = square(d.sweepSD); w == separate {
		tails.Top = (1 - d.chance) * d.limits.Range.Width()
		tails.Variance = d.separateVariance[0]/float64(repeats) + d.separateVariance[1]
	}
	// A bound of 0 would allow no stake.
	tails.Variance = max(tails.Variance, d.leastVariance)
	return tails
}

func square(x float64) float64 { return float64(x * x) }

// ownQueries is the number of queries that a sweep adds for a deviation.
func (d *deviation) ownQueries() int {
	if d.chance > 0 {
		return 0
	}
	return len(d.anchors)
}

// sweep asks for the support, and for the orders' deviations from it.
func (t *Test) sweep(p plan) *driver.Round {
	round, shared := &driver.Round{}, t.run.Conditions(p.longest())
	conditions := func(n int) game.Conditions {
		if p.way == separate {
			return t.run.Conditions(n)
		}
		c := shared
		c.Count = n
		return c
	}
	for _, dealt := range t.support {
		round.Add(dealt.Profile, driver.Chosen, conditions(shared.Count*p.repeats))
	}
	moved := make([][][]float64, len(p.orders))
	for i, o := range p.orders {
		for _, x := range o.anchors[:o.ownQueries()] {
			moved[i] = append(moved[i], t.run.Move(round, t.support[x.profile].Profile, x.play, o.strategy, conditions(o.samples)))
		}
	}
	round.Read = func() {
		staying := make(map[*seat][]float64, len(t.seats))
		for _, s := range t.seats {
			staying[s] = s.sum(round, p.repeats, -1)
			s.notePayoffs(staying[s])
		}
		for i, o := range p.orders {
			t.settleSweep(p, o, o.deviating(round, p.repeats, moved[i]), staying[o.seat])
		}
		t.close()
	}
	return round
}

// sum weights the utilities of the terms of one strategy, or of all if it is -1.
func (s *seat) sum(round *driver.Round, repeats, strategy int) []float64 {
	sums := make([]float64, round.Queries[0].Conditions.Count/repeats)
	for _, x := range s.terms {
		if strategy < 0 || x.strategy == strategy {
			for row := range slices.Chunk(round.Queries[x.profile].Row(x.play), len(sums)) {
				vector.AddScaled(sums, sums, row, x.mass/float64(repeats))
			}
		}
	}
	return sums
}

// deviating gives samples of the deviator's payoff.
func (o order) deviating(round *driver.Round, repeats int, moved [][]float64) []float64 {
	if o.chance > 0 {
		payoffs := o.sum(round, repeats, o.strategy)[:o.samples]
		vector.Affine(payoffs, payoffs, 1/o.chance, 0)
		return payoffs
	}
	payoffs := make([]float64, o.samples)
	for k, row := range moved {
		vector.AddScaled(payoffs, payoffs, row, o.anchors[k].mass/o.Chances[0])
	}
	return payoffs
}

func (t *Test) settleSweep(p plan, o order, gains, staying []float64) {
	o.pending -= o.samples
	o.noteExtent(gains)
	rounding := 0.0
	if len(t.support) > 1 {
		rounding = float64(1e-10 * (math.Abs(gains[0]) + math.Abs(staying[0]) + o.latest.Extent.Width()))
	}
	vector.Sub(gains, gains, staying[:len(gains)])
	if !o.certain() {
		t.observe(o.deviation, p.way, gains, o.sweepTails(p.way, p.repeats), p.line)
		return
	}
	o.record(p.way, gains)
	o.Bound, o.Known = min(o.Bound, gains[0]+rounding), true
	t.noteRefutation(o.deviation, gains[0]-rounding)
}

// certain reports that one sweep gives the gain itself. The approximation does not take
// the user's word for that, since it does not check it.
func (s *seat) certain() bool { return s.limits.SD == 0 && (!s.approximate || !s.limits.Stated) }
