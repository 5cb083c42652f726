package numeric

import "slices"

// Sinks lists the strongly connected components that no edge leaves, in order.
// It is Tarjan's algorithm with a stack of its own, as paths can be very long.
func Sinks(nodes int, degree func(node int) int, target func(node, edge int) int) (sinks [][]int) {
	type state struct {
		order, lowest, nextEdge int32
		closed, escapes         bool
	}
	states, visited := make([]state, nodes), int32(0)
	var path, open []int
	enter := func(node int) {
		visited++
		states[node].order, states[node].lowest = visited, visited
		path, open = append(path, node), append(open, node)
	}
	for root := range nodes {
		if states[root].order == 0 {
			enter(root)
		}
		for len(path) > 0 {
			node := path[len(path)-1]
			s := &states[node]
			if int(s.nextEdge) < degree(node) {
				next := target(node, int(s.nextEdge))
				if states[next].order == 0 {
					enter(next) // this edge is looked at again on the way back
					continue
				}
				if s.nextEdge++; states[next].closed {
					s.escapes = true
				} else {
					s.lowest = min(s.lowest, states[next].lowest)
				}
				continue
			}
			if path = path[:len(path)-1]; s.lowest < s.order {
				continue
			}
			first, escapes := len(open), false
			for !s.closed {
				first--
				states[open[first]].closed, escapes = true, escapes || states[open[first]].escapes
			}
			if !escapes {
				sinks = append(sinks, slices.Sorted(slices.Values(open[first:])))
			}
			open = open[:first]
		}
	}
	slices.SortFunc(sinks, slices.Compare)
	return sinks
}
