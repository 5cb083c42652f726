package frozen

import (
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

// A round samples some deviations under the next batch of conditions.
type round struct {
	trials []trial
	// slots counts the utilities wanted under each condition.
	slots, perCondition int
	// seen is the harmonic mean of the samples that the accounts have had.
	seen int
}

// A trial is one deviator's part in a round. The deviator's own payoff is estimated from
// the strategies that are sampled anyway, weighted by their chances, and one
// draw from the rest. That halves the variance of a gain at no cost.
type trial struct {
	deviator int
	accounts []*account
	rest     lottery
	// rows has the utilities of each account's strategy, then those of the rest.
	rows [][]float64
}

// plan groups accounts, which are in order, by their deviators.
func (v *Verifier) plan(accounts []*account) *round {
	r := &round{perCondition: 1}
	var seen betting.Experience
	for _, x := range accounts {
		if len(r.trials) == 0 || r.trials[len(r.trials)-1].deviator != x.deviator {
			r.trials = append(r.trials, trial{deviator: x.deviator})
		}
		t := &r.trials[len(r.trials)-1]
		t.accounts = append(t.accounts, x)
		seen.Add(x.gain.Count)
	}
	r.seen = seen.Typical()
	for k := range r.trials {
		t := &r.trials[k]
		deviator := v.deviators[t.deviator]
		for i, strategy := range deviator.support {
			if !t.samples(strategy) {
				t.rest.add(strategy, deviator.weights[i])
			}
		}
		t.rows = make([][]float64, len(t.accounts)+min(1, len(t.rest.support)))
		r.slots += len(t.rows)
		r.perCondition += len(t.rows) - 1 // all deviators share the profile that was dealt
	}
	return r
}

func (t *trial) samples(strategy int) bool {
	_, found := slices.BinarySearchFunc(t.accounts, strategy, func(x *account, s int) int { return x.strategy - s })
	return found
}

// draw fills in the rows of a round, in parts that fit in memory, and settles it.
func (v *Verifier) draw(r *round, batch int) error {
	for _, t := range r.trials {
		for k := range t.rows {
			t.rows[k] = make([]float64, batch)
		}
	}
	span := 1
	if v.candidate.Profile != nil {
		span = min(batch, max(1, maxHeld/len(v.candidate.Profile)))
	}
	o := &queue{d: v.d}
	for j := 0; j < batch && v.d.Err() == nil; j += span {
		v.ask(o, r, game.Conditions{Seed: v.d.Seed, Stream: v.stream, First: v.pace.Conditions + j, Count: min(span, batch-j)})
	}
	return o.flush(func() {
		v.pace.Record(batch, batch*r.perCondition)
		v.Samples += batch * r.slots
		v.settle(r)
	})
}

// ask deals one profile for some conditions, and queues it and its deviations.
func (v *Verifier) ask(o *queue, r *round, c game.Conditions) {
	rng := random.NewKey(c.Seed).WithText("deal").With(c.Stream).With(uint64(c.First)).Rand()
	own := make([]int, len(v.deviators))
	dealt := v.candidate.deal(v.deviators, rng, own)
	var fromDealt []delivery
	for _, t := range r.trials {
		play, _ := dealt.Find(v.deviators[t.deviator].role, own[t.deviator])
		for k, row := range t.rows {
			strategy := own[t.deviator]
			if k < len(t.accounts) {
				strategy = t.accounts[k].strategy
			} else if t.samples(strategy) {
				strategy = t.rest.draw(rng)
			}
			into := row[c.First-v.pace.Conditions:]
			if strategy == own[t.deviator] {
				fromDealt = append(fromDealt, delivery{play, into})
				continue
			}
			moved, position := dealt.Deviate(play, strategy, nil)
			o.add(moved, c, delivery{position, into})
		}
	}
	o.add(dealt, c, fromDealt...)
}

// settle turns a round's utilities into gains, and bets on them.
func (v *Verifier) settle(r *round) {
	lo, width := []float64{v.d.Source.Range.Lo}, []float64{v.d.Source.Range.Width()}
	for _, t := range r.trials {
		deviator := v.deviators[t.deviator]
		staying := make([]float64, len(t.rows[0]))
		for k, row := range t.rows {
			vector.Sub(row, row, lo)
			vector.Div(row, row, width)
			chance := t.rest.total / deviator.total
			if k < len(t.accounts) {
				chance = deviator.chance(t.accounts[k].strategy)
			}
			vector.AddScaled(staying, staying, row, chance)
		}
		for k, x := range t.accounts {
			vector.Sub(t.rows[k], t.rows[k], staying)
			v.bet(x, t.rows[k])
			if x.proved() && (v.refuted == nil || x.mean() > v.refuted.mean()) {
				v.refuted = x
			}
		}
	}
	v.open = slices.DeleteFunc(v.open, (*account).cleared)
}

// maxHeld bounds the utilities that wait in a queue. A query returns every
// player's utility, though a test may want only one of them.
const maxHeld = 1 << 18

// A queue gathers queries, and copies out the rows that are wanted.
type queue struct {
	d          *driver.Driver
	part       driver.Round
	deliveries [][]delivery
	held       int
}

// A delivery sends the utilities of one play of a query to a row.
type delivery struct {
	play int
	into []float64
}

// add leaves any error for the last flush to return.
func (o *queue) add(p game.Profile, c game.Conditions, deliveries ...delivery) {
	if o.held >= maxHeld {
		o.d.Fail(o.flush(nil))
	}
	o.held += len(o.part.Add(p, driver.Chosen, c).Utilities)
	o.deliveries = append(o.deliveries, deliveries)
}

// flush takes what to do with the whole round, or nil if there is more to come.
func (o *queue) flush(settle func()) error {
	o.part.Partial, o.part.Read = settle == nil, func() {
		for k, q := range o.part.Queries {
			for _, d := range o.deliveries[k] {
				copy(d.into, q.Row(d.play))
			}
		}
		if settle != nil {
			settle()
		}
	}
	err := o.d.Do(&o.part)
	*o = queue{d: o.d}
	return err
}
