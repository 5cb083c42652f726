package search

import (
	"cmp"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
)

// A pool is the strategies that a proposer samples and plays. As in the double oracle
// method, a large role's grows only when a test finds better ones outside it.
type pool struct {
	// first has the number of each role's first strategy, and holds marks those numbers.
	first []int
	holds []bool
	sizes []int
}

// newPool also gives the mixture that is uniform on it.
func newPool(shape *game.Shape, first []int, t MixedTuning) (*pool, game.Mixture) {
	p, uniform := &pool{first, make([]bool, first[len(first)-1]), make([]int, len(first)-1)}, emptyMixture(shape)
	for r, chances := range uniform {
		k, some := len(chances), len(chances)
		if k > t.MostPooled {
			some = t.FirstPooled
		}
		for i := range some {
			chances[i*(k-1)/max(1, some-1)] = 1 / float64(some)
		}
		p.addSupport(r, chances)
	}
	return p, uniform
}

func (p *pool) add(role, strategy int) {
	if number := p.first[role] + strategy; !p.holds[number] {
		p.holds[number] = true
		p.sizes[role]++
	}
}

func (p *pool) addSupport(role int, chances []float64) {
	for strategy, chance := range chances {
		if chance > 0 {
			p.add(role, strategy)
		}
	}
}

// widen adds the deviations that seemed to gain most, up to half as many again.
func (p *pool) widen(gains []empirical.Gain) {
	gains = slices.DeleteFunc(gains, func(g empirical.Gain) bool { return !(g.Gain > 0) || p.holds[p.first[g.Role]+g.To] })
	slices.SortStableFunc(gains, func(a, b empirical.Gain) int { return cmp.Compare(b.Gain, a.Gain) })
	before := slices.Clone(p.sizes)
	for _, g := range gains {
		if 2*p.sizes[g.Role] < 3*before[g.Role] {
			p.add(g.Role, g.To)
		}
	}
}

// standsFor is the number of a role's strategies for each one in the pool.
func (p *pool) standsFor(role int) float64 {
	return float64(p.first[role+1]-p.first[role]) / float64(p.sizes[role])
}
