package search

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/logit"
	"github.com/nashbook/nashbook/egta/internal/payoffmodel"
	"github.com/nashbook/nashbook/internal/vector"
)

// An outlook is what the model says of a mixture.
type outlook struct {
	gains  []float64
	errors []payoffmodel.Error
	// doubts are the standard errors of the gains.
	doubts []float64
	// ties has, for each role whose payoffs are smoothed, how its gains vary with its payoffs.
	ties []tie
	estimate
	roles []estimate
}

// An estimate of a regret comes with values that it is surely above, and likely below.
type estimate struct{ regret, surely, likely float64 }

func (p *mixedProposer) assess(mixture []float64) outlook {
	o := outlook{gains: p.model.Payoffs(mixture), errors: p.model.Errors(mixture), doubts: make([]float64, len(mixture))}
	for r := range p.shape.Roles() {
		gains, chances, doubts, errors := p.of(r, o.gains), p.of(r, mixture), p.of(r, o.doubts), o.errors[p.model.First[r]:]
		vector.Affine(gains, gains, 1, -gains[0])
		vector.Affine(gains, gains, 1, -vector.Dot(gains, chances))
		staying := 0.0
		for s, chance := range chances {
			staying += float64(chance * chance * errors[s].Variance)
		}
		for s, chance := range chances {
			doubts[s] = math.Sqrt(max(0, staying+float64((1-2*chance)*errors[s].Variance)))
		}
		if strategies, covariance := p.model.Covariance(r, o.errors); strategies != nil {
			o.ties = append(o.ties, newTie(strategies, covariance, mixture, o.doubts))
		}
		for s := range chances {
			if !p.pool.holds[p.model.First[r]+s] {
				gains[s], doubts[s] = math.Inf(-1), 0
			}
		}
		o.roles = append(o.roles, estimateRegret(gains, doubts, p.AcceptedRisk/float64(len(p.shape.Roles()))))
	}
	o.estimate = estimateRegret(o.gains, o.doubts, p.AcceptedRisk)
	return o
}

// A tie has the covariance of each of some strategies' gains with each one's payoff.
type tie struct {
	strategies []int
	covariance [][]float64
}

// newTie takes over the covariance of the payoffs, and sets the strategies' doubts.
func newTie(strategies []int, covariance [][]float64, mixture, doubts []float64) tie {
	chances, staying := make([]float64, len(strategies)), make([]float64, len(strategies))
	for i, s := range strategies {
		chances[i] = mixture[s]
		vector.AddScaled(staying, staying, covariance[i], chances[i])
	}
	for i, row := range covariance {
		vector.Sub(row, row, staying)
		doubts[strategies[i]] = math.Sqrt(max(0, row[i]-vector.Dot(row, chances)))
	}
	return tie{strategies, covariance}
}

// estimateRegret takes as likely the level that risk gains are expected to exceed.
func estimateRegret(gains, doubts []float64, risk float64) (e estimate) {
	for s, gain := range gains {
		e = estimate{max(e.regret, gain), max(e.surely, gain-2*doubts[s]), max(e.likely, gain+float64(5*doubts[s]))}
	}
	low := e.regret
	for range 10 {
		middle, above := (low+e.likely)/2, 0.0
		for s, gain := range gains {
			if middle-gain < 5*doubts[s] {
				above += math.Erfc((middle-gain)/doubts[s]/math.Sqrt2) / 2
			}
		}
		if above > risk {
			low = middle
		} else {
			e.likely = middle
		}
	}
	return e
}

// testCost supposes that every strategy that is not plainly behind will tie.
func (p *mixedProposer) testCost(regret float64) float64 {
	if p.outlook.gains == nil {
		return math.NaN()
	}
	settled := p.outlook
	settled.gains = hopeful(settled.gains, settled.doubts)
	queries := p.noiseCost(offer{p.mixture, settled}, regret, 0)
	for r, limits := range p.limits {
		for _, gain := range p.of(r, settled.gains) {
			// Even without noise, a test has to rule out the worst that the limits allow.
			if sd := limits.SD / (regret - gain); gain > math.Inf(-1) && (limits.Range.Bounded() || sd < math.Inf(1)) {
				queries += float64(3 * p.pool.standsFor(r) * min(limits.Range.Width()/(regret-gain), 4*sd*sd))
			}
		}
	}
	return queries
}

// hopeful has every strategy tie that is not plainly behind.
func hopeful(gains, doubts []float64) []float64 {
	gains = slices.Clone(gains)
	for s, doubt := range doubts {
		gains[s] = min(0, gains[s]+doubt)
	}
	return gains
}

// normalPoints stand for a normal error, with care for its upper tail.
var normalPoints = [...]struct{ error, chance float64 }{{-1.1, 0.31}, {0, 0.38}, {0.9, 0.24}, {1.8, 0.055}, {2.5, 0.015}}

// noiseCost guesses at the queries that noise would cost a test of the mixture, if the
// outlook's doubts were scaled by some factor.
func (p *mixedProposer) noiseCost(o offer, regret, scale float64) (queries float64) {
	for r, role := range p.shape.Roles() {
		for s := p.model.First[r]; s < p.model.First[r+1]; s++ {
			shared := 1 + float64(float64(role.Count)*o.mixture[s])
			for _, point := range normalPoints {
				edge := max(regret-o.gains[s]-float64(scale*point.error*o.doubts[s]), p.LeastEdge*regret)
				queries += p.pool.standsFor(r) * point.chance * p.CostPerVariance * o.errors[s].Noise / shared / edge / edge
			}
		}
	}
	return queries
}

// worthTesting weighs half as many samples again against what they would save the test.
func (p *mixedProposer) worthTesting(o offer) bool {
	saving := p.Caution * (p.noiseCost(o, p.regret, 1) - p.noiseCost(o, p.regret, 1/math.Sqrt(1.5)))
	if p.ForecastCaution > 0 {
		saving = max(saving, p.ForecastCaution*(p.forecast(o, 1)-p.forecast(o, 1/math.Sqrt(1.5))))
	}
	return o.likely <= p.margin*p.regret && saving <= 0.5*float64(p.run.Queries+p.past)
}

// equilibrium is a logit equilibrium of the model, without the strategies that it
// would hardly play, unless leaving them out would make them the best.
func (p *mixedProposer) equilibrium(gains []float64, cooling float64) []float64 {
	solution := p.solve(p.pool.holds, p.mixture, gains, cooling)
	kept := make([]bool, len(solution))
	for r := range p.shape.Roles() {
		most := slices.Max(p.of(r, solution))
		for s, chance := range p.of(r, solution) {
			kept[p.model.First[r]+s] = chance >= p.Negligible*most
		}
	}
	pruned := p.solve(kept, solution, gains, cooling)
	before, after := p.assess(solution), p.assess(pruned)
	for r, temperature := range p.temperatures {
		if after.roles[r].regret > before.roles[r].regret+cooling*temperature/4 {
			return solution
		}
	}
	return pruned
}

// solve restricts the model to some strategies. Where they are too many, it gives
// the logit response to the present mixture.
func (p *mixedProposer) solve(active []bool, start, gains []float64, cooling float64) []float64 {
	g := logit.Game{First: []int{0}}
	var kept []int
	var from, response, temperatures []float64
	for r, temperature := range p.temperatures {
		temperature *= cooling
		for s := p.model.First[r]; s < p.model.First[r+1]; s++ {
			if active[s] {
				kept, from = append(kept, s), append(from, start[s])
				response, temperatures = append(response, gains[s]/temperature), append(temperatures, temperature)
			}
		}
		g.First = append(g.First, len(kept))
	}
	chances := logit.Mixture(g.First, response)
	if p.model.Sloped() && len(kept) <= p.MostSolved {
		g.Constant, g.Matrix = p.model.Restricted(kept)
		for r := range p.temperatures {
			own := g.Constant[g.First[r]:g.First[r+1]]
			vector.Affine(own, own, 1, -own[0])
		}
		vector.Div(g.Constant, g.Constant, temperatures)
		for i, row := range g.Matrix {
			vector.Affine(row, row, 1/temperatures[i], 0)
		}
		if solved := g.Solve(from); vector.Within(solved, 0, 1) {
			chances = solved
		}
	}
	mixture := make([]float64, len(active))
	for i, s := range kept {
		mixture[s] = chances[i]
	}
	return mixture
}
