package network

import (
	"cmp"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// AllRoutes is every route between two nodes that visits no node twice.
type AllRoutes struct {
	Network *Network
	// Links has the name of each link of the network.
	Links               []string
	Origin, Destination value.Value
}

// String is the set as a result shows it.
func (a *AllRoutes) String() string {
	from, _ := spell(a.Origin)
	to, _ := spell(a.Destination)
	return "all routes from " + from + " to " + to
}

// Ends gives the nodes of Graph at which the routes start and end.
func (a *AllRoutes) Ends() (from, to int, err error) {
	from, fromErr := a.Network.node(a.Origin, "origin")
	to, toErr := a.Network.node(a.Destination, "destination")
	if err = cmp.Or(fromErr, toErr); err == nil && from != to {
		to = a.Network.entrance(to)
	}
	return from, to, err
}

// Empty reports that no route leads from the origin to the destination.
func (a *AllRoutes) Empty() (bool, error) {
	from, _, err := a.Ends()
	to, _ := a.Network.node(a.Destination, "destination")
	return err != nil || !a.Network.leadingTo(to)[from], err
}

// leadingTo marks the nodes from which a route leads to one.
func (n *Network) leadingTo(node int) []bool {
	if n.leading[node] == nil {
		leads := make([]bool, len(n.zone))
		leads[node] = true
		for pending := []int{node}; len(pending) > 0; pending = pending[1:] {
			for _, a := range n.in[pending[0]] {
				if !leads[a.node] && !n.zone[a.node] {
					pending = append(pending, a.node)
				}
				leads[a.node] = true
			}
		}
		n.leading[node] = leads
	}
	return n.leading[node]
}

// entrance is the node of Graph to which a node's links lead. That of a zone is a second node,
// which no link leaves, so that no route passes through.
func (n *Network) entrance(node int) int {
	if n.zone[node] {
		return len(n.zone) + node
	}
	return node
}

// Graph gives the links as facilities, whose numbers it takes.
func (n *Network) Graph(facilities []int) *unlisted.Graph {
	size := 0
	for node := range n.zone {
		size = max(size, n.entrance(node)+1)
	}
	g := &unlisted.Graph{Out: make([][]unlisted.Arc, size), In: make([][]unlisted.Arc, size)}
	for from, arcs := range n.out {
		for _, a := range arcs {
			if a.link < 0 {
				continue
			}
			if next := n.out[a.node]; len(next) == 1 && next[0].link < 0 {
				a.node = next[0].node
			}
			if to := n.entrance(a.node); a.node != from {
				g.Out[from] = append(g.Out[from], unlisted.Arc{Node: to, Facility: facilities[a.link]})
				g.In[to] = append(g.In[to], unlisted.Arc{Node: from, Facility: facilities[a.link]})
			}
		}
	}
	return g
}
