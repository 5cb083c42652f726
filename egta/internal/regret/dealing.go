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

// Dealing draws one profile from a candidate under each condition. A seated deviation
// moves a player in it, a weighted one needs no query of its own, and a split one has its own deal.

// seatedTails are those of a deviator's payoff less an average of payoffs, in which
// an individual's own payoff has the weight of its strategy.
func (d *deviation) seatedTails() betting.Tails {
	share := 1.0
	if d.Count == 1 {
		share -= d.chance
	}
	tails := betting.Below(float64(share * (d.gainWidth() + d.reach.Width())))
	if !d.pairs() { // an sd bounds the mean of a play, and not one seat's payoff
		tails.MeansTop, tails.Noise = share*d.controlled(d.limits).Means.Width(), square(share*(d.gainSD(1)+d.gainSD(d.perPlay())))
	}
	return tails
}

// A trial is the orders of one seat in a round.
type trial struct {
	*seat
	orders []order
	// moved has, for each order, the queries of its deviator.
	moved [][]move
	// staying has, under each condition, utilities whose weighted sum is an unbiased
	// sample of an individual's payoff.
	staying [][]part
}

// A move is a query in which one player has deviated, to the given play.
type move struct {
	game.Query
	play int
	// player is the deviator's seat, where seats are dealt.
	player int
}

func (m move) utility() *float64 { return &m.Utilities[m.play] }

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
		last.orders, last.moved = append(last.orders, o), append(last.moved, nil)
	}
	paired := slices.ContainsFunc(p.orders, func(o order) bool { return o.way == seated && o.pairs() })
	dealt := make([]game.Query, p.dealt())
	for j := range dealt {
		profile := t.candidate.Draw(rng)
		dealt[j] = round.Ask(newQuery(profile, t.run.Conditions(1), seatsOf(profile, paired)), driver.Dealt)
		for _, x := range trials {
			x.ask(round, dealt[j], j, rng)
		}
	}
	for _, x := range trials {
		x.askSplit(round, rng)
	}
	round.Read = func() {
		defer t.takeControls(round)()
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

// pick chooses one of the seat's players in a dealt profile. It gives that player's play, and
// place among all the players.
func (s *seat) pick(dealt game.Profile, rng *rand.Rand) (play, player int) {
	play, _ = dealt.Find(s.Role, s.Support[0])
	for player = rng.IntN(s.Count); player >= dealt[play].Count; play++ {
		player -= dealt[play].Count
	}
	if s.pairs() {
		for _, earlier := range dealt[:play] {
			player += earlier.Count
		}
	}
	return play, player
}

// ask moves one player of the j-th dealt profile to each seated order's strategy.
func (x *trial) ask(round *driver.Round, dealt game.Query, j int, rng *rand.Rand) {
	own, player := x.pick(dealt.Profile, rng)
	moveTo := func(strategy int) move {
		if strategy == dealt.Profile[own].Strategy {
			return move{dealt, own, player}
		}
		profile, play := dealt.Profile.Deviate(own, strategy, nil)
		var seats []int
		if x.pairs() {
			seats = slices.Clone(dealt.Seats)
			seats[player] = strategy
		}
		return move{round.Ask(newQuery(profile, dealt.Conditions, seats), play), play, player}
	}
	var parts []part
	var sampled []int
	for i, o := range x.orders {
		if o.way == seated && j < o.samples {
			x.moved[i], sampled = append(x.moved[i], moveTo(o.strategy)), append(sampled, o.strategy)
			if o.chance > 0 {
				parts = append(parts, part{o.chance, x.moved[i][j].utility()})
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
				drawn[strategy] = moveTo(strategy).utility()
			}
			parts = append(parts, part{total / float64(draws), drawn[strategy]})
		}
	}
	x.staying = append(x.staying, parts)
}

func restDraws(deviations int) int { return int(math.Sqrt(float64(deviations))) }

// meanPayoffs gives the mean payoff of the seat's players in each dealt profile.
func (s *seat) meanPayoffs(dealt []game.Query) []float64 {
	means, last := make([]float64, len(dealt)), s.Support[len(s.Support)-1]
	for j, q := range dealt {
		for play, _ := q.Profile.Find(s.Role, s.Support[0]); play < len(q.Profile) && q.Profile[play].Role == s.Role && q.Profile[play].Strategy <= last; play++ {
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
		if o.way == split {
			t.settleSplit(o.deviation, x.moved[i], means, line)
			continue
		}
		if o.way == weighted {
			weighting, gains := o.weighting(line), make([]float64, len(dealt))
			for j, q := range dealt {
				gains[j] = weighting.gain(o.deviation, q, means[j])
			}
			t.observe(o.deviation, weighted, gains, weighting.tails, line)
			continue
		}
		gains := make([]float64, o.samples)
		for j, m := range x.moved[i] {
			gains[j] = *m.utility()
		}
		o.noteExtent(gains)
		for j := range gains {
			gains[j] -= staying[j]
		}
		if o.pairs() {
			o.pair(gains, x.moved[i], dealt)
		}
		t.observe(o.deviation, seated, gains, o.seatedTails(), line)
	}
}
