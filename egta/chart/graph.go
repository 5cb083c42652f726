package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/egta/solve"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	maxNodes       = 150
	maxEdges       = 2000
	nodeHalfHeight = 8
	widestNode     = 170
)

var (
	sinkColor = rgb(0xffe08a)
	// nodeStyle is for a name on paper, or on a sink.
	nodeStyle = aligned(lettering(9, onPale), text.XCenter, text.YCenter)
)

// A network is a response graph with a box for each profile.
type network struct {
	*solve.Graph
	labels    []string
	sinks     []bool
	centres   []vg.Point
	halfWidth vg.Length
	// step is the distance between neighbouring columns and rows.
	step vg.Point
}

// BestResponses draws a response graph: an arrow for each move, coloured by who
// makes it, and the sinks filled in.
func BestResponses(g *solve.Graph) (*Chart, error) {
	s := g.Game.Shape()
	if s.Profiles() > maxNodes || len(g.Edges) > maxEdges {
		return nil, fmt.Errorf("the graph has %s profiles and %s moves, and a chart has room for %d and %s; look at its sinks instead",
			wording.Thousands(s.Profiles()), wording.Thousands(len(g.Edges)), maxNodes, wording.Thousands(maxEdges))
	}
	n := &network{Graph: g, sinks: make([]bool, s.Profiles())}
	var checked []string // cut as they were when checksums were first saved
	for index := range s.Profiles() {
		n.labels = append(n.labels, s.Label(s.Profile(index, nil)))
		checked = append(checked, fit(smallStyle, n.labels[index], widestNode))
	}
	n.labels = shortened(smallStyle, n.labels, widestNode)
	for _, sink := range g.Sinks {
		for _, index := range sink {
			n.sinks[index] = true
		}
	}
	body, key := n.arrange(), n.key()
	size := vg.Point{X: body.X + key.size.X, Y: max(body.Y, key.size.Y)}
	summary := fmt.Sprintf("response graph of %s, with %s and %s", wording.Count(s.Profiles(), "profile", "profiles"),
		wording.Count(len(g.Edges), "move", "moves"), wording.Count(len(g.Sinks), "sink", "sinks"))
	var sum checksum
	sum.addNames(checked...)
	for _, edge := range g.Edges {
		sum.add(float64(edge.From), float64(edge.To))
	}
	return (&Chart{summary: summary, checksum: sum, rest: inFull(isCut(n.labels)), size: size, draw: func(c draw.Canvas) {
		key.draw(draw.Crop(c, body.X, 0, 0, 0))
		n.draw(c, vg.Point{X: c.Min.X, Y: c.Max.Y})
	}}).of(g.Game), nil
}

func (n *network) key() key {
	var entries []string
	for _, role := range n.Game.Shape().Roles()[:min(len(n.Game.Shape().Roles()), len(hues))] {
		entries = append(entries, role.Name+" moves")
	}
	return legend("", append(entries, "sink"), func(c draw.Canvas, i int, at vg.Point) {
		if i == len(entries) {
			box(c, around(at, 8, 4.5), sinkColor, ink)
			return
		}
		c.StrokeLine2(draw.LineStyle{Color: hue(i), Width: 1}, at.X-9, at.Y, at.X+5, at.Y)
		arrowhead(c, hue(i), at.Add(vg.Point{X: 9}), vg.Point{X: 1}, 6)
	})
}

func box(c draw.Canvas, r vg.Rectangle, inside, edge color.Color) {
	fill(c, inside, r)
	c.SetLineStyle(draw.LineStyle{Color: edge, Width: 0.7})
	c.Stroke(r.Path())
}

func (n *network) draw(c draw.Canvas, origin vg.Point) {
	for node, label := range n.labels {
		inside, edge, centre := paper, grey, origin.Add(n.centres[node])
		if n.sinks[node] {
			inside, edge = sinkColor, ink
		}
		box(c, around(centre, n.halfWidth, nodeHalfHeight), inside, edge)
		c.FillText(nodeStyle, centre.Add(vg.Point{Y: 1}), label)
	}
	for _, edge := range n.Edges {
		from, control, to := n.route(edge.From, edge.To)
		from, control, to = origin.Add(from), origin.Add(control), origin.Add(to)
		var path vg.Path
		path.Move(from)
		path.QuadTo(control, to.Sub(unit(to.Sub(control)).Scale(4)))
		c.SetLineStyle(draw.LineStyle{Color: hue(edge.Role), Width: 0.9})
		c.Stroke(path)
		arrowhead(c, hue(edge.Role), to, to.Sub(control), 6)
	}
}

// route gives a quadratic curve. Between neighbouring columns it runs from side
// to side, and along a column or a row it bows round the boxes that it passes.
func (n *network) route(a, b int) (from, control, to vg.Point) {
	way := n.centres[b].Sub(n.centres[a])
	columns, rows := math.Abs(float64(way.X/n.step.X)), math.Abs(float64(way.Y/n.step.Y))
	across, down := vg.Length(math.Copysign(1, float64(way.X))), vg.Length(math.Copysign(1, float64(way.Y)))
	side := func(node int, direction vg.Length) vg.Point {
		return n.centres[node].Add(vg.Point{X: direction * n.halfWidth})
	}
	var bow vg.Point
	switch {
	case columns < 0.5 && rows < 1.5:
		from, to = n.centres[a].Add(vg.Point{Y: down * nodeHalfHeight}), n.centres[b].Sub(vg.Point{Y: down * nodeHalfHeight})
	case columns < 0.5:
		corner := vg.Point{Y: down * nodeHalfHeight / 2}
		from, to, bow.X = side(a, -down).Add(corner), side(b, -down).Sub(corner), -down*min(vg.Length(6+7*rows), 40)
	case columns > 1.5 && rows < 0.5:
		corner, top := vg.Point{X: across * n.halfWidth * 0.6}, vg.Point{Y: across * nodeHalfHeight}
		from, to = n.centres[a].Add(top).Add(corner), n.centres[b].Add(top).Sub(corner)
		bow.Y = across * min(vg.Length(12+4*columns), 30)
	default:
		from, to = side(a, across), side(b, -across)
	}
	return from, from.Add(to).Scale(0.5).Add(bow), to
}
