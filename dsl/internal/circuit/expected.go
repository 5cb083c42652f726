package circuit

import (
	"context"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/egta/game"
)

// maxFractions limits the payoffs that a table keeps as fractions beside their
// nearest floats.
const maxFractions = 1_000_000

// Expected derives a formula for the expectation of each utility, and lists it.
func (c *Circuit) Expected(ctx context.Context) (_ *game.Table, err error) {
	if err := c.Shape.Listable(); err != nil {
		return nil, err
	}
	defer Catch(&err)
	e := newExpectation(ctx, c.clone())
	for slot, utility := range c.Utilities {
		e.Utilities[slot] = e.mean(utility)
	}
	return e.list(ctx)
}

// clone copies a circuit, so that it can grow while others read the original.
func (c *Circuit) clone() *Circuit {
	d := *c
	d.Utilities, d.steps = slices.Clone(c.Utilities), 0
	d.nodes, d.origins, d.constants = slices.Clip(c.nodes), slices.Clip(c.origins), slices.Clip(c.constants)
	d.lists, d.draws = slices.Clip(c.lists), slices.Clip(c.draws)
	d.nodeIDs, d.constantIDs = maps.Clone(c.nodeIDs), maps.Clone(c.constantIDs)
	d.listIDs, d.drawIDs = maps.Clone(c.listIDs), maps.Clone(c.drawIDs)
	return &d
}

// list makes the table of utilities that are not random.
func (c *Circuit) list(ctx context.Context) (*game.Table, error) {
	table, err := game.NewTable(c.Shape)
	if err != nil {
		return nil, err
	}
	s, fractions := newScalars(c), c.Shape.Cells() <= maxFractions
	var profile game.Profile
	for i := range c.Shape.Profiles() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		profile = c.Shape.Profile(i, profile)
		s.enter(profile)
		for slot, seat := range s.seats {
			if !leads(s.seats, slot) {
				continue
			}
			switch cell, payoff := i*c.Shape.Width()+seat.Play, s.payoff(slot); {
			case fractions && payoff.Exact() && !payoff.Decimal():
				table.SetExact(cell, payoff.Rat())
			default:
				table.Set(cell, payoff.Float()+0) // adding 0 turns -0 into 0
			}
		}
	}
	return table, nil
}

// payoff is the mean utility of the play that starts at a slot. Its players can
// differ only where rounding decides a tie, but then the sampler sees that too.
func (s *scalars) payoff(slot int) exact.Number {
	players := 1
	if s.individual && !s.Slots[slot].Counted {
		players = s.profile[s.seats[slot].Play].Count
	}
	first, excess := s.scalar(s.Utilities[slot]), exact.Int(0)
	for _, utility := range s.Utilities[slot : slot+players] {
		if x := s.scalar(utility); !finite(x.Float()) {
			Check(s.At, s.fault(utility, s.float))
		} else if x != first {
			excess = excess.Add(x.Sub(first))
		}
	}
	if excess.Float() == 0 {
		return first
	}
	return first.Add(excess.Div(exact.Int(players)))
}
