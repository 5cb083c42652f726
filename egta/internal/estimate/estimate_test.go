package estimate

import (
	"slices"
	"testing"
)

// The chance that a coin's interval ever misses, over every stopping rule up to
// 400 tosses, is computed exactly.
func TestMeanIntervalHoldsAtAllCountsAtOnce(t *testing.T) {
	const alpha = 0.05
	for _, chance := range []float64{0.02, 0.5, 0.9} {
		alive, missed := []float64{1}, 0.0 // by the number of heads
		for tosses := 1; tosses <= 400; tosses++ {
			alive = append(alive, 0)
			for heads := tosses; heads > 0; heads-- {
				alive[heads] = alive[heads]*(1-chance) + alive[heads-1]*chance
			}
			alive[0] *= 1 - chance
			for heads := tosses; ; heads-- {
				if alive[heads] == 0 {
					continue
				}
				if pooledWealth(append(make([]float64, tosses-heads), slices.Repeat([]float64{1}, heads)...), chance) < 1/alpha {
					break
				}
				missed, alive[heads] = missed+alive[heads], 0
			}
		}
		if t.Logf("chance %v: misses with probability %.4f", chance, missed); missed > alpha || missed < alpha/4 {
			t.Errorf("chance %v: misses with probability %v, want a little under %v", chance, missed, alpha)
		}
	}
}
