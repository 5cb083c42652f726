package bound

import "math"

// APriori is the Rademacher radius that needs no samples:
// width·(√ln(2·payoffs) + √ln(1/δ)) / √(2·samples). It is never below Hoeffding.
func APriori(width, payoffs, samples, delta float64) float64 {
	return width * (math.Sqrt(logUnion(2, payoffs, 1)) + math.Sqrt(-math.Log(delta))) / math.Sqrt(2*samples)
}

// A Factor is one additive part of a game's noise. Each payoff gets one of Values
// random variables, the same one under every condition, each within ±Scale.
type Factor struct{ Scale, Values float64 }

// Factored is the Rademacher radius with the 1-ERA replaced by a bound on its
// mean, for expected utilities within ±base of the range's midpoint and noise
// made of factors: base/√samples + Σ scale·min(1, √(2·ln(2·values)/samples)).
func Factored(width, base float64, factors []Factor, samples, delta float64) float64 {
	average := base / math.Sqrt(samples)
	for _, f := range factors {
		average += float64(f.Scale * min(1, math.Sqrt(2*logUnion(2, f.Values, 1)/samples)))
	}
	return Rademacher(width, average, samples, delta)
}

// BreakEven is the number of payoffs, 1/(2·δ^8), below which Rademacher cannot
// beat Hoeffding even with a 1-ERA of 0.
func BreakEven(delta float64) float64 { return 1 / (2 * math.Pow(delta, 8)) }
