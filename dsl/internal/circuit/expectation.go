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
	d.deriving, d.foldingErrors = true, maps.Clone(c.foldingErrors)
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

// payoff is the mean utility of the play that starts at a slot. The formulas of
// its players were derived apart, so they may differ by rounding.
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

// maxDerivation limits the expectations that one derivation may take.
const maxDerivation = 200_000

// An expectation turns random nodes into nodes for their means. It works on
// products: it splits them into independent parts, multiplies sums out, and
// goes through the cases of a draw where nothing else helps.
type expectation struct {
	*dependence
	ctx context.Context
	// means is keyed by the sorted factors of a product.
	means    map[Options]ID
	replaced map[replacement]ID
	allowed  int
}

func newExpectation(ctx context.Context, c *Circuit) *expectation {
	return &expectation{
		dependence: newDependence(c), ctx: ctx,
		means: map[Options]ID{}, replaced: map[replacement]ID{}, allowed: maxDerivation + len(c.nodes),
	}
}

func (e *expectation) refuse(at ID, why string) {
	Fail(e.origins[at], "the expected game cannot be derived exactly: %s; learn(game, regret=…) finds its equilibria, and gs(game, epsilon=…) estimates its payoffs", why)
}

// mean is the expectation of a product.
func (e *expectation) mean(factors ...ID) ID {
	scale, random := One, []ID(nil)
	for factors = slices.Clone(factors); len(factors) > 0; {
		id := factors[len(factors)-1]
		factors = factors[:len(factors)-1]
		e.Spend(1)
		switch n := e.nodes[id]; {
		case !n.random:
			scale = e.Binary(Mul, scale, id)
		case n.op == Mul:
			factors = append(factors, n.a, n.b)
		case n.op == within:
			factors = append(factors, n.a)
		default:
			random = append(random, id)
		}
		if len(random) > 1000 {
			e.refuse(id, "this product has too many random factors")
		}
	}
	e.Spend(len(random) * (len(random) - 1) / 2)
	for _, related := range e.partition(random) {
		scale = e.Binary(Mul, scale, e.meanOfRelated(related))
	}
	return scale
}

func (e *expectation) meanOfRelated(factors []ID) ID {
	key := e.Options(factors)
	mean, known := e.means[key]
	if known {
		return mean
	}
	if err := e.ctx.Err(); err != nil {
		panic(refusal{err})
	}
	if e.allowed--; e.allowed < 0 || e.steps > MaxSteps/2 || len(e.nodes) > MaxNodes*3/4 {
		e.refuse(factors[0], "there are too many cases to go through")
	}
	mean = e.derive(factors)
	e.means[key] = mean
	return mean
}

func (e *expectation) derive(factors []ID) ID {
	last := factors[len(factors)-1]
	if n := e.nodes[last]; n.op == draw && last == factors[0] {
		if moment, ok := e.draws[n.a].Law.Moment(len(factors)); ok {
			return e.Number(moment)
		}
		e.refuse(last, "the mean of a power of this random value is not known")
	}
	for i, factor := range slices.Backward(factors) {
		if mean, ok := e.expand(factor, slices.Delete(slices.Clone(factors), i, i+1)); ok {
			return mean
		}
	}
	culprit := factors[slices.IndexFunc(factors, func(id ID) bool { return e.nodes[id].op != draw })]
	if mean, ok := e.byOutcomes(culprit, factors); ok {
		return mean
	}
	if mean, ok := e.byKink(culprit, factors); ok {
		return mean
	}
	e.refuse(culprit, "this step is not linear in the random values, and no formula for its mean is known")
	return Zero
}

// expand uses the linearity of one factor.
func (e *expectation) expand(factor ID, rest []ID) (mean ID, ok bool) {
	with := func(ids ...ID) ID {
		mean := e.mean(append(ids, rest...)...)
		e.At = e.origins[factor]
		return mean
	}
	switch n := e.nodes[factor]; {
	case n.op == Add || n.op == Sub:
		return e.Binary(n.op, with(n.a), with(n.b)), true
	case n.op == Div && !e.nodes[n.b].random:
		return e.Binary(Div, with(n.a), n.b), true
	case n.op == pick && !e.nodes[n.a].random:
		return e.pickAmong(n, n.a, func(option ID) ID { return with(option) }), true
	case n.op == Pow && e.nodes[n.b].op == constant:
		if power, ok := whole(e.constants[e.nodes[n.b].a].Float(), 17); ok {
			return with(slices.Repeat([]ID{n.a}, power)...), true
		}
	}
	return Zero, false
}
