package circuit

import (
	"context"
	"slices"
)

// maxDerivation limits the expectations that one derivation may take.
const maxDerivation = 200_000

// An expectation turns random nodes into nodes for their means. It works on
// products: it splits them into independent parts, multiplies sums out, and
// goes through the cases of a draw where nothing else helps.
type expectation struct {
	dependence
	ctx context.Context
	// means is keyed by the sorted factors of a product.
	means    map[Options]ID
	replaced map[replacement]ID
	allowed  int
}

func newExpectation(ctx context.Context, c *Circuit) *expectation {
	return &expectation{
		dependence: dependence{Circuit: c, known: map[ID][]ID{}}, ctx: ctx,
		means: map[Options]ID{}, replaced: map[replacement]ID{}, allowed: maxDerivation + len(c.nodes),
	}
}

func (e *expectation) refuse(at ID, why string) {
	Fail(e.origins[at], "the expected game cannot be derived exactly: %s; estimate it with gs(game, epsilon=…).game", why)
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
		case n.op == within || n.op == rounded:
			factors = append(factors, n.a)
		default:
			random = append(random, id)
		}
		if len(random) > 1000 {
			e.refuse(id, "this product has too many random factors")
		}
	}
	for _, related := range e.partition(random) {
		scale = e.Binary(Mul, scale, e.meanOfRelated(related))
	}
	return scale
}

// partition splits factors into sorted parts that are independent of each other.
func (e *expectation) partition(factors []ID) (parts [][]ID) {
	for _, factor := range factors {
		merged := []ID{factor}
		parts = slices.DeleteFunc(parts, func(part []ID) bool {
			e.Spend(len(part))
			related := slices.ContainsFunc(part, func(other ID) bool { return !e.independent(factor, other) })
			if related {
				merged = append(merged, part...)
			}
			return related
		})
		slices.Sort(merged)
		parts = append(parts, merged)
	}
	return parts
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
	if mean, ok := e.bySides(culprit, factors); ok {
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
