package chart

import (
	"errors"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/egta/game"
)

// A plane maps the mixtures of a game onto a triangle or a square.
type plane struct {
	corners []vg.Point
	labels  []string
	// place is linear, so it maps velocities too.
	place func(game.Mixture) vg.Point
	// lattice is where arrows stand, and starts are where paths begin.
	lattice, starts []game.Mixture
}

const (
	planeSide  = 300
	planeSteps = 13
)

func planeOf(t *game.Table) (*plane, error) {
	roles := t.Shape().Roles()
	switch {
	case len(roles) == 1 && len(roles[0].Strategies) == 3:
		return triangle(roles[0].Strategies), nil
	case len(roles) == 2 && len(roles[0].Strategies) == 2 && len(roles[1].Strategies) == 2:
		return square(roles[0], roles[1]), nil
	}
	return nil, errors.New("a simplex needs a symmetric game with three strategies, or two players or groups with two each; " +
		"for other games, plot the replicator dynamics over time")
}

// asGroup turns a symmetric game of two players and three strategies into one
// of a group of two. It returns any other game as it is.
func asGroup(t *game.Table) *game.Table {
	roles := t.Shape().Roles()
	if len(roles) != 2 || t.Shape().Players() != 2 || len(roles[0].Strategies) != 3 || len(roles[1].Strategies) != 3 {
		return t
	}
	shape, _ := game.NewShape(game.Role{Name: "player", Count: 2, Strategies: roles[0].Strategies})
	group, _ := game.NewTable(shape)
	for own := range 3 {
		for other := range 3 {
			payoff := t.At(2 * (3*own + other))
			if payoff != t.At(2*(3*other+own)+1) {
				return t
			}
			p, k := game.Profile{{Strategy: other, Count: 1}}.Add(0, own)
			group.Set(shape.Index(p)*shape.Width()+k, payoff)
		}
	}
	return group
}

func triangle(strategies []string) *plane {
	corners := []vg.Point{{}, {X: planeSide}, {X: planeSide / 2, Y: planeSide * vg.Length(math.Sqrt(3)) / 2}}
	p := &plane{corners: corners, labels: strategies, place: func(m game.Mixture) vg.Point {
		return corners[1].Scale(vg.Length(m[0][1])).Add(corners[2].Scale(vg.Length(m[0][2])))
	}}
	for i := range planeSteps {
		for j := range planeSteps - i {
			share := func(n int) float64 { return (float64(n) + 0.5) / (planeSteps + 0.5) }
			p.lattice = append(p.lattice, game.Mixture{{share(i), share(j), share(planeSteps - 1 - i - j)}})
		}
	}
	for _, start := range [][]float64{{0.86, 0.1, 0.04}, {0.06, 0.8, 0.14}, {0.2, 0.1, 0.7}, {0.46, 0.49, 0.05}, {0.17, 0.39, 0.44}, {0.42, 0.24, 0.34}} {
		p.starts = append(p.starts, game.Mixture{start})
	}
	return p
}

// square lays the corners out as in the bimatrix: the first player picks the row.
func square(row, column game.Role) *plane {
	p := &plane{
		corners: []vg.Point{{}, {X: planeSide}, {X: planeSide, Y: planeSide}, {Y: planeSide}},
		place: func(m game.Mixture) vg.Point {
			return vg.Point{X: vg.Length(m[1][1]), Y: vg.Length(m[0][0])}.Scale(planeSide)
		},
	}
	for _, corner := range [][2]int{{1, 0}, {1, 1}, {0, 1}, {0, 0}} {
		p.labels = append(p.labels, row.Strategies[corner[0]]+", "+column.Strategies[corner[1]])
	}
	mixture := func(x, y float64) game.Mixture { return game.Mixture{{y, 1 - y}, {1 - x, x}} }
	for i := range planeSteps * planeSteps {
		p.lattice = append(p.lattice, mixture((float64(i%planeSteps)+0.5)/planeSteps, (float64(i/planeSteps)+0.5)/planeSteps))
	}
	for _, start := range [][2]float64{{0.05, 0.12}, {0.85, 0.08}, {0.9, 0.78}, {0.25, 0.85}, {0.36, 0.3}, {0.62, 0.56}} {
		p.starts = append(p.starts, mixture(start[0], start[1]))
	}
	return p
}

func (p *plane) cornerLabels() []string { return shortened(labelStyle, p.labels, planeSide/2-5) }

// outline draws the border, with a label above or below each corner.
func (p *plane) outline(c draw.Canvas, origin vg.Point) {
	var border []vg.Point
	for i, corner := range p.corners {
		border = append(border, origin.Add(corner))
		style, offset := aligned(labelStyle, text.XAlignment(-corner.X/planeSide), text.YBottom), vg.Point{Y: 9}
		if corner.Y == 0 {
			offset.Y = -15
		}
		c.FillText(style, border[i].Add(offset), p.cornerLabels()[i])
	}
	c.StrokeLines(draw.LineStyle{Color: ink, Width: 0.8}, append(border, border[0]))
}
