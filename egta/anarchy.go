package egta

import (
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

// Anarchy brackets the true game's prices of anarchy and of stability. The
// brackets hold whenever the result's other bounds do.
func (r *Result) Anarchy() *solve.Prices {
	shape := r.Game.Shape()
	listed := make([]bool, shape.Profiles())
	for _, e := range r.Pure {
		listed[shape.Index(e.Profile)] = true
	}
	return solve.AnarchyWithin(shape,
		func(cell int) game.Range {
			bounds, _ := r.Interval(cell)
			return bounds
		},
		func(index int) bool { return r.mixed || listed[index] })
}
