package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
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
	best, least, cooled := warm, p.forecast(warm, 1), warm.mixture
	for _, cooling := range p.Coolings {
		o := p.offerOf(p.equilibrium(warm.gains, cooling))
		if cost := p.forecast(o, 1); cost < least && p.widest(o.mixture) <= max(p.Sparse, p.widest(warm.mixture)) {
			best, least = o, cost
		}
		cooled = o.mixture
	}
	spent := float64(p.run.Queries + p.past)
	for size := 1; size <= p.Sparse && size < p.widest(best.mixture); size++ {
		o := p.offerOf(p.solve(p.likeliest(cooled, size), cooled, warm.gains, slices.Min(p.Coolings)))
		if o.likely <= p.margin*p.regret && spent+p.forecast(o, 1) <= p.SparserCost*(spent+least) {
			return o
		}
	}
	return best
}

// narrowed is a wide target with only its likeliest strategies, or nil if that seems to have more regret, or to
// be much dearer to test for the sake of a near tie. The proposer must go there well before the end,
// since the model knows only where it has been.
func (p *mixedProposer) narrowed(target []float64, now outlook) []float64 {
	if !(now.likely < p.NarrowWithin*p.regret) || p.distrust > p.NarrowDistrust || max(p.widest(target), p.widest(p.mixture)) <= p.Sparse {
		return nil
	}
	wide, kept := p.offerOf(target), p.likeliest(target, p.Sparse)
	if p.offerOf(p.solve(p.likeliest(target, 1), target, now.gains, 1)).regret > wide.regret+float64(p.SparseRegret*p.regret) {
		return nil
	}
	sparse := p.offerOf(p.solve(kept, target, now.gains, 1))
	cost := func(o offer) float64 {
		gains := hopeful(o.gains, now.doubts)
		vector.Max(gains, gains, o.gains)
		o.gains = gains
		return p.forecast(o, 0)
	}
	if p.lead(wide.gains, kept) < p.PlainLead*p.regret && cost(sparse) > p.SparseCost*cost(wide) {
		return nil
	}
	return sparse.mixture
}

// lead is the least by which a role's best strategy beats those that are not kept.
func (p *mixedProposer) lead(gains []float64, kept []bool) float64 {
	lead := math.Inf(1)
	for r := range p.shape.Roles() {
		best := slices.Max(p.of(r, gains))
		for s := p.model.First[r]; s < p.model.First[r+1]; s++ {
			if !kept[s] {
				lead = min(lead, best-gains[s])
			}
		}
	}
	return lead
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

// forecast guesses at the queries of a test, if the doubts were scaled by some factor. Each deviation has queries of its own, or else, in a
// group, is judged by those who are dealt it, whichever makes the whole cheaper.
func (p *mixedProposer) forecast(o offer, scale float64) float64 {
	type need struct{ own, dealt float64 }
	var needs []need
	for r, role := range p.shape.Roles() {
		width := 0.0
		if p.limits != nil && p.limits[r].Range.Bounded() {
			width = p.limits[r].Range.Width()
		}
		for s := p.model.First[r]; s < p.model.First[r+1]; s++ {
			chance, own, dealt := o.mixture[s], 0.0, 0.0
			for _, point := range normalPoints {
				edge := p.regret - o.gains[s] - float64(scale*point.error*o.doubts[s])
				// A gain that is too great costs a test that fails.
				failed := max(1, 2-edge/p.LeastEdge/p.regret)
				edge = max(edge, p.LeastEdge*p.regret)
				samples := func(variance float64) float64 {
					return failed * point.chance * (p.CostPerVariance*variance/edge + float64(p.CostPerRange*width)) / edge
				}
				own, dealt = own+samples(o.errors[s].Noise), dealt+samples(o.errors[s].Noise+p.model.Luck(r))
			}
			if times := p.pool.standsFor(r) * (1 - chance); times*own > 0 {
				needs = append(needs, need{float64(times * own), times * dealt / (float64(role.Count) * chance)})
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
