package measure

import (
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/random"
)

const (
	// mostPlays is the number of conditions from random.FirstOutcomeCondition on.
	mostPlays = 1 << 31
	// A round has about this many plays and utilities at most.
	roundPlays, roundValues = 1 << 17, 1 << 21
)

// A Sampler takes subjects through the same conditions, a round at a time. No round uses
// a condition of an earlier one, so what any subject showed may steer all the others.
type Sampler struct {
	*driver.Driver
	rounds int
}

// NewSampler starts a serial run, on the conditions that are kept for outcomes. Parallel is
// the least number of plays that is worth a round. Close the sampler when done.
func NewSampler(ctx context.Context, s driver.Settings) *Sampler {
	s.First, s.Serial = random.FirstOutcomeCondition, true
	return &Sampler{Driver: driver.New(ctx, s)}
}

// An Order asks for about so many more plays of a subject.
type Order struct {
	*Subject
	Plays int
}

// Order sizes a subject's next round for some further plays. A round at most doubles
// what the subject has had, since an interrupt loses it.
func (m *Sampler) Order(s *Subject, need float64) Order {
	least := max(m.Parallel, s.Plays/32)
	if s.Plays == 0 && s.certain() {
		least = 1
	}
	return Order{s, max(least, int(min(need, float64(s.Plays))))}
}

// certain reports that one sample tells all, by the game's own formulas.
func (s *Subject) certain() bool {
	for _, t := range s.Tallies {
		if t.law.SD > 0 || t.limits.Stated || t.IsApproximate() {
			return false
		}
	}
	return true
}

// fit cuts orders to whole samples, within the limits, the budget and memory.
func (m *Sampler) fit(orders []Order) (fitted []Order) {
	plays, values := 0.0, 0.0
	for _, o := range orders {
		wanted := float64(min(o.Plays, o.Limit-o.Subject.Plays))
		plays, values = plays+wanted, values+float64(wanted*float64(o.Source.Game.Shape().Width()+len(o.Tallies)))
	}
	room := m.Room()
	scale := min(1, roundPlays/plays, roundValues/values, float64(room)/plays)
	for _, o := range orders {
		block, allowed := o.Block(), o.Limit-o.Subject.Plays
		o.Plays = min(max(block, int(scale*float64(min(o.Plays, allowed)))), allowed, room) / block * block
		if o.Plays > 0 {
			fitted, room = append(fitted, o), room-o.Plays
		}
	}
	return fitted
}

// Follow samples the orders that plan gives, until there is no room for any.
func (m *Sampler) Follow(plan func() []Order) error {
	var parts []*driver.Round
	return m.Run(func() (part *driver.Round) {
		if len(parts) == 0 {
			parts = m.ask(m.fit(plan()))
		}
		if len(parts) > 0 {
			part, parts[0], parts = parts[0], nil, parts[1:]
		}
		return part
	}, nil)
}

// ask gives a round a part for each game. Games take turns, since a session runs one
// simulator at a time. Subjects of one game stand side by side, and share its workers.
func (m *Sampler) ask(orders []Order) (parts []*driver.Round) {
	if len(orders) == 0 || m.Err() != nil {
		return nil
	}
	c := m.Conditions(slices.MaxFunc(orders, func(a, b Order) int { return a.Plays - b.Plays }).Plays)
	asked := make([][]game.Query, len(orders))
	for i, o := range orders {
		if i == 0 || orders[i-1].Game != o.Game {
			parts = append(parts, &driver.Round{Source: &o.Source})
		}
		c.Count = o.Plays
		asked[i] = o.ask(c)
		for _, q := range asked[i] {
			parts[len(parts)-1].Ask(q, driver.Dealt)
		}
	}
	parts[len(parts)-1].Read = func() {
		m.rounds++
		for i, o := range orders {
			o.round = m.rounds
			m.Fail(o.Read(asked[i], o.Plays))
		}
	}
	return parts
}

// A refusal is an error after which a partial result would mislead.
type refusal struct{ error }

func (e refusal) Unwrap() error { return e.error }

// refuse ends the run without a result, unless err is nil.
func (m *Sampler) refuse(err error) {
	if err != nil {
		m.Fail(refusal{err})
	}
}

// A Pair bounds the expectation of one tally less that of another.
type Pair struct {
	A, B *Tally
	// paired has the differences under the same conditions.
	paired *betting.Interval
	radius float64
	round  int
}

// NewPair shares a failure probability between the two ends, and among the tallies of
// a's subject as that does. The bounds also rely on those of the two tallies.
func NewPair(a, b *Tally, radius, failure float64) *Pair {
	aim := betting.Aim{Radius: radius, Samples: a.aim.Samples}
	p := &Pair{A: a, B: b, radius: radius, paired: betting.NewInterval(a.law.Minus(b.law), aim, a.share*failure/2, a.subject.warmUpDelta())}
	if a.subject.Approximate {
		p.paired.Approximate()
	}
	return p
}

// isPaired is false where samples do not line up, or where leaving out the plays in
// which either is missing would change what is estimated.
func (p *Pair) isPaired() bool {
	return p.A.subject.Block() == p.B.subject.Block() && p.A.Missing()+p.B.Missing() == 0
}

// Update takes in the last round, if it sampled both subjects.
func (p *Pair) Update(m *Sampler) {
	if p.round == m.rounds || p.A.subject.round != m.rounds || p.B.subject.round != m.rounds || !p.isPaired() {
		return
	}
	differences := make([]float64, min(len(p.A.latest), len(p.B.latest)))
	for i := range differences {
		differences[i] = p.A.latest[i] - p.B.latest[i]
	}
	p.round = m.rounds
	p.paired.Observe(differences)
}

// Mean is the difference of the two means.
func (p *Pair) Mean() float64 { return p.A.Mean() - p.B.Mean() }

// IsApproximate reports that the bounds are a large-sample approximation.
func (p *Pair) IsApproximate() bool { return p.A.IsApproximate() || p.B.IsApproximate() }

// Bounds hold the difference.
func (p *Pair) Bounds() game.Range {
	bounds := betting.Difference(p.A.Bounds(), p.B.Bounds())
	if p.isPaired() && p.paired.Count() > 0 {
		bounds = within(bounds, padded(p.paired.Bounds(), p.A.rounding()+p.B.rounding(), game.Unbounded()))
	}
	if mean := p.Mean(); !math.IsNaN(mean) {
		return game.Range{Lo: min(bounds.Lo, mean), Hi: max(bounds.Hi, mean)}
	}
	return bounds
}

// Need is like that of a Tally.
func (p *Pair) Need() float64 {
	if p.A.Settled() && p.B.Settled() || p.A.Scarce() || p.B.Scarce() {
		return 0
	}
	return need(min(p.A.subject.Plays, p.B.subject.Plays), p.Mean(), p.Bounds(), p.radius)
}

// Hopeless is like that of a Tally.
func (p *Pair) Hopeless() bool {
	if !p.isPaired() {
		return p.Need() > 0 && (p.A.Hopeless() || p.B.Hopeless())
	}
	return hopeless(p.paired, p.Need(), p.radius, p.A.subject.Block())
}
