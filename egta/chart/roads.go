package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	maxRoadNodes = 1500
	maxRoadLinks = 10_000
	// Networks up to these sizes have their nodes named, and their loads written out.
	maxNamedNodes   = 80
	maxWrittenLoads = 24
	thickestLink    = 5.5
)

// NetworkOptions name the columns of a frame of links.
type NetworkOptions struct {
	// From and To hold each link's ends, and Load sets its width and colour. Without
	// one, all links look alike.
	From, To, Load string
	// Nodes has a node and its x and y in its first three columns. Without it, the
	// nodes are placed by how many links lie between them.
	Nodes *frame.Frame
}

// A roadMap is directed links between placed nodes.
type roadMap struct {
	nodes  names
	links  []roadLink
	places []vg.Point
	radius vg.Length
	// body is the size that the places fill, and labels has the nodes' names as they are drawn.
	body   vg.Point
	labels []string
	// scale gives the loads their colours.
	scale *figure
}

type roadLink struct {
	from, to int
	load     float64
	// lane counts the earlier links with the same ends. oneWay is set if none leads back.
	lane   int
	oneWay bool
}

// Network draws each row of a frame as an arrow that is wider and darker the
// greater its load. Opposite links keep to the right.
func Network(links *frame.Frame, options NetworkOptions) (*Chart, error) {
	m, err := readRoads(links, options)
	if err != nil {
		return nil, err
	}
	if options.Nodes == nil {
		m.places = spreadOut(len(m.nodes.list), m.links)
	} else if m.places, err = m.readPlaces(options.Nodes); err != nil {
		return nil, err
	}
	if m.body = m.fit(); len(m.places) <= maxNamedNodes {
		m.labels = shortened(smallStyle, m.nodes.list, 2*m.radius-2)
	}
	return m.chart(), nil
}

func (m *roadMap) chart() *Chart {
	body, key := m.body, m.scale.colorBar()
	var sum checksum
	sum.addNames(m.nodes.list...)
	for _, link := range m.links {
		sum.add(float64(link.from), float64(link.to), link.load)
	}
	summary := fmt.Sprintf("network of %s and %s", wording.Count(len(m.nodes.list), "node", "nodes"), wording.Count(len(m.links), "link", "links"))
	if m.scale.shade.label == "" {
		key.size, key.draw = vg.Point{}, func(draw.Canvas) {}
	} else {
		summary += ", coloured by " + m.scale.shade.label
	}
	size := vg.Point{X: body.X + key.size.X, Y: max(body.Y, key.size.Y)}
	return &Chart{summary: summary, checksum: sum, roads: m, rest: inFull(isCut(m.labels)), size: size, draw: func(c draw.Canvas) {
		key.draw(draw.Crop(c, body.X, 0, 0, 0))
		m.draw(c, c.Min.Add(vg.Point{Y: (size.Y - body.Y) / 2}))
	}}
}

func readRoads(links *frame.Frame, options NetworkOptions) (*roadMap, error) {
	from, fromErr := links.Column(options.From)
	to, toErr := links.Column(options.To)
	loads, loadErr := links.Numbers(options.Load)
	if options.Load == "" {
		loads, loadErr = make([]float64, links.Len()), nil
	}
	if err := cmp.Or(fromErr, toErr, loadErr); err != nil {
		return nil, err
	}
	m := &roadMap{scale: &figure{shade: axis{label: options.Load}}}
	m.scale.shade.include(0)
	lanes := map[[2]int]int{}
	for row, load := range loads {
		if !(math.Abs(load) <= largestValue) {
			return nil, fmt.Errorf("row %d has %s as its %q; filter such rows out first", row+1, wording.Number(load), options.Load)
		}
		ends := [2]int{m.nodes.number(fmt.Sprint(from.At(row))), m.nodes.number(fmt.Sprint(to.At(row)))}
		m.links = append(m.links, roadLink{from: ends[0], to: ends[1], load: load, lane: lanes[ends]})
		lanes[ends]++
		m.scale.shade.include(load)
	}
	for i, link := range m.links {
		m.links[i].oneWay = lanes[[2]int{link.to, link.from}] == 0
	}
	if len(m.links) == 0 {
		return nil, errors.New("there are no links to draw")
	}
	if len(m.nodes.list) > maxRoadNodes || len(m.links) > maxRoadLinks {
		return nil, fmt.Errorf("the network has %s nodes and %s links, and a chart has room for %s and %s; filter the links first",
			wording.Thousands(len(m.nodes.list)), wording.Thousands(len(m.links)), wording.Thousands(maxRoadNodes), wording.Thousands(maxRoadLinks))
	}
	return m, nil
}

func (m *roadMap) readPlaces(nodes *frame.Frame) ([]vg.Point, error) {
	columns := nodes.Columns()
	if len(columns) < 3 {
		return nil, errors.New("the frame of nodes needs three columns: the node, x and y")
	}
	x, xErr := nodes.Numbers(columns[1].Name)
	y, yErr := nodes.Numbers(columns[2].Name)
	if err := cmp.Or(xErr, yErr); err != nil {
		return nil, err
	}
	rows := map[string]int{}
	for row := range x {
		rows[fmt.Sprint(columns[0].At(row))] = row
	}
	places := make([]vg.Point, len(m.nodes.list))
	for i, name := range m.nodes.list {
		row, ok := rows[name]
		if !ok || !(math.Abs(x[row])+math.Abs(y[row]) <= largestValue) {
			return nil, fmt.Errorf("the frame of nodes gives no place for %q", name)
		}
		places[i] = vg.Point{X: vg.Length(x[row]), Y: vg.Length(y[row])}
	}
	return places, nil
}

// fit scales the places to the page without changing their shape, and returns the size that they fill.
func (m *roadMap) fit() vg.Point {
	if m.radius = 1.5; len(m.places) <= maxNamedNodes {
		m.radius = min(max(8, widest(smallStyle, m.nodes.list)/2+3), 20)
	}
	lo, hi := m.places[0], m.places[0]
	for _, p := range m.places {
		lo, hi = vg.Point{X: min(lo.X, p.X), Y: min(lo.Y, p.Y)}, vg.Point{X: max(hi.X, p.X), Y: max(hi.Y, p.Y)}
	}
	side := vg.Length(min(110*math.Sqrt(float64(len(m.places))), 560))
	scale := side / max(hi.X-lo.X, hi.Y-lo.Y, 1e-100)
	edge := vg.Point{X: m.radius + 14, Y: m.radius + 14}
	for _, link := range m.links {
		edge.Y = max(edge.Y, link.bow())
		edge.X = edge.Y
	}
	for i, p := range m.places {
		m.places[i] = p.Sub(lo).Scale(scale).Add(edge)
	}
	return hi.Sub(lo).Scale(scale).Add(edge.Scale(2))
}

// bow is how far to the right a parallel link's curve is pulled.
func (l roadLink) bow() vg.Length { return vg.Length(44 * min(l.lane, 8)) }

func (m *roadMap) draw(c draw.Canvas, origin vg.Point) {
	// Heavy links go on top.
	for _, link := range slices.SortedStableFunc(slices.Values(m.links), func(a, b roadLink) int { return cmp.Compare(a.load, b.load) }) {
		if m.places[link.from] != m.places[link.to] {
			m.drawLink(c, origin, link)
		}
	}
	for i, place := range m.places {
		centre := origin.Add(place)
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: grey, Radius: m.radius, Shape: draw.CircleGlyph{}}, centre)
		if m.labels != nil {
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: paper, Radius: m.radius - 0.8, Shape: draw.CircleGlyph{}}, centre)
			c.FillText(nodeStyle, centre.Add(vg.Point{Y: 1}), m.labels[i])
		}
	}
}

func (m *roadMap) drawLink(c draw.Canvas, origin vg.Point, link roadLink) {
	lo, hi := m.scale.shade.limits(false)
	thickest := thickestLink * min(m.radius/8+0.3, 1)
	width := 0.8 + (thickest-0.8)*vg.Length(min(math.Abs(link.load)/max(-lo, hi), 1))
	line := draw.LineStyle{Color: shadeColor(m.scale.level(point{shade: link.load})), Width: width}
	loaded := m.scale.shade.label != ""
	if link.load == 0 {
		if line.Color = grey; loaded {
			line.Dashes = []vg.Length{2, 2}
		}
	}
	from, to := origin.Add(m.places[link.from]), origin.Add(m.places[link.to])
	right := leftOf(unit(from.Sub(to)))
	if !link.oneWay {
		aside := right.Scale(thickest/2 + 0.6)
		from, to = from.Add(aside), to.Add(aside)
	}
	control := from.Add(to).Scale(0.5).Add(right.Scale(link.bow()))
	heading, head := unit(to.Sub(control)), min(4+1.3*width, 2*m.radius+2)
	tip := to.Sub(heading.Scale(m.radius))
	var path vg.Path
	path.Move(from)
	path.QuadTo(control, tip.Sub(heading.Scale(0.8*head)))
	if link.load != 0 {
		// A rim keeps the palest links visible.
		c.SetLineStyle(draw.LineStyle{Color: grey, Width: width + 0.5})
		c.Stroke(path)
		arrowhead(c, grey, tip.Add(heading.Scale(0.6)), heading, head+0.9)
	}
	c.SetLineStyle(line)
	c.Stroke(path)
	arrowhead(c, line.Color, tip, heading, head)
	if loaded && len(m.links) <= maxWrittenLoads {
		label := wording.Number(link.load)
		clearance := width/2 + 7 + smallStyle.Width(label)/2*vg.Length(math.Abs(float64(right.X)))
		middle := from.Add(to).Scale(0.25).Add(control.Scale(0.5))
		c.FillText(aligned(smallStyle, text.XCenter, text.YCenter), middle.Add(right.Scale(clearance)), label)
	}
}

// spreadOut places nodes so that their distances are near to the numbers of links
// between them, by stress majorization (Gansner, Koren and North, 2004).
func spreadOut(n int, links []roadLink) []vg.Point {
	hops := hopCounts(n, links)
	// It starts from each node's distances to two pairs of nodes that lie far apart.
	farthest := func(from ...int) (best int) {
		nearest := func(i int) float64 {
			least := math.Inf(1)
			for _, j := range from {
				least = min(least, hops[j][i])
			}
			return least
		}
		for i := range n {
			if nearest(i) > nearest(best) {
				best = i
			}
		}
		return best
	}
	east := farthest(0)
	west := farthest(east)
	north := farthest(east, west)
	south := farthest(east, west, north)
	places := make([]vg.Point, n)
	for i := range places {
		nudge := 1e-3 * float64(i*i%17) // parts nodes that those distances do not
		places[i] = vg.Point{X: vg.Length(hops[west][i] - hops[east][i]), Y: vg.Length(hops[south][i] - hops[north][i] + nudge)}
	}
	for range min(max(20_000_000/(n*n), 20), 300) {
		for i := range places {
			var pull vg.Point
			var total vg.Length
			for j, other := range places {
				if j != i {
					weight := vg.Length(1 / (hops[i][j] * hops[i][j]))
					pull, total = pull.Add(other.Add(unit(places[i].Sub(other)).Scale(vg.Length(hops[i][j]))).Scale(weight)), total+weight
				}
			}
			if total > 0 {
				places[i] = pull.Scale(1 / total)
			}
		}
	}
	// The first node goes on the left, level with the one farthest from it.
	along := unit(places[east].Sub(places[0]))
	for i, p := range places {
		places[i] = vg.Point{X: p.Dot(along), Y: p.Dot(leftOf(along))}
	}
	return places
}

// hopCounts ignores the links' directions. Nodes with no way between them count as just beyond the farthest.
func hopCounts(n int, links []roadLink) [][]float64 {
	neighbours := make([][]int, n)
	for _, l := range links {
		neighbours[l.from], neighbours[l.to] = append(neighbours[l.from], l.to), append(neighbours[l.to], l.from)
	}
	hops, most := make([][]float64, n), 0.0
	for start := range hops {
		row := slices.Repeat([]float64{-1}, n)
		row[start] = 0
		for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
			for _, next := range neighbours[queue[0]] {
				if row[next] < 0 {
					row[next], queue = row[queue[0]]+1, append(queue, next)
				}
			}
		}
		hops[start], most = row, max(most, slices.Max(row))
	}
	for _, row := range hops {
		for i := range row {
			if row[i] < 0 {
				row[i] = most + 1
			}
		}
	}
	return hops
}
