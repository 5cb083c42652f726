package frozen

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// Each attempt is a fresh chance to certify a bad mixture, so the attempts must
// share δ, however many there are.
func TestMixedAttemptsShareDelta(t *testing.T) {
	const regret, delta, attempts, runs = 0.03, 0.2, 12, 60
	// The first candidate is the first strategy, whose regret is just too great.
	shape := must(game.NewShape(game.Role{Name: "a", Strategies: []string{"sure", "jackpot"}}))
	g := game.NewFunc(shape, game.Range{Hi: 1}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		utilities[0] = math.Floor(1.001*regret+condition.Float64()) * float64(p[0].Strategy)
		return nil
	})
	certified := 0
	for seed := range uint64(runs) {
		d := driverOf(t, g, regret, seed)
		s := &Mixed{d: d, delta: delta, proposer: newProposer(d)}
		for s.attempts < attempts && !s.Converged {
			must(0, s.attempt(true))
		}
		if s.Converged {
			certified++
		}
	}
	if t.Logf("%d of %d runs certify it", certified, runs); certified > delta*runs {
		t.Errorf("%d of %d runs certify a mixture whose regret is too great", certified, runs)
	}
}
