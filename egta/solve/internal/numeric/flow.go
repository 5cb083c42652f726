package numeric

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Flow integrates the replicator dynamics in the logarithms of the shares. There
// the velocity is simply the payoff, and no step can leave the simplex.
type Flow struct {
	game *Game
	logs []float64
	step float64
}

// NewFlow starts at x, with a first guess at a step of time.
func (g *Game) NewFlow(x []float64, step float64) *Flow {
	f := &Flow{g, make([]float64, len(x)), step}
	for i, share := range x {
		f.logs[i] = math.Log(share)
	}
	return f
}

// Advance moves on by some time and returns the point. It sizes each step by
// comparing it with two half steps.
func (f *Flow) Advance(ctx context.Context, time float64) ([]float64, error) {
	const allowed = 1e-9
	for time > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		step := min(f.step, time)
		coarse, fine := f.change(f.logs, step), f.change(f.logs, step/2)
		floats.Add(fine, f.change(floats.AddTo(make([]float64, len(fine)), f.logs, fine), step/2))
		miss := distance(coarse, fine) / (1 + largest(fine))
		if miss <= allowed {
			floats.Add(f.logs, fine)
			time -= step
		}
		if miss > allowed || step == f.step {
			f.step = step * min(max(0.8*math.Pow(allowed/miss, 0.2), 0.1), 3)
		}
	}
	return f.point(f.logs), nil
}

// change is one step of the classical Runge-Kutta method.
func (f *Flow) change(logs []float64, step float64) []float64 {
	total, velocity := make([]float64, len(logs)), make([]float64, len(logs))
	for _, stage := range [...]struct{ ahead, weight float64 }{{0, 1}, {0.5, 2}, {0.5, 2}, {1, 1}} {
		velocity = f.game.evaluate(f.point(floats.AddScaledTo(velocity, logs, stage.ahead*step, velocity)), nil)
		for _, r := range f.game.roles {
			scale(r.of(velocity), r.spread)
		}
		floats.AddScaled(total, stage.weight*step/6, velocity)
	}
	return total
}

func (f *Flow) point(logs []float64) []float64 {
	x := slices.Clone(logs)
	for _, r := range f.game.roles {
		top := slices.Max(r.of(logs))
		for s, log := range r.of(logs) {
			r.of(x)[s] = math.Exp(log - top)
		}
	}
	return f.game.normalize(x)
}
