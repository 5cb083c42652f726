package egta

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// firstPrice has n bidders with uniform values, who bid 99.5% of theirs or the share that is
// best against that. It also gives what the second gains.
func firstPrice(n int) (game.Conditional, float64) {
	shares, others := []float64{0.995, float64(n-1) / float64(n)}, float64(n-1)
	g := game.NewFunc(ok(game.NewShape(game.Role{Name: "bidder", Count: n, Strategies: numbered(2)})), game.Unbounded(),
		func(p game.Profile, rng *rand.Rand, utilities []float64) error {
			winner, highest := 0, 0.0
			for k, play := range p {
				if bid := shares[play.Strategy] * math.Pow(rng.Float64(), 1/float64(play.Count)); bid > highest {
					winner, highest = k, bid
				}
			}
			clear(utilities)
			utilities[winner] = (highest/shares[p[winner].Strategy] - highest) / float64(p[winner].Count)
			return nil
		})
	return g, ((1-shares[1])*math.Pow(shares[1]/shares[0], others) - (1 - shares[0])) / (others + 2)
}

// The log is a figure in docs/guarantees.md.
func TestTheApproximationWaitsForARareWin(t *testing.T) {
	const delta = 0.05
	for _, bidders := range []int{10, 20, 25, 30} {
		g, gain := firstPrice(bidders)
		wrong, runs := 0, *learnRuns/2
		for seed := range uint64(runs) {
			c := ok(Certify(t.Context(), g, CertifyOptions{Mixture: game.Mixture{{1, 0}}, Regret: gain / 2, Budget: 2500, Delta: delta, Seed: seed}))
			if c.RegretBound < gain {
				wrong++
			}
		}
		rate := float64(wrong) / float64(runs)
		if t.Logf("%d bidders: %.3f", bidders, rate); rate > allowance(2*delta, runs) {
			t.Errorf("with %d bidders, the bound was wrong in %v of runs", bidders, rate)
		}
	}
}
