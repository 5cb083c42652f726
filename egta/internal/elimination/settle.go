package elimination

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/betting"
)

// A span is some of a round's conditions, over which stakes stay as they are.
type span struct{ from, to int }

// settle goes through a drawn round in order. It places the bets of each span
// before it learns from that span, so that no stake has seen its outcome.
func (l *Learner) settle(ctx context.Context) error {
	d := &l.round
	for _, cell := range d.cells {
		l.roleOf(cell).gauge.Add(&l.payoffs[cell], l.row(cell))
	}
	if l.sdTests != nil {
		if err := l.checkSD(); err != nil {
			return err
		}
	}
	for s := (span{}); s.to < d.batch; {
		if err := ctx.Err(); err != nil {
			return err
		}
		s = span{s.to, min(d.batch, s.to+betting.Step(d.seen+s.to))}
		l.eachSampledChoice(func(choice int32, cells []int32) { d.ranks[choice] = l.rank(cells) })
		for _, profile := range d.profiles {
			if l.profiles[profile].status == open {
				l.betIn(profile, s)
				l.betOut(profile, s)
			}
		}
		l.eachSampledChoice(func(_ int32, cells []int32) {
			if len(cells) > 1 {
				l.compare(cells, s)
			}
		})
	}
	if l.warmSD != nil {
		for _, cell := range d.cells {
			if gauge := &l.roleOf(cell).gauge; gauge.Warm(l.payoffs[cell]) {
				l.warmSD[cell] = gauge.SD(l.payoffs[cell]) / l.unit
			}
		}
	}
	return nil
}

// A holding is a deviation's weight in a bet. The weights of a bet add up to 1.
type holding struct {
	deviation
	weight float64
}

// gains gives what a basket gains under each condition of a span. They last
// until the next call.
func (l *Learner) gains(basket []holding, s span) []float64 {
	gains := slices.Grow(l.scratch[:0], s.to-s.from)[:s.to-s.from]
	l.scratch = gains
	clear(gains)
	for _, h := range basket {
		before, after := l.row(h.from)[s.from:s.to], l.row(h.to)[s.from:s.to]
		for j, u := range before {
			gains[j] += float64(h.weight * ((after[j] - u) / l.unit))
		}
	}
	return gains
}
