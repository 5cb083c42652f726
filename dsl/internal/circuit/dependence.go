package circuit

import "slices"

// dependence finds the draws that nodes are computed from. Nodes that have none
// in common are independent.
type dependence struct {
	*Circuit
	known map[ID][]ID
	spans map[ID][2]ID
	// unrelated remembers the answers of independentOperands.
	unrelated map[ID]bool
	// spent counts work apart from the circuit, which others may be reading.
	spent int
}

func newDependence(c *Circuit) *dependence {
	return &dependence{Circuit: c, known: map[ID][]ID{}, spans: map[ID][2]ID{}, unrelated: map[ID]bool{}}
}

// drawsOf gives the nodes of the draws under a node, in order.
func (d *dependence) drawsOf(id ID) []ID {
	draws, known := d.known[id]
	if known || !d.nodes[id].random {
		return draws
	}
	if d.nodes[id].op == draw {
		draws = []ID{id}
	}
	d.operands(id, func(operand ID) {
		if d.spent > MaxSteps {
			Fail(d.origins[id], "this formula has too many random values to analyse")
		}
		more := d.drawsOf(operand)
		draws, d.spent = append(draws, more...), d.spent+len(more)+1
	})
	slices.Sort(draws)
	d.known[id] = slices.Compact(draws)
	return d.known[id]
}

// spanOf gives the first and the last draw under a random node.
func (d *dependence) spanOf(id ID) [2]ID {
	span, known := d.spans[id]
	switch {
	case known:
		return span
	case d.nodes[id].op == draw:
		return [2]ID{id, id}
	}
	span = [2]ID{id, Zero}
	d.operands(id, func(operand ID) {
		if d.nodes[operand].random {
			inner := d.spanOf(operand)
			span = [2]ID{min(span[0], inner[0]), max(span[1], inner[1])}
		}
	})
	d.spans[id] = span
	return span
}

// independent reports whether two nodes share no draw. Listing the draws under a
// long sum takes quadratic time, so it tries two quicker tests first, and in the
// end gives up and says no.
func (d *dependence) independent(a, b ID) bool {
	if d.nodes[a].sources&d.nodes[b].sources == 0 {
		return true
	}
	if x, y := d.spanOf(a), d.spanOf(b); x[1] < y[0] || y[1] < x[0] {
		return true
	}
	few, many, err := d.drawsOfBoth(a, b)
	if len(few) > len(many) {
		few, many = many, few
	}
	return err == nil && !slices.ContainsFunc(few, func(draw ID) bool {
		_, shared := slices.BinarySearch(many, draw)
		return shared
	})
}

func (d *dependence) drawsOfBoth(a, b ID) (_, _ []ID, err error) {
	defer Catch(&err)
	return d.drawsOf(a), d.drawsOf(b), nil
}

func (d *dependence) independentOperands(id ID) bool {
	n := &d.nodes[id]
	if d.nodes[n.a].sources&d.nodes[n.b].sources == 0 {
		return true
	}
	unrelated, known := d.unrelated[id]
	if !known {
		unrelated = d.independent(n.a, n.b)
		d.unrelated[id] = unrelated
	}
	return unrelated
}

// partition splits factors into sorted parts that are independent of each other.
func (d *dependence) partition(factors []ID) (parts [][]ID) {
	for _, factor := range factors {
		merged := []ID{factor}
		parts = slices.DeleteFunc(parts, func(part []ID) bool {
			related := slices.ContainsFunc(part, func(other ID) bool { return !d.independent(factor, other) })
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
