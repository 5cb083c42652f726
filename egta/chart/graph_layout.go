package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"
)

// arrange places the boxes, measured from the top left, and returns the size
// that they fill. Two players get their matrix. Otherwise play flows from left
// to right, into the sinks.
func (n *network) arrange() vg.Point {
	var columns [][]int
	n.halfWidth = widest(smallStyle, n.labels)/2 + 5
	n.step = vg.Point{X: 2*n.halfWidth + 48, Y: 30}
	if roles := n.Game.Shape().Roles(); len(roles) == 2 && n.Game.Shape().Players() == 2 {
		columns, n.step.Y = make([][]int, len(roles[1].Strategies)), 54
		for node := range n.labels {
			columns[node%len(columns)] = append(columns[node%len(columns)], node)
		}
	} else {
		columns = n.layers()
	}
	tallest := 0
	for _, column := range columns {
		tallest = max(tallest, len(column))
	}
	n.centres = make([]vg.Point, len(n.labels))
	for x, column := range columns {
		for y, node := range column {
			row := vg.Length(y) + vg.Length(tallest-len(column))/2
			n.centres[node] = vg.Point{X: (vg.Length(x) + 0.5) * n.step.X, Y: -(row + 0.5) * n.step.Y}
		}
	}
	return vg.Point{X: vg.Length(len(columns)) * n.step.X, Y: vg.Length(tallest) * n.step.Y}
}

// layers sorts the profiles by the fewest moves to a sink, farthest first. In a
// layer, each lies level with the profiles that it leads to, so few arrows cross.
func (n *network) layers() [][]int {
	layers, placed := [][]int{slices.Concat(n.Sinks...)}, slices.Clone(n.sinks)
	for {
		last, total, count := layers[len(layers)-1], map[int]int{}, map[int]int{}
		var next []int
		for _, edge := range n.Edges {
			if row := slices.Index(last, edge.To); row >= 0 && !placed[edge.From] {
				if count[edge.From] == 0 {
					next = append(next, edge.From)
				}
				total[edge.From] += row
				count[edge.From]++
			}
		}
		if next == nil {
			slices.Reverse(layers)
			return layers
		}
		slices.SortStableFunc(next, func(a, b int) int { return cmp.Compare(total[a]*count[b], total[b]*count[a]) })
		for _, node := range next {
			placed[node] = true
		}
		layers = append(layers, next)
	}
}
