package circuit

import (
	"math"

	"github.com/nashbook/nashbook/dsl/internal/exact"
)

func (l *Law) counts() bool { return l.Family == "poisson" || l.Family == "binomial" }

// factorialStep is E[x(x-1)…(x-k)] over E[x(x-1)…(x-k+1)], for a count x.
func (l *Law) factorialStep(k int) exact.Number {
	if l.Family == "poisson" {
		return l.Arguments[0]
	}
	return l.Arguments[0].Sub(exact.Int(k)).Mul(l.Arguments[1])
}

// countMoment writes x^k as a sum of falling powers, whose weights are Stirling's
// numbers of the second kind.
func (l *Law) countMoment(k int) exact.Number {
	stirling := make([]exact.Number, k+1)
	for j := range stirling {
		stirling[j] = exact.Bool(j == 0)
	}
	for range k {
		for j := k; j > 0; j-- {
			stirling[j] = stirling[j].Mul(exact.Int(j)).Add(stirling[j-1])
		}
		stirling[0] = exact.Int(0)
	}
	sum, falling := exact.Int(0), exact.Int(1)
	for j, weight := range stirling {
		sum, falling = sum.Add(weight.Mul(falling)), falling.Mul(l.factorialStep(j))
	}
	return sum
}

// countOutcomes lists every count whose probability a float can hold, so that even
// a steep function of it has the right mean. It gives nil if they are too many.
func (l *Law) countOutcomes() []Atom {
	const maxOutcomes, leastWeight = 2000, 1e-300
	lo, hi := l.Support()
	ratio := func(k int) exact.Number { // of the probabilities of k+1 and k
		r := l.factorialStep(k).Div(exact.Int(k + 1))
		if l.Family == "binomial" {
			r = r.Div(exact.Int(1).Sub(l.Arguments[1]))
		}
		return r
	}
	peak := int(math.Round(l.Mean()))
	atoms := []Atom{{exact.Int(peak), exact.Int(1)}}
	for k, weight := peak, exact.Int(1); float64(k) > lo && weight.Float() > leastWeight && len(atoms) <= maxOutcomes; k-- {
		weight = weight.Div(ratio(k - 1))
		atoms = append(atoms, Atom{exact.Int(k - 1), weight})
	}
	for k, weight := peak, exact.Int(1); float64(k) < hi && weight.Float() > leastWeight && len(atoms) <= maxOutcomes; k++ {
		weight = weight.Mul(ratio(k))
		atoms = append(atoms, Atom{exact.Int(k + 1), weight})
	}
	if len(atoms) > maxOutcomes {
		return nil
	}
	return normalised(atoms)
}

// Most bounds a node from above, over all profiles and conditions.
func (c *Circuit) Most(id ID) float64 {
	c.Spend(len(c.nodes) / 64)
	b := newBounder(newScalars(c))
	b.slot = -1
	b.clock++
	return b.bound(id).hi
}
