package deal

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func TestDrawsFollowTheListedProbabilities(t *testing.T) {
	const draws = 40_000
	// The first group is dealt by binomials, and the second one player at a time.
	c := Lotteries{NewLottery(0, 13, []float64{0.7, 0, 0.1, 0.2}), NewLottery(1, 2, []float64{1, 3})}
	seen, rng := map[string]float64{}, rand.New(rand.NewPCG(1, 2))
	for range draws {
		seen[fmt.Sprint(c.Draw(rng))]++
	}
	all, total := c.All(), 0.0
	for _, dealt := range all {
		count, expected := seen[fmt.Sprint(dealt.Profile)], draws*dealt.Chance
		if total += count; math.Abs(count-expected) > 4*math.Sqrt(expected)+1 {
			t.Errorf("%v came %v times, not %.1f", dealt.Profile, count, expected)
		}
	}
	if total != draws || float64(len(all)) != c.Size() {
		t.Errorf("%d profiles of %v hold %v draws", len(all), c.Size(), total)
	}
}

func TestListedProbabilitiesKeepARareStrategysShare(t *testing.T) {
	for _, rare := range []float64{1e-3, 1e-13, 1e-20, 1e-320} {
		for _, weights := range [][]float64{{1, rare}, {rare, 1}, {0.5, rare, 0.5}} {
			l := NewLottery(0, 4, weights)
			shares := make([]float64, len(weights))
			for _, dealt := range (Lotteries{l}).All() {
				for _, play := range dealt.Profile {
					shares[play.Strategy] += dealt.Chance * float64(play.Count) / 4
				}
			}
			for strategy, share := range shares {
				if chance := l.Chance(strategy); math.Abs(share-chance) > 1e-9*chance || math.Abs(chance-weights[strategy]) > max(rare, 1e-15) {
					t.Errorf("%v: strategy %d has the share %v, not %v", weights, strategy, share, chance)
				}
			}
		}
	}
}

func TestBinomialsOfManyTrialsHaveTheirMeanAndVariance(t *testing.T) {
	const n, p, draws = 1_000_000, 0.3, 2000
	var sum, squares float64
	rng := rand.New(rand.NewPCG(3, 4))
	for range draws {
		z := (float64(binomial(n, p, rng)) - n*p) / math.Sqrt(n*p*(1-p))
		sum, squares = sum+z, squares+z*z
	}
	if math.Abs(sum/draws) > 0.1 || math.Abs(squares/draws-1) > 0.1 {
		t.Errorf("a mean of %v and a variance of %v", sum/draws, squares/draws)
	}
}
