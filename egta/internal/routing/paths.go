package routing

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/unlisted"
)

// prices are what each facility costs one of its users, and a newcomer, who adds to its load.
type prices struct{ stay, join []float64 }

// gain is what a player saves by moving from one set of facilities to another.
func (p prices) gain(from, to []int) (saved float64) {
	for _, f := range from {
		if !slices.Contains(to, f) {
			saved += p.stay[f]
		}
	}
	for _, f := range to {
		if !slices.Contains(from, f) {
			saved -= p.join[f]
		}
	}
	return saved
}

// A finder gives the cheapest routes of one graph at some prices.
//
// Dijkstra's algorithm needs lengths that are not negative. Johnson's potentials make them so
// without changing the order of the routes, unless some loop costs less than nothing. The cheapest
// route that visits no node twice is then hard to find, and the finder only bounds its cost.
type finder struct {
	*unlisted.Graph
	prices
	potential []float64
	// deficit is the sum of what was added to negative lengths, to bring them to 0.
	deficit float64
	// toGo has, for each destination so far, a lower bound on the way there from each node.
	toGo map[int][]float64

	own      []bool
	distance []float64
	// via has the arc by which each node was reached.
	via   []unlisted.Arc
	queue queue
}

func newFinder(g *unlisted.Graph, p prices) *finder {
	n := len(g.Out)
	f := &finder{
		Graph: g, prices: p, potential: make([]float64, n), toGo: map[int][]float64{},
		own: make([]bool, len(p.stay)), distance: make([]float64, n), via: make([]unlisted.Arc, n),
	}
	if !f.levelOut() {
		clear(f.potential)
	}
	for node, arcs := range g.Out {
		for _, a := range arcs {
			f.deficit -= min(0, f.length(node, a.Node, f.least(a.Facility)))
		}
	}
	return f
}

func (f *finder) least(facility int) float64 { return min(f.stay[facility], f.join[facility]) }

func (f *finder) length(from, to int, price float64) float64 {
	return f.potential[from] + price - f.potential[to]
}

// levelOut sets the potentials by the Bellman–Ford algorithm, unless a loop has a negative cost.
func (f *finder) levelOut() bool {
	for range len(f.Out) {
		changed := false
		for node, arcs := range f.Out {
			for _, a := range arcs {
				if through := f.potential[node] + f.least(a.Facility); through < f.potential[a.Node] {
					f.potential[a.Node], changed = through, true
				}
			}
		}
		if !changed {
			return true
		}
	}
	return false
}

// cheapest gives a route for a player who now uses some facilities. No route costs them less than
// that one by more than slack.
func (f *finder) cheapest(from, to int, own []int) (route []int, slack float64) {
	if f.toGo[to] == nil {
		f.scan(f.In, to, -1, nil, func(node int, a unlisted.Arc) float64 { return f.length(a.Node, node, f.least(a.Facility)) })
		f.toGo[to] = slices.Clone(f.distance)
	}
	length := func(node int, a unlisted.Arc) float64 {
		if f.own[a.Facility] {
			return f.length(node, a.Node, f.stay[a.Facility])
		}
		return f.length(node, a.Node, f.join[a.Facility])
	}
	for _, facility := range own {
		f.own[facility] = true
	}
	f.scan(f.Out, from, to, f.toGo[to], length)
	route, slack = []int{}, f.deficit
	for node := to; node != from; node = f.via[node].Node {
		back := f.via[node]
		route, slack = append(route, back.Facility), slack+min(0, length(back.Node, unlisted.Arc{Node: node, Facility: back.Facility}))
	}
	for _, facility := range own {
		f.own[facility] = false
	}
	slices.Reverse(route)
	return route, max(slack, 0)
}

// scan is Dijkstra's algorithm, or A* if it has lower bounds on the way to go. It takes a negative length for 0.
func (f *finder) scan(arcs [][]unlisted.Arc, start, goal int, toGo []float64, length func(int, unlisted.Arc) float64) {
	for node := range f.distance {
		f.distance[node] = math.Inf(1)
	}
	f.distance[start], f.queue = 0, append(f.queue[:0], entry{node: start})
	for len(f.queue) > 0 {
		next := f.queue.pop()
		if next.node == goal {
			return
		} else if next.distance > f.distance[next.node] {
			continue
		}
		for _, a := range arcs[next.node] {
			if distance := next.distance + max(0, length(next.node, a)); distance < f.distance[a.Node] {
				f.distance[a.Node], f.via[a.Node] = distance, unlisted.Arc{Node: next.node, Facility: a.Facility}
				reached := entry{distance, distance, a.Node}
				if toGo != nil {
					reached.priority += toGo[a.Node]
				}
				f.queue.push(reached)
			}
		}
	}
}

type entry struct {
	priority, distance float64
	node               int
}

// A queue is a binary heap. That of container/heap would allocate each entry.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	for h, i := *q, len(*q)-1; i > 0 && h[i].priority < h[(i-1)/2].priority; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (q *queue) pop() entry {
	h, first := *q, (*q)[0]
	h[0], h = h[len(h)-1], h[:len(h)-1]
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].priority < h[child].priority {
			child++
		}
		if h[child].priority >= h[i].priority {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	*q = h
	return first
}
