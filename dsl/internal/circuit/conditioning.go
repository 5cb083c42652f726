package circuit

import "slices"

// A replacement puts one node in the place of another, throughout a third.
type replacement struct{ in, old, by ID }

func (e *expectation) replace(r replacement) ID {
	if _, related := slices.BinarySearch(e.drawsOf(r.in), e.drawsOf(r.old)[0]); !related {
		return r.in
	}
	result, known := e.replaced[r]
	if known {
		return result
	}
	e.Spend(25)
	inner := func(id ID) ID {
		id = e.replace(replacement{id, r.old, r.by})
		e.At = e.origins[r.in]
		return id
	}
	switch n := e.nodes[r.in]; {
	case r.in == r.old:
		result = r.by
	case n.op.leaf():
		result = r.in
	case n.op == within:
		result = inner(n.a)
	case n.op == pick:
		result = e.pickAmong(n, inner(n.a), inner)
	default:
		result = e.plain(n.op, inner(n.a), inner(n.b))
	}
	e.replaced[r] = result
	return result
}

func (e *expectation) replaceAll(factors []ID, old, by ID) []ID {
	factors = slices.Clone(factors)
	for i, factor := range factors {
		factors[i] = e.replace(replacement{in: factor, old: old, by: by})
	}
	return factors
}

// byOutcomes conditions on a discrete draw under the culprit, the factor that is
// not linear. It weighs the mean at each outcome by that outcome's probability.
func (e *expectation) byOutcomes(culprit ID, factors []ID) (ID, bool) {
	for _, x := range e.drawsOf(culprit) {
		outcomes := e.draws[e.nodes[x].a].Law.Outcomes
		if outcomes == nil {
			continue
		}
		mean := Zero
		for _, o := range outcomes {
			given := e.mean(e.replaceAll(factors, x, e.Number(o.Value))...)
			mean = e.Binary(Add, mean, e.Binary(Mul, e.Number(o.Probability), given))
		}
		return mean, true
	}
	return Zero, false
}

// A kink is a comparison, min, max or abs, which gives one of two results as
// its gap is below or above 0.
type kink struct{ node, gap, below, above ID }

func (e *expectation) kinkAt(id ID) (kink, bool) {
	switch n := e.nodes[id]; n.op {
	case Less, AtMost:
		return kink{id, e.Binary(Sub, n.a, n.b), One, Zero}, true
	case Equal:
		return kink{id, e.Binary(Sub, n.a, n.b), Zero, Zero}, true
	case Min:
		return kink{id, e.Binary(Sub, n.a, n.b), n.a, n.b}, true
	case Max:
		return kink{id, e.Binary(Sub, n.a, n.b), n.b, n.a}, true
	case Abs:
		return kink{id, n.a, e.Neg(n.a), n.a}, true
	}
	return kink{}, false
}

// byKink looks under the culprit for a kink whose gap is linear in a uniform draw,
// and conditions on the sign of the gap. Given that sign the kink is gone, and
// the draw is still uniform, on a shorter interval.
func (e *expectation) byKink(culprit ID, factors []ID) (ID, bool) {
	seen := map[ID]bool{culprit: true}
	for pending := []ID{culprit}; len(pending) > 0; pending = pending[1:] {
		e.At = e.origins[pending[0]]
		if k, ok := e.kinkAt(pending[0]); ok {
			for _, x := range e.drawsOf(k.gap) {
				if e.draws[e.nodes[x].a].Law.Family != "uniform" {
					continue
				}
				if slope, ok := e.slope(k.gap, x, map[ID]ID{}); ok {
					return e.split(k, x, slope, factors), true
				}
			}
		}
		e.operands(pending[0], func(operand ID) {
			if e.Spend(1); e.nodes[operand].random && !seen[operand] {
				seen[operand], pending = true, append(pending, operand)
			}
		})
	}
	return Zero, false
}

// slope is the rate at which a node grows with a draw, if that is not random.
func (e *expectation) slope(id, x ID, known map[ID]ID) (slope ID, ok bool) {
	if id == x {
		return One, true
	}
	if _, related := slices.BinarySearch(e.drawsOf(id), x); !related {
		return Zero, true
	}
	if slope, ok = known[id]; ok {
		return slope, true
	}
	ok = true
	of := func(operand ID) (slope ID) {
		if e.Spend(1); ok {
			slope, ok = e.slope(operand, x, known)
		}
		return slope
	}
	scale, rest := e.factor(id)
	switch n := e.nodes[id]; {
	case n.op == within:
		slope = of(n.a)
	case n.op == Add || n.op == Sub:
		slope = e.Binary(n.op, of(n.a), of(n.b))
	case rest != id:
		slope = e.Binary(Mul, scale, of(rest))
	case n.op == Div && !e.nodes[n.b].random:
		slope = e.Binary(Div, of(n.a), n.b)
	case n.op == pick && !e.nodes[n.a].random:
		slope = e.pickAmong(n, n.a, of)
	default:
		return Zero, false
	}
	known[id] = slope
	return slope, ok
}

// split takes the mean on each side of the point where a kink's gap is 0.
func (e *expectation) split(k kink, x, slope ID, factors []ID) ID {
	ends := e.draws[e.nodes[x].a].Law.Arguments
	lo, hi := e.Number(ends[0]), e.Number(ends[1])
	width := e.Binary(Sub, hi, lo)
	falling := e.Binary(Less, slope, Zero)
	// share is the probability that x lies to the left of that point.
	share := e.Binary(Div, e.Neg(e.replace(replacement{in: k.gap, old: x, by: lo})), e.Binary(Mul, slope, width))
	share = e.Binary(Min, e.Binary(Max, share, Zero), One)

	side := func(end, share, result ID) ID {
		// Given this side, x is distributed as x itself shrunk towards this end.
		squeezed := e.Binary(Add, end, e.Binary(Mul, share, e.Binary(Sub, x, end)))
		given := e.replaceAll(e.replaceAll(factors, k.node, result), x, squeezed)
		return e.mean(append(given, share)...)
	}
	sloping := func() ID {
		left := side(lo, share, e.If(falling, k.above, k.below))
		return e.Binary(Add, left, side(hi, e.Binary(Sub, One, share), e.If(falling, k.below, k.above)))
	}
	flat := func() ID { return e.mean(e.replaceAll(factors, k.node, e.flattened(k, x))...) }
	switch isFlat := e.Not(slope); isFlat {
	case Zero:
		return sloping()
	case One:
		return flat()
	default:
		return e.If(isFlat, flat(), sloping())
	}
}

// flattened is a kink whose gap does not depend on x, so that any x will do in it.
func (e *expectation) flattened(k kink, x ID) ID {
	if e.nodes[k.node].op.compares() {
		return e.replace(replacement{in: k.node, old: x, by: Zero})
	}
	return e.If(e.Binary(Less, e.replace(replacement{in: k.gap, old: x, by: Zero}), Zero), k.below, k.above)
}

// pickAmong is a pick at a new position, with each option changed.
func (e *expectation) pickAmong(n node, position ID, change func(ID) ID) ID {
	options := slices.Clone(e.lists[n.b].ids)
	for i, option := range options {
		options[i] = change(option)
	}
	return e.Pick(position, e.Options(options))
}
