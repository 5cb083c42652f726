package circuit

import (
	"cmp"
	"maps"
	"slices"
)

// drawKinds says which kinds of draw lie under a node. A private draw is in one
// player's utility alone. Any other is common.
type drawKinds uint8

const (
	commonDraws drawKinds = 1 << iota
	privateDraws
	noDraws
)

// origins finds who shares the random values in the utilities.
type origins struct {
	*Circuit
	// owners has, from 1, the only slot whose utility holds a node, or severalOwners.
	owners []int32
	kinds  []drawKinds
	// sharing remembers mayShare, and shared has the shared terms of each role that has several slots.
	sharing map[ID]bool
	shared  map[int]map[ID]float64
	// steps are those left for multiplying sums out.
	steps int
}

const severalOwners = -1

func newOrigins(c *Circuit) *origins {
	o := &origins{c, make([]int32, len(c.nodes)), make([]drawKinds, len(c.nodes)), map[ID]bool{}, map[int]map[ID]float64{}, maxExpansions}
	for slot, utility := range c.Utilities {
		o.claim(utility, int32(slot+1))
	}
	return o
}

func (o *origins) claim(id ID, owner int32) {
	if !o.nodes[id].random || o.owners[id] == owner || o.owners[id] == severalOwners {
		return
	}
	if o.owners[id] != 0 {
		owner = severalOwners
	}
	o.owners[id] = owner
	o.operands(id, func(operand ID) { o.claim(operand, owner) })
}

func (o *origins) kindsUnder(id ID) drawKinds {
	switch n := &o.nodes[id]; {
	case !n.random:
		return noDraws
	case o.kinds[id] != 0:
	case n.op != draw:
		o.operands(id, func(operand ID) { o.kinds[id] |= o.kindsUnder(operand) &^ noDraws })
	case n.level == perMember || o.owners[id] > 0 && !o.Slots[o.owners[id]-1].Counted:
		o.kinds[id] = privateDraws
	default:
		o.kinds[id] = commonDraws
	}
	return o.kinds[id]
}

// A multiple is a node times a constant.
type multiple struct {
	id     ID
	weight float64
}

// linearStep writes a node as a sum of multiples of its operands, or gives nil.
func (c *Circuit) linearStep(id ID) []multiple {
	n := &c.nodes[id]
	scale, rest := c.factor(id)
	switch n.op {
	case within:
		return []multiple{{n.a, 1}}
	case Add:
		return []multiple{{n.a, 1}, {n.b, 1}}
	case Sub:
		return []multiple{{n.a, 1}, {n.b, -1}}
	case Div:
		scale, rest = n.b, n.a
	}
	by, known := c.Constant(scale)
	weight := by.Float()
	if n.op == Div {
		weight = 1 / weight
	}
	if size := point(weight).magnitude(); rest == id || !known || !(1/maxWeight < size && size < maxWeight) {
		return nil
	}
	return []multiple{{rest, weight}}
}

// maxWeight keeps weights and their products far from overflow and underflow.
const maxWeight = 1e30

// mayShare reports whether linear steps lead from a node to a random one that all profiles share.
func (o *origins) mayShare(id ID) bool {
	if n := &o.nodes[id]; !n.random || n.level == perBatch {
		return n.random
	}
	may, known := o.sharing[id]
	if !known {
		may = slices.ContainsFunc(o.linearStep(id), func(m multiple) bool { return o.mayShare(m.id) })
		o.sharing[id] = may
	}
	return may
}

// isShared reports whether all profiles share a node, and it has the same weight in
// the utility of every player of a role.
func (o *origins) isShared(role int, id ID) bool {
	first, end := o.SlotsOf(role)
	if end == first+1 {
		return o.nodes[id].level == perBatch
	}
	terms, known := o.shared[role]
	if !known {
		terms = o.sharedTerms(o.Utilities[first])
		for slot := first + 1; slot < end && len(terms) > 0; slot++ {
			others := o.sharedTerms(o.Utilities[slot])
			maps.DeleteFunc(terms, func(term ID, weight float64) bool { return others[term] != weight })
		}
		o.shared[role] = terms
	}
	return terms[id] != 0
}

// sharedTerms multiplies a node out, and gives the weights of the terms that all
// profiles share. It gives nil if that takes too long.
func (o *origins) sharedTerms(utility ID) map[ID]float64 {
	weights, reached := map[ID]float64{}, []ID{}
	var reach func(id ID)
	reach = func(id ID) {
		if _, seen := weights[id]; !seen && o.steps > 0 && o.mayShare(id) {
			weights[id], reached, o.steps = 0, append(reached, id), o.steps-1
			for _, m := range o.linearStep(id) {
				reach(m.id)
			}
		}
	}
	if reach(utility); o.steps == 0 || len(reached) == 0 {
		return nil
	}
	// A node comes after its operands, so its weight is complete before it is passed on.
	slices.SortFunc(reached, func(a, b ID) int { return cmp.Compare(b, a) })
	terms := map[ID]float64{}
	weights[utility] = 1
	for _, id := range reached {
		step := o.linearStep(id)
		for _, m := range step {
			weights[m.id] += float64(weights[id] * m.weight)
		}
		if step == nil && finite(weights[id]) {
			terms[id] = weights[id]
		}
	}
	return terms
}
