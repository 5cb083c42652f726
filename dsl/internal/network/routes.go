package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/internal/wording"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
)

// MaxRoutes limits the routes between two nodes. Yen's algorithm takes quadratic time in it.
const MaxRoutes = 1000

// throughField is the column in which a TNTP network gives the first node that a
// route may pass through. The nodes below it are zones, where routes only start and end.
const throughField = "first_thru_node"

// A Network is directed links with lengths. It is not safe for concurrent use.
type Network struct {
	nodes   map[string]int
	zone    []bool
	lengths []float64
	// gonum's paths cannot tell parallel links apart, so each after the first
	// leads through a node of its own.
	out, in [][]arc
	// distances has, for each destination so far, the shortest way there from each node.
	distances map[int][]float64
	// leading has what leadingTo has found.
	leading map[int][]bool
}

// An arc leads to or from a node. Its link is -1 for the second half of a parallel link.
type arc struct{ node, link int }

// New reads links from records, and their lengths from the field by. Without
// one, every link has the length 1.
func New(links value.List, by string) (*Network, error) {
	fromField, toField, ok := EndFields(fieldsOf(links))
	if !ok {
		return nil, errors.New(`links must be a frame or a list of records with each link's ends in the columns from and to, or in the first two columns, as in [{from: "a", to: "b"}]`)
	}
	if by != "" && !slices.Contains(fieldsOf(links), by) {
		return nil, fmt.Errorf("the links have no column %q%s", by, wording.SuggestOrList(by, fieldsOf(links)))
	}
	n := &Network{nodes: map[string]int{}, distances: map[int][]float64{}, leading: map[int][]bool{}}
	linked, directed := map[[2]int]bool{}, directedField(fieldsOf(links))
	for i, link := range links {
		var ends [2]int
		for side, field := range [...]string{fromField, toField} {
			if ends[side], ok = n.addEnd(link, field); !ok {
				return nil, fmt.Errorf("row %d of the links needs a node in %q, as a number or text", i+1, field)
			}
		}
		length := 1.0
		if by != "" {
			if length, ok = value.As[float64](fieldOf(link, by)); !ok || !(length >= 0 && length < 1e300) {
				return nil, fmt.Errorf("row %d of the links has %s as its %q, but a length must be a finite number from 0 up", i+1, value.Describe(fieldOf(link, by)), by)
			}
		}
		twoWay, ok := isTwoWay(fieldOf(link, directed))
		if !ok && directed != "" {
			return nil, fmt.Errorf("row %d of the links has %s as its %q, which must be true or false", i+1, value.Describe(fieldOf(link, directed)), directed)
		}
		n.lengths = append(n.lengths, length)
		if n.addLink(i, ends, linked); twoWay && directed != "" {
			n.addLink(i, [2]int{ends[1], ends[0]}, linked)
		}
	}
	return n, nil
}

// addLink leads a link from one end to the other. linked has the ends of those before it.
func (n *Network) addLink(link int, ends [2]int, linked map[[2]int]bool) {
	if linked[ends] {
		middle := n.addNode(false)
		n.join(ends[0], middle, link)
		n.join(middle, ends[1], -1)
	} else if ends[0] != ends[1] {
		n.join(ends[0], ends[1], link)
		linked[ends] = true
	}
}

func (n *Network) addEnd(link value.Value, field string) (node int, ok bool) {
	name, ok := spell(fieldOf(link, field))
	node, known := n.nodes[name]
	if !known && ok {
		number, numbered := value.As[float64](fieldOf(link, field))
		first, limited := value.As[float64](fieldOf(link, throughField))
		node = n.addNode(numbered && limited && number < first && first > 1)
		n.nodes[name] = node
	}
	return node, ok
}

func (n *Network) addNode(zone bool) int {
	n.zone, n.out, n.in = append(n.zone, zone), append(n.out, nil), append(n.in, nil)
	return len(n.zone) - 1
}

func (n *Network) join(from, to, link int) {
	n.out[from], n.in[to] = append(n.out[from], arc{to, link}), append(n.in[to], arc{from, link})
}

func (n *Network) node(v value.Value, what string) (int, error) {
	name, ok := spell(v)
	if !ok {
		return 0, fmt.Errorf("the %s must be a node, as a number or text, but this is %s", what, value.Describe(v))
	}
	node, ok := n.nodes[name]
	if !ok {
		return 0, fmt.Errorf("no link starts or ends at the %s %q", what, name)
	}
	return node, nil
}

// Routes gives up to count shortest routes without loops, shortest first, each as
// the rows of its links from 0. A node's one route to itself has no links.
func (n *Network) Routes(ctx context.Context, origin, destination value.Value, count int) ([][]int, error) {
	from, fromErr := n.node(origin, "origin")
	to, toErr := n.node(destination, "destination")
	if err := cmp.Or(fromErr, toErr); err != nil {
		return nil, err
	}
	if count > MaxRoutes {
		return nil, fmt.Errorf("count can be at most %s", wording.Thousands(MaxRoutes))
	}
	if from == to {
		return [][]int{{}}, nil
	}
	var routes [][]int
	g := view{n, ctx, n.out, to, n.distancesTo(ctx, to)}
	for _, nodes := range path.YenKShortestPaths(g, count, math.Inf(1), simple.Node(from), simple.Node(to)) {
		route := []int{}
		for i := 1; i < len(nodes); i++ {
			if a, _ := g.arc(nodes[i-1].ID(), nodes[i].ID()); a.link >= 0 {
				route = append(route, a.link)
			}
		}
		routes = append(routes, route)
	}
	return routes, ctx.Err()
}

// WithLengths gives the same links with other lengths, which must not be negative.
func (n *Network) WithLengths(lengths []float64) *Network {
	other := *n
	other.lengths, other.distances = lengths, map[int][]float64{}
	return &other
}

// Distance is at most the length of any route between two nodes. It is quick for a
// destination that has been asked about.
func (n *Network) Distance(ctx context.Context, origin, destination value.Value) (float64, error) {
	from, fromErr := n.node(origin, "origin")
	to, toErr := n.node(destination, "destination")
	if err := cmp.Or(fromErr, toErr, ctx.Err()); err != nil {
		return 0, err
	}
	return n.distancesTo(ctx, to)[from], nil
}

// Spell writes routes as lists of the names of their links.
func Spell(routes [][]int, names []string) value.List {
	spelt := make(value.List, len(routes))
	for i, route := range routes {
		links := make(value.List, len(route))
		for j, link := range route {
			links[j] = value.Text(names[link])
		}
		spelt[i] = links
	}
	return spelt
}

func (n *Network) distancesTo(ctx context.Context, node int) []float64 {
	if n.distances[node] == nil {
		tree := path.DijkstraFrom(simple.Node(node), view{n, context.WithoutCancel(ctx), n.in, -1, nil})
		distances := make([]float64, len(n.zone))
		for i := range distances {
			distances[i] = tree.WeightTo(int64(i))
		}
		distances[node], n.distances[node] = 0, distances
	}
	return n.distances[node]
}

// A view is the network as a gonum graph, which lists neighbours in the order of
// the links, so that ties always fall the same way.
//
// Given each node's distance to a destination, it takes from each length the
// progress that the link makes. That keeps the order of the routes, and lets
// Dijkstra's algorithm head straight for the destination, as A* does.
type view struct {
	*Network
	// Once ctx ends, no link leads anywhere, which ends the search.
	ctx         context.Context
	arcs        [][]arc
	destination int
	distance    []float64
}

func (g view) From(id int64) graph.Nodes {
	if g.ctx.Err() != nil {
		return graph.Empty
	}
	var next []graph.Node
	for _, a := range g.arcs[id] {
		if g.distance == nil || a.node == g.destination || !g.zone[a.node] && g.distance[a.node] < math.Inf(1) {
			next = append(next, simple.Node(a.node))
		}
	}
	return iterator.NewOrderedNodes(next)
}

func (g view) arc(from, to int64) (arc, bool) {
	for _, a := range g.arcs[from] {
		if int64(a.node) == to {
			return a, true
		}
	}
	return arc{}, false
}

func (g view) Weight(from, to int64) (length float64, ok bool) {
	a, ok := g.arc(from, to)
	if !ok {
		return math.Inf(1), false
	}
	if a.link >= 0 {
		length = g.lengths[a.link]
	}
	if g.distance != nil {
		length = max(length+g.distance[to]-g.distance[from], 0)
	}
	return length, true
}

func (g view) Node(id int64) graph.Node { return simple.Node(id) }

func (g view) Nodes() graph.Nodes {
	return iterator.NewImplicitNodes(0, len(g.arcs), func(id int) graph.Node { return simple.Node(id) })
}

func (g view) Edge(from, to int64) graph.Edge {
	if !g.HasEdgeFromTo(from, to) {
		return nil
	}
	return simple.Edge{F: simple.Node(from), T: simple.Node(to)}
}

func (g view) HasEdgeFromTo(from, to int64) bool {
	_, ok := g.arc(from, to)
	return ok
}

func (g view) HasEdgeBetween(a, b int64) bool { return g.HasEdgeFromTo(a, b) || g.HasEdgeFromTo(b, a) }

// To is never called, but makes the graph a directed one.
func (g view) To(id int64) graph.Nodes { return view{g.Network, g.ctx, g.in, -1, nil}.From(id) }
