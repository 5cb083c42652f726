package circuit

import (
	"cmp"
	"slices"
)

// sources hold all the draws under a node, and perhaps more, as two runs of their
// numbers. That is enough to tell a player's draws from those of the others, who
// come before and after. A run that is not needed is empty, and comes last.
type sources [2]run

type run struct{ first, end int32 }

func (s sources) apart(t sources) bool {
	meet := func(a, b run) bool { return a.first < b.end && b.first < a.end }
	return !meet(s[0], t[0]) && !meet(s[0], t[1]) && !meet(s[1], t[0]) && !meet(s[1], t[1])
}

// union keeps the widest gap between the runs of both.
func (s sources) union(t sources) sources {
	if s == (sources{}) {
		return t
	} else if t == (sources{}) || t == s {
		return s
	}
	runs := [...]run{s[0], t[0], cmp.Or(s[1], s[0]), cmp.Or(t[1], t[0])}
	slices.SortFunc(runs[:], func(a, b run) int { return int(a.first - b.first) })
	var gap run
	end := runs[0].end
	for _, r := range runs[1:] {
		if r.first-end > gap.end-gap.first {
			gap = run{end, r.first}
		}
		end = max(end, r.end)
	}
	if gap == (run{}) {
		return sources{{runs[0].first, end}}
	}
	return sources{{runs[0].first, gap.first}, {gap.end, end}}
}

// dependence finds the draws that nodes are computed from. Nodes that have none
// in common are independent.
type dependence struct {
	*Circuit
	known map[ID][]ID
	// unrelated remembers the answers of independentOperands.
	unrelated map[ID]bool
	// spent counts work apart from the circuit, which others may be reading.
	spent int
}

func newDependence(c *Circuit) *dependence {
	return &dependence{Circuit: c, known: map[ID][]ID{}, unrelated: map[ID]bool{}}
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

// independent reports whether two nodes share no draw. Listing the draws under a
// long sum takes quadratic time, so it tries their sources first, and in the
// end gives up and says no.
func (d *dependence) independent(a, b ID) bool {
	if d.nodes[a].sources.apart(d.nodes[b].sources) {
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
	if d.nodes[n.a].sources.apart(d.nodes[n.b].sources) {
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
