package regret

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
)

// Dealing draws one profile from a mixture under each condition. A seated deviation
// moves a player in it; a weighted one needs no query of its own.

// seatedTails are those of a deviator's payoff less an average of payoffs, in which
// an individual's own payoff has the weight of its strategy.
func (d *deviation) seatedTails() betting.Tails {
	share := 1.0
	if d.Count == 1 {
		share -= d.chance
	}
	tails := betting.Below(float64(share * d.limits.Range.Width()))
	tails.MeansTop, tails.Noise = share*d.limits.Means.Width(), square(2*share*d.limits.SD)
	return tails
}

// weights describes w = (players dealt a strategy) / (their expected number), by
// which their payoff is an unbiased sample of a deviator's.
type weights struct {
	// present is the probability that w is not 0.
	present, variance float64
	// caps are the levels above which w may be charged for, in increasing order.
	caps []weightCap
}

// A weightCap has the mean and the variance of max(0, w − level).
type weightCap struct{ level, excess, variance float64 }

func newWeights(players int, chance float64) *weights {
	expected := float64(players) * chance
	if expected < 0.02 {
		return nil
	}
	w := &weights{present: 1 - deal.BinomialChance(players, 0, chance), variance: (1 - chance) / expected}
	for _, deviations := range []float64{0, 0.5, 1, 1.5, 2, 3, 5, 8} {
		c := weightCap{level: min(1/chance, 1+float64(deviations*math.Sqrt(w.variance)))}
		for count := int(c.level*expected) + 1; count <= players; count++ {
			probability, over := deal.BinomialChance(players, count, chance), float64(count)/expected-c.level
			if probability < 1e-30 {
				break
			}
			c.excess, c.variance = c.excess+float64(probability*over), c.variance+float64(probability*over*over)
		}
		c.variance -= square(c.excess)
		w.caps = append(w.caps, c)
	}
	return w
}

// A weighting turns a dealt profile into the gain
//
//	w(payoff − baseline) + baseline − mean payoff − charge × (max(0, w − level) − excess).
//
// The last term has a mean of 0, and stops the gain's top from growing with w.
type weighting struct {
	baseline, charge float64
	weightCap
	tails betting.Tails
}

// weighting is chosen from earlier samples alone.
func (d *deviation) weighting(line float64) weighting {
	x := weighting{baseline: d.payoff.mean + d.mean(), tails: betting.Below(math.Inf(1))}
	within := d.limits.Range
	if !within.Bounded() {
		within = d.limits.Means
	}
	if d.approximate || !within.Bounded() {
		return x
	}
	x.baseline = min(max(x.baseline, within.Lo), within.Hi)
	below := x.baseline - within.Lo
	x.charge = max(0, float64((1-d.chance)*(within.Hi-x.baseline))-float64(d.chance*below))
	edge, least := max(line/4, line-d.mean()), math.Inf(1)
	for _, c := range d.weights.caps {
		if cost := c.level + c.excess + 2*x.charge*c.variance/edge; !(cost >= least) {
			x.weightCap, least = c, cost
		}
	}
	top := below + float64(x.charge*(x.level+x.excess))
	if d.limits.Range.Bounded() {
		x.tails.Top = top
	} else {
		x.tails.MeansTop = top
		x.tails.Noise = square(d.limits.SD) * (square(2-2*d.chance) + float64(square(1-2*d.chance)*d.weights.variance))
	}
	return x
}

func (x weighting) gain(d *deviation, dealt game.Query, staying float64) float64 {
	gain, w := x.baseline-staying, 0.0
	if play, found := dealt.Profile.Find(d.Role, d.strategy); found {
		w = float64(dealt.Profile[play].Count) / (float64(d.Count) * d.chance)
		gain += float64(w * (dealt.Utilities[play] - x.baseline))
	}
	return gain - float64(x.charge*(max(0, w-x.level)-x.excess))
}

// A trial is the orders of one seat in a round.
type trial struct {
	*seat
	orders []order
	// payoffs has, for each seated order, where its utility under each condition will be.
	payoffs [][]*float64
	// staying has, under each condition, utilities whose weighted sum is an unbiased
	// sample of an individual's payoff.
	staying [][]part
}

type part struct {
	weight  float64
	utility *float64
}

// dealOut asks for a dealt profile under each condition, and for the seated orders.
func (t *Test) dealOut(p plan) *driver.Round {
	round, rng := &driver.Round{}, t.run.Rand()
	var trials []*trial
	for _, o := range p.orders {
		if len(trials) == 0 || trials[len(trials)-1].seat != o.seat {
			trials = append(trials, &trial{seat: o.seat})
		}
		last := trials[len(trials)-1]
		last.orders, last.payoffs = append(last.orders, o), append(last.payoffs, nil)
	}
	dealt := make([]game.Query, p.longest())
	for j := range dealt {
		dealt[j] = round.Add(t.candidate.Draw(rng), driver.Dealt, t.run.Conditions(1))
		for _, x := range trials {
			x.ask(round, dealt[j], j, rng)
		}
	}
	round.Read = func() {
		for _, x := range trials {
			t.settleTrial(x, dealt, p.line)
		}
		for _, s := range t.seats {
			s.notePayoffs(s.meanPayoffs(dealt))
		}
		t.close()
	}
	return round
}

// ask moves one player of the j-th dealt profile to each seated order's strategy.
func (x *trial) ask(round *driver.Round, dealt game.Query, j int, rng *rand.Rand) {
	own, _ := dealt.Profile.Find(x.Role, 0)
	for player := rng.IntN(x.Count); player >= dealt.Profile[own].Count; own++ {
		player -= dealt.Profile[own].Count
	}
	move := func(strategy int) *float64 {
		if strategy == dealt.Profile[own].Strategy {
			return &dealt.Utilities[own]
		}
		profile, play := dealt.Profile.Deviate(own, strategy, nil)
		return &round.Add(profile, play, dealt.Conditions).Utilities[play]
	}
	var parts []part
	var sampled []int
	for i, o := range x.orders {
		if o.way == seated && j < o.samples {
			x.payoffs[i], sampled = append(x.payoffs[i], move(o.strategy)), append(sampled, o.strategy)
			if o.chance > 0 {
				parts = append(parts, part{o.chance, x.payoffs[i][j]})
			}
		}
	}
	if x.Count > 1 || sampled == nil {
		return
	}
	// The strategies that are sampled anyway stand for themselves, and draws stand
	// for the rest: more of them where many deviations share the result.
	weights, total := make([]float64, len(x.Support)), 0.0
	for k, strategy := range x.Support {
		if _, found := slices.BinarySearch(sampled, strategy); !found {
			weights[k], total = x.Chances[k], total+x.Chances[k]
		}
	}
	if total > 0 {
		rest, draws := deal.NewLottery(x.Role, 1, weights), restDraws(len(sampled))
		drawn := map[int]*float64{}
		for i := range draws {
			strategy := dealt.Profile[own].Strategy
			if _, found := slices.BinarySearch(sampled, strategy); found || i > 0 {
				strategy = x.Support[rest.Draw(rng)]
			}
			if drawn[strategy] == nil {
				drawn[strategy] = move(strategy)
			}
			parts = append(parts, part{total / float64(draws), drawn[strategy]})
		}
	}
	x.staying = append(x.staying, parts)
}

func restDraws(deviations int) int { return int(math.Sqrt(float64(deviations))) }

// meanPayoffs gives the mean payoff of the seat's players in each dealt profile.
func (s *seat) meanPayoffs(dealt []game.Query) []float64 {
	means := make([]float64, len(dealt))
	for j, q := range dealt {
		for play, _ := q.Profile.Find(s.Role, 0); play < len(q.Profile) && q.Profile[play].Role == s.Role; play++ {
			means[j] += float64(q.Utilities[play] * (float64(q.Profile[play].Count) / float64(s.Count)))
		}
	}
	return means
}

func (t *Test) settleTrial(x *trial, dealt []game.Query, line float64) {
	means := x.meanPayoffs(dealt)
	staying := slices.Clone(means)
	for j, parts := range x.staying {
		staying[j] = 0
		for _, p := range parts {
			staying[j] += float64(p.weight * *p.utility)
		}
	}
	for i, o := range x.orders {
		o.pending -= o.samples
		if o.way == weighted {
			weighting, gains := o.weighting(line), make([]float64, len(dealt))
			for j, q := range dealt {
				gains[j] = weighting.gain(o.deviation, q, means[j])
			}
			t.observe(o.deviation, weighted, gains, weighting.tails, line)
			continue
		}
		gains := make([]float64, o.samples)
		for j, payoff := range x.payoffs[i] {
			gains[j] = *payoff
		}
		o.noteExtent(gains)
		for j := range gains {
			gains[j] -= staying[j]
		}
		t.observe(o.deviation, seated, gains, o.seatedTails(), line)
	}
}
