package chart

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
	"github.com/nashbook/nashbook/internal/wording"
)

// Trajectory draws the share of each strategy over time, with a panel for each
// player or group.
func Trajectory(path *solve.Trajectory) (*Chart, error) {
	var players, strategies []string
	var times, shares []float64
	for step, mixture := range path.Mixtures {
		for r, role := range path.Game.Shape().Roles() {
			for s, name := range role.Strategies {
				players, strategies = append(players, role.Name), append(strategies, name)
				times, shares = append(times, path.Times[step]), append(shares, mixture[r][s])
			}
		}
	}
	c, err := Frame(frame.Must(column("player", players), column("strategy", strategies), column("time", times), column("share", shares)),
		Options{Kind: line, X: "time", Y: []string{"share"}, Group: "strategy", Facet: "player"})
	return c.of(path.Game), err
}

// A portrait is the replicator dynamics, placed in a plane.
type portrait struct {
	*plane
	velocities, equilibria []vg.Point
	paths                  [][]vg.Point
}

// Simplex draws the replicator dynamics of a symmetric game with three
// strategies in a triangle, or of two players or groups with two strategies each
// in a square: the direction of play, some paths, and the equilibria.
func Simplex(ctx context.Context, t *game.Table) (*Chart, error) {
	c, err := simplex(ctx, asGroup(t))
	return c.of(t), err
}

func simplex(ctx context.Context, t *game.Table) (*Chart, error) {
	plane, err := planeOf(t)
	if err != nil {
		return nil, err
	}
	solution, err := solve.Nash(ctx, t, solve.Options{})
	if err != nil {
		return nil, err
	}
	p := &portrait{plane: plane}
	for _, equilibrium := range solution.Equilibria {
		p.equilibria = append(p.equilibria, p.place(equilibrium.Mixture))
	}
	if err := p.follow(ctx, t); err != nil {
		return nil, err
	}
	key := legend("", []string{"direction and speed", "path", "equilibrium"}, portraitSample)
	note := ""
	if !solution.Complete {
		note = "There may be other equilibria."
	}
	var sum checksum
	for _, at := range slices.Concat(p.equilibria, p.velocities) {
		sum.add(float64(at.X), float64(at.Y))
	}
	return &Chart{
		checksum: sum,
		note:     note,
		rest:     inFull(isCut(p.cornerLabels())),
		summary:  "replicator dynamics, with " + wording.Count(len(p.equilibria), "equilibrium", "equilibria") + " marked",
		size:     vg.Point{X: planeSide + 16 + key.size.X, Y: p.corners[2].Y + 40},
		draw: func(c draw.Canvas) {
			key.draw(draw.Crop(c, planeSide+16, 0, 0, 0))
			p.draw(c, c.Min.Add(vg.Point{X: 6, Y: 20}))
		},
	}, nil
}

// follow finds the velocities, as shares of the greatest, and runs each path for
// as long as the fastest point would take to cross the plane several times.
func (p *portrait) follow(ctx context.Context, t *game.Table) error {
	var fastest vg.Length
	for _, m := range p.lattice {
		if err := ctx.Err(); err != nil {
			return err
		}
		v := p.place(velocity(t, m))
		p.velocities, fastest = append(p.velocities, v), max(fastest, length(v))
	}
	width := t.Range().Width()
	if float64(fastest) <= 1e-9*width { // nothing moves, but for rounding
		clear(p.velocities)
		return nil
	}
	for i := range p.velocities {
		p.velocities[i] = p.velocities[i].Scale(1 / fastest)
	}
	for _, start := range p.starts {
		path, err := solve.Replicator(ctx, t, solve.ReplicatorOptions{Start: start, Time: min(6*planeSide/float64(fastest), 1e4/width), Steps: 400})
		if err != nil {
			return fmt.Errorf("following the dynamics: %w", err)
		}
		p.paths = append(p.paths, p.thinned(path.Mixtures))
	}
	return nil
}

func velocity(t *game.Table, m game.Mixture) game.Mixture {
	v := t.DeviationPayoffs(m)
	for r := range v {
		mean := 0.0
		for s, payoff := range v[r] {
			mean += float64(m[r][s] * payoff)
		}
		for s := range v[r] {
			v[r][s] = m[r][s] * (v[r][s] - mean)
		}
	}
	return v
}

// thinned leaves out the points that are too close together to see.
func (p *portrait) thinned(mixtures []game.Mixture) []vg.Point {
	points := []vg.Point{p.place(mixtures[0])}
	for _, m := range mixtures {
		if next := p.place(m); length(next.Sub(points[len(points)-1])) > 3 {
			points = append(points, next)
		}
	}
	return points
}

func (p *portrait) draw(c draw.Canvas, origin vg.Point) {
	for i, m := range p.lattice {
		if v := p.velocities[i]; length(v) > 1e-6 {
			flowArrow(c, origin.Add(p.place(m)), unit(v).Scale(5+12*length(v)))
		}
	}
	p.outline(c, origin)
	for _, path := range p.paths {
		points := make([]vg.Point, len(path))
		for i := range path {
			points[i] = origin.Add(path[i])
		}
		pathArrow(c, points)
	}
	for _, at := range p.equilibria {
		equilibriumMark(c, origin.Add(at))
	}
}

func flowArrow(c draw.Canvas, centre, v vg.Point) {
	paint, tip := rgb(0xa0a0a0), centre.Add(v.Scale(0.5))
	c.StrokeLines(draw.LineStyle{Color: paint, Width: 0.7}, []vg.Point{tip.Sub(v), tip.Sub(unit(v).Scale(3))})
	arrowhead(c, paint, tip, v, 4)
}

func pathArrow(c draw.Canvas, points []vg.Point) {
	c.StrokeLines(draw.LineStyle{Color: hue(0), Width: 1.2}, points)
	if i := min(len(points)-1, 6); i > 0 {
		arrowhead(c, hue(0), points[i], points[i].Sub(points[i-1]), 7)
	}
}

func equilibriumMark(c draw.Canvas, at vg.Point) {
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: paper, Radius: 5.5, Shape: draw.CircleGlyph{}}, at)
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: hue(4), Radius: 4.2, Shape: draw.CircleGlyph{}}, at)
}

func portraitSample(c draw.Canvas, entry int, at vg.Point) {
	switch half := (vg.Point{X: 8}); entry {
	case 0:
		flowArrow(c, at, half.Scale(2))
	case 1:
		pathArrow(c, []vg.Point{at.Sub(half), at.Add(half)})
	default:
		equilibriumMark(c, at)
	}
}
