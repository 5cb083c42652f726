package sample

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
)

func TestStatedPartsAreHeldToTheSamples(t *testing.T) {
	shape, _ := game.NewShape(game.Role{Name: "p", Strategies: []string{"a", "b"}, Count: 100})
	profiles := []game.Profile{{{Strategy: 0, Count: 100}}, {{Strategy: 1, Count: 100}}}
	contradicts := func(truth, stated game.SDParts, batch int) bool {
		g := game.NewFunc(shape, game.Unbounded(), func(p game.Profile, r *rand.Rand, u []float64) error {
			shock, own := r.NormFloat64(), [][2]float64{{r.NormFloat64(), r.NormFloat64()}, {r.NormFloat64(), r.NormFloat64()}}[p[0].Strategy]
			u[0] = 7*float64(p[0].Strategy) + truth.Game*shock + truth.Profile*own[0] + truth.Player/10*own[1]
			return nil
		})
		check := NewGainCheck(shape, extras.GainLimitsOf(g, []game.Limits{game.Within(g.Range()).WithParts(stated)}))
		for first := 0; first < 600; first += batch {
			var queries []game.Query
			for _, p := range profiles {
				queries = append(queries, game.Query{Profile: p, Conditions: game.Conditions{First: first, Count: batch}, Utilities: make([]float64, batch)})
			}
			if err := g.Sample(t.Context(), queries); err != nil {
				t.Fatal(err)
			}
			if err := check.Add(queries); err != nil {
				return errors.Is(err, game.ErrOutOfRange)
			}
		}
		return false
	}
	for _, batch := range []int{1, 5, 100} {
		for _, parts := range []game.SDParts{{Game: 1}, {Player: 1}, {Profile: 1}, {Game: 1, Profile: 0.1, Player: 1}} {
			if contradicts(parts, parts, batch) {
				t.Errorf("in batches of %d, %+v is refused though true", batch, parts)
			}
		}
		for _, stated := range []game.SDParts{{Game: 1}, {Player: 1}, {Game: 1, Profile: 0.25}} {
			if !contradicts(game.SDParts{Profile: 1}, stated, batch) {
				t.Errorf("in batches of %d, %+v passes for noise per profile", batch, stated)
			}
		}
	}
}
