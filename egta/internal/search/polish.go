package search

import (
	"cmp"
	"slices"
)

// The mixture that a proposer samples around is kept warm, so that it moves steadily and tries every
// strategy that might be best. That costs it some regret and a wide support, which a proposal need not have.

// An offer is a mixture that could be proposed.
type offer struct {
	mixture []float64
	outlook
}

// polish gives the offer that is cheapest to test, or the sparsest that is not much dearer.
func (p *mixedProposer) polish(warm offer) offer {
	if !(warm.likely < p.PolishWithin*p.regret) {
		return warm
	}
	best, least, cooled := warm, p.forecast(warm), warm.mixture
	for _, cooling := range p.Coolings {
		o := p.offerOf(p.equilibrium(warm.gains, cooling))
		if cost := p.forecast(o); cost < least {
			best, least = o, cost
		}
		cooled = o.mixture
	}
	spent := float64(p.run.Queries + p.past)
	for size := 1; size <= p.Sparse && size < p.widest(best.mixture); size++ {
		o := p.offerOf(p.solve(p.likeliest(cooled, size), cooled, warm.gains, slices.Min(p.Coolings)))
		if o.likely <= p.margin*p.regret && spent+p.forecast(o) <= p.SparseCost*(spent+least) {
			return o
		}
	}
	return best
}

func (p *mixedProposer) offerOf(target []float64) offer {
	mixture := p.towards(target, 1)
	return offer{mixture, p.assess(mixture)}
}

// widest is the size of the largest support of a role.
func (p *mixedProposer) widest(mixture []float64) (size int) {
	for _, chances := range p.split(mixture) {
		size = max(size, len(slices.DeleteFunc(chances, func(chance float64) bool { return chance == 0 })))
	}
	return size
}

// likeliest marks at most some number of strategies in each role's support.
func (p *mixedProposer) likeliest(mixture []float64, size int) []bool {
	marked := make([]bool, len(mixture))
	for r := range p.shape.Roles() {
		chances := slices.Clone(p.of(r, mixture))
		for range size {
			if most := slices.Max(chances); most > 0 {
				s := slices.Index(chances, most)
				marked[p.model.First[r]+s], chances[s] = true, 0
			}
		}
	}
	return marked
}

// forecast guesses at the queries of a test. Each deviation has queries of its own, or else, in a
// group, is judged by those who are dealt it, whichever makes the whole cheaper.
func (p *mixedProposer) forecast(o offer) float64 {
	type need struct{ own, dealt float64 }
	var needs []need
	for r, role := range p.shape.Roles() {
		width := 0.0
		if p.limits != nil && p.limits[r].Range.Bounded() {
			width = p.limits[r].Range.Width()
		}
		for s := p.model.First[r]; s < p.model.First[r+1]; s++ {
			chance, samples := o.mixture[s], 0.0
			for _, point := range normalPoints {
				edge := p.regret - o.gains[s] - float64(p.Optimism*point.error*o.doubts[s])
				// A gain that is too great costs a test that fails.
				failed := max(1, 2-edge/p.LeastEdge/p.regret)
				edge = max(edge, p.LeastEdge*p.regret)
				samples += failed * point.chance * (p.CostPerVariance*o.errors[s].Noise/edge + float64(p.CostPerRange*width)) / edge
			}
			if samples = float64(samples * (p.pool.standsFor(r) * (1 - chance))); samples > 0 {
				needs = append(needs, need{samples, samples / (float64(role.Count) * chance)})
			}
		}
	}
	slices.SortStableFunc(needs, func(a, b need) int { return cmp.Compare(b.dealt, a.dealt) })
	var own float64
	var costs []float64
	for _, n := range needs {
		costs, own = append(costs, own+n.dealt), own+n.own
	}
	return slices.Min(append(costs, own))
}
