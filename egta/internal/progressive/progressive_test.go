package progressive

import (
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// ok is for values that a test builds from constants.
func ok[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The case of docs/proofs/sampling.md in which the paper's last step readmits a
// profile whose regret is above 4ε.
func TestAPrunedProfileStaysOut(t *testing.T) {
	shape := ok(game.NewShape(game.Role{Name: "p", Strategies: []string{"good", "bad"}}))
	e := ok(newEstimates(shape, game.Unbounded()))
	e.set(0, 1, 1, 1)
	e.set(1, -2, 1, 1)
	e.pruneResponses()
	e.set(0, -0.7, 1, 0.7)
	e.pruneResponses()
	if listed, count := e.Unpruned(); count != 1 || listed[0] != 0 {
		t.Errorf("listed %v", listed)
	}
}
