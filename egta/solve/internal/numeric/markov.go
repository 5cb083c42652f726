package numeric

import (
	"context"
	"math"
)

// A Rate is Factor·exp(-α·Cost). Keeping the two apart avoids underflow however
// large α is, and gives the exact limit where α is infinite. The zero value is 0.
type Rate struct{ Factor, Cost float64 }

// A Chain is an irreducible Markov chain.
type Chain struct {
	// Rates[i][j] is the rate from state i to state j. The diagonal is ignored.
	Rates [][]Rate
	Alpha float64
	// Costs that differ by no more than Tie count as equal.
	Tie float64
}

func (c *Chain) add(a, b Rate) Rate {
	if a.Factor == 0 || b.Factor != 0 && b.Cost < a.Cost {
		a, b = b, a
	}
	if exponent := c.discount(b.Cost - a.Cost); exponent == 0 {
		a.Factor += b.Factor
	} else if exponent < 600 {
		a.Factor += float64(b.Factor * math.Exp(-exponent))
	}
	return a
}

func (a Rate) times(b Rate) Rate { return Rate{float64(a.Factor * b.Factor), a.Cost + b.Cost} }
func (a Rate) over(b Rate) Rate  { return Rate{a.Factor / b.Factor, a.Cost - b.Cost} }

// Stationary gives the share of time spent in each state, and destroys the rates.
// It eliminates one state after another as Grassmann, Taksar and Heyman do, which
// never subtracts and so loses no accuracy to rare transitions.
func (c *Chain) Stationary(ctx context.Context) ([]float64, error) {
	n := len(c.Rates)
	for last := n - 1; last > 0; last-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c.eliminate(last)
	}
	weights := make([]weight, n)
	total := weights[0]
	for j := 1; j < n; j++ {
		weights[j] = weight{math.Inf(-1), math.Inf(1)}
		for i, w := range weights[:j] {
			if rate := c.Rates[i][j]; rate.Factor != 0 {
				weights[j] = c.combine(weights[j], weight{w.log + math.Log(rate.Factor), w.cost + rate.Cost})
			}
		}
		total = c.combine(total, weights[j])
	}
	shares := make([]float64, n)
	for i, w := range weights {
		shares[i] = math.Exp(w.log - total.log - c.discount(w.cost-total.cost))
	}
	return shares, nil
}

// A weight is a Rate with the logarithm of its factor, which in a large group can
// be a binomial coefficient beyond the range of floats.
type weight struct{ log, cost float64 }

func (c *Chain) combine(a, b weight) weight {
	if b.cost < a.cost {
		a, b = b, a
	}
	other := b.log - c.discount(b.cost-a.cost)
	return weight{max(a.log, other) + math.Log1p(math.Exp(-math.Abs(a.log-other))), a.cost}
}

// discount is α times a difference in cost, and 0 for a tie even if α is infinite.
func (c *Chain) discount(gap float64) float64 {
	if gap <= c.Tie {
		return 0
	}
	return float64(c.Alpha * gap)
}

// eliminate reroutes every path through the last state.
func (c *Chain) eliminate(last int) {
	onward, leaving := c.Rates[last][:last], Rate{}
	for _, rate := range onward {
		leaving = c.add(leaving, rate)
	}
	for _, row := range c.Rates[:last] {
		if row[last].Factor == 0 {
			continue
		}
		through := row[last].over(leaving)
		row[last] = through
		for j, rate := range onward {
			if rate.Factor != 0 {
				row[j] = c.add(row[j], through.times(rate))
			}
		}
	}
}

// Fixation is the chance that one mutant takes over a population, where
// advantages[k-1] is a mutant's payoff less a resident's while there are k
// mutants. It is 1 / Σ exp(-α·S), over the partial sums S of the advantages,
// from the empty one on. It overwrites them.
func (c *Chain) Fixation(advantages []float64) Rate {
	sum, least := 0.0, 0.0
	for k, advantage := range advantages {
		sum += advantage
		advantages[k], least = sum, min(least, sum)
	}
	total := math.Exp(-c.discount(-least))
	for _, sum := range advantages {
		total += math.Exp(-c.discount(sum - least))
	}
	return Rate{1 / total, -least}
}
