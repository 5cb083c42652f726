package game

import (
	"fmt"
	"math"

	"github.com/nashbook/nashbook/internal/vector"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Mixture gives, for each role, the probability of each strategy. The players
// of a group all use their role's probabilities, independently.
type Mixture [][]float64

// CheckMixture returns an error unless m is a mixture for this shape.
func (s *Shape) CheckMixture(m Mixture) error {
	if len(m) != len(s.roles) {
		return fmt.Errorf("a mixed profile needs probabilities for each of the %d players or groups, but this one has %d", len(s.roles), len(m))
	}
	for r, role := range s.roles {
		if len(m[r]) != len(role.Strategies) {
			return fmt.Errorf("%q has %d strategies, but %d probabilities", role.Name, len(role.Strategies), len(m[r]))
		}
		total := 0.0
		for _, probability := range m[r] {
			if !(probability >= 0) || math.IsInf(probability, 1) {
				return fmt.Errorf("%q has a probability of %s", role.Name, wording.Number(probability))
			}
			total += probability
		}
		if math.Abs(total-1) > 1e-9 {
			return fmt.Errorf("the probabilities of %q add up to %v, not 1", role.Name, total)
		}
	}
	return nil
}

// DeviationPayoffs gives, for each role and strategy, the expected payoff of one
// player who uses that strategy while everybody else follows m. Profiles that
// cannot occur are left out, so their payoffs may be unknown.
func (t *Table) DeviationPayoffs(m Mixture) [][]float64 {
	s := t.shape
	payoffs := make([][]float64, len(s.roles))
	for r, role := range s.roles {
		payoffs[r] = make([]float64, len(role.Strategies))
	}
	var p Profile
	s.EachChoice(func(r int, cells []int) bool {
		p = s.Profile(cells[0]/s.width, p)
		p[cells[0]%s.width].Count--
		if chance := m.Chance(p); chance > 0 {
			for strategy, cell := range cells {
				payoffs[r][strategy] += float64(chance * t.payoffs[cell])
			}
		}
		return true
	})
	return payoffs
}

// Chance is the probability that the players counted in p choose as p says.
func (m Mixture) Chance(p Profile) float64 {
	product, logs, seated := 1.0, 0.0, 0
	for k, play := range p {
		if k > 0 && p[k-1].Role != play.Role {
			seated = 0
		}
		probability := m[play.Role][play.Strategy]
		switch play.Count {
		case 0:
		case 1:
			product *= probability * float64(seated+1)
		default: // in logarithms, because the multinomial coefficient can overflow
			logs += float64(float64(play.Count)*math.Log(probability)) +
				vector.LogFactorial(seated+play.Count) - vector.LogFactorial(seated) - vector.LogFactorial(play.Count)
		}
		seated += play.Count
	}
	return product * math.Exp(logs)
}

// MixedRegret returns the most that any one player could gain by leaving m, and
// the expected payoff of a player of each role under m.
func (t *Table) MixedRegret(m Mixture) (regret float64, payoffs []float64) {
	payoffs = make([]float64, len(m))
	for r, deviations := range t.DeviationPayoffs(m) {
		best := math.Inf(-1)
		for strategy, payoff := range deviations {
			best = max(best, payoff)
			if m[r][strategy] > 0 {
				payoffs[r] += float64(m[r][strategy] * payoff)
			}
		}
		regret = max(regret, best-payoffs[r])
	}
	return regret, payoffs
}
