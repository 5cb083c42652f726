package circuit

import (
	"context"
	"maps"
	"slices"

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
		for slot, utility := range c.Utilities {
			if !leads(s.seats, slot) {
				continue
			}
			switch cell, payoff := i*c.Shape.Width()+s.seats[slot].Play, s.scalar(utility); {
			case !finite(payoff.Float()):
				return nil, s.fault(utility, s.float)
			case fractions && payoff.Exact() && !payoff.Decimal():
				table.SetExact(cell, payoff.Rat())
			default:
				table.Set(cell, payoff.Float()+0) // adding 0 turns -0 into 0
			}
		}
	}
	return table, nil
}
