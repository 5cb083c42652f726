package circuit

import "slices"

// A replacement puts one node in the place of another, throughout a third.
type replacement struct {
	in, old, by ID
	// rough makes the result round as the sampler's floats do.
	rough bool
}

// replace keeps fractions exact, except where rounding decides a comparison or
// a whole number: there the expectation must follow the sampler.
func (e *expectation) replace(r replacement) ID {
	if _, related := slices.BinarySearch(e.drawsOf(r.in), e.drawsOf(r.old)[0]); !related {
		return r.in
	}
	result, known := e.replaced[r]
	if known {
		return result
	}
	e.Spend(25)
	inner := func(id ID, rough bool) ID {
		id = e.replace(replacement{id, r.old, r.by, rough})
		e.At = e.origins[r.in]
		return id
	}
	switch n := e.nodes[r.in]; {
	case r.in == r.old:
		result = r.by
	case n.op.leaf():
		result = r.in
	case n.op == within || n.op == rounded:
		result = inner(n.a, r.rough || n.op == rounded)
	case n.op == pick:
		result = e.pickAmong(n, inner(n.a, !e.nodes[n.a].boolean), func(option ID) ID { return inner(option, r.rough) })
	default:
		rough := r.rough || n.op.jumps()
		result = e.plain(n.op, inner(n.a, rough), inner(n.b, rough))
	}
	if r.rough && !e.nodes[result].random {
		result = e.plain(rounded, result, Zero)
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

// byOutcomes goes through the outcomes of a discrete draw under the culprit.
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
