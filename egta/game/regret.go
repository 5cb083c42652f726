package game

import "math"

// Regrets gives, for each profile index, the most that any one player could
// gain by deviating. It is NaN where a payoff that it needs is unknown.
func (t *Table) Regrets() []float64 {
	regrets := make([]float64, t.shape.Profiles())
	t.shape.EachChoice(func(_ int, cells []int) bool {
		best := math.Inf(-1)
		for _, cell := range cells {
			best = max(best, t.payoffs[cell])
		}
		for _, cell := range cells {
			index := cell / t.shape.width
			regrets[index] = max(regrets[index], best-t.payoffs[cell])
		}
		return true
	})
	return regrets
}

// Welfare is the sum of all players' payoffs in a profile.
func (t *Table) Welfare(p Profile) float64 {
	total := 0.0
	for k, payoff := range t.Payoffs(p) {
		total += float64(float64(p[k].Count) * payoff)
	}
	return total
}
