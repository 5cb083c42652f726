package search

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/payoffmodel"
	"github.com/nashbook/nashbook/egta/internal/regret"
	"github.com/nashbook/nashbook/internal/vector"
)

// A mixedProposer samples around a mixture, fits a model of the payoffs there, and
// moves towards a logit equilibrium of the model. The temperature falls with the
// model's error, so that the mixture keeps every strategy that might be best.
type mixedProposer struct {
	MixedTuning
	shape *game.Shape
	run   *driver.Driver
	model *payoffmodel.Model
	pool  *pool
	// limits is nil where tests do not use them.
	limits []game.Limits
	// seated says that its queries name each player's seat.
	seated bool
	// mixture numbers strategies as the model does. It is replaced, never changed.
	mixture []float64
	regret  float64
	// margin is the share of regret that the outlook must be within.
	margin float64

	temperatures []float64
	// damping is the share of the way to the model's equilibrium that a step takes.
	damping float64
	// distrust counts the steps that did clearly worse than the model said, and slowly
	// fades. With it, steps are shorter and more frequent, and heed only near samples.
	distrust float64
	// holding keeps a start until samples show that it is no equilibrium.
	holding bool
	outlook outlook
	queue   *seatQueue
	// pending counts each strategy's seats in the rounds that are under way.
	pending []int
	isReady bool
	// proposal is the mixture, or one near it that is simpler or cheaper to test.
	proposal []float64
	// began is the count of queries at the last start, and steps counts those since.
	began, steps int
	// past counts the samples of earlier calls that the model was given.
	past int
	// best is the least estimated regret since then, reached at bestAt queries.
	best   float64
	bestAt int
}

func newMixedProposer(s Request, run *driver.Driver) *mixedProposer {
	shape := s.Source.Game.Shape()
	p := &mixedProposer{MixedTuning: s.Mixtures, shape: shape, run: run, model: payoffmodel.New(shape, s.Model), regret: s.Regret, margin: s.Mixtures.FirstMargin}
	if !s.Approximate {
		p.limits = s.Source.Limits
	}
	p.seated = s.Call != nil && s.Call.Study.Seated() && shape.Players() <= s.Model.MostSeated
	var spread game.Mixture
	p.pool, spread = newPool(shape, p.model.First, s.Mixtures)
	p.start(deal.Candidate{Mixture: spread})
	p.holding, p.pending = false, make([]int, len(p.mixture))
	return p
}

// start forgets the model, which may be far out at another mixture, and would then lead
// away from a start that is an equilibrium.
func (p *mixedProposer) start(c deal.Candidate) {
	p.model, p.outlook = payoffmodel.New(p.shape, p.model.Tuning), outlook{}
	p.mixture, p.temperatures, p.damping, p.holding, p.isReady = slices.Concat(sharesOf(p.shape, c)...), nil, p.FirstDamping, true, false
	p.began, p.steps, p.best, p.bestAt, p.queue = p.run.Planned, 0, math.Inf(1), p.run.Planned, nil
	p.proposal = p.mixture
	for r := range p.shape.Roles() {
		p.pool.addSupport(r, p.of(r, p.mixture))
	}
}

func (p *mixedProposer) candidate() deal.Candidate {
	return deal.Candidate{Mixture: p.split(p.proposal)}
}

func (p *mixedProposer) split(mixture []float64) (m game.Mixture) {
	for r := range p.shape.Roles() {
		m = append(m, slices.Clone(p.of(r, mixture)))
	}
	return m
}

// of is one role's part of a vector.
func (p *mixedProposer) of(role int, v []float64) []float64 {
	return v[p.model.First[role]:p.model.First[role+1]]
}

func (p *mixedProposer) ready() bool   { return p.isReady }
func (p *mixedProposer) near() bool    { return p.outlook.likely < 3*p.regret }
func (p *mixedProposer) stuck() bool   { return false }
func (p *mixedProposer) settled() bool { return p.steps >= 4 }

func (p *mixedProposer) next(room int) *driver.Round {
	size := max(p.run.Parallel, int(p.Growth/(1+min(p.distrust, 8))*float64(p.run.Planned-p.began)))
	round, seated := p.ask(min(size, room))
	centre, began := p.mixture, p.began
	for _, strategy := range seated {
		p.pending[strategy]++
	}
	round.Read = func() {
		for _, strategy := range seated {
			p.pending[strategy]--
		}
		if p.model.Add(round, centre, p.pool.holds); p.began == began && p.covered() {
			p.update(centre)
		}
	}
	return round
}

func (p *mixedProposer) covered() bool {
	for strategy, pooled := range p.pool.holds {
		if pooled && p.model.Samples(strategy) == 0 {
			return false
		}
	}
	return true
}

func (p *mixedProposer) observe(c deal.Candidate, round *driver.Round) {
	p.model.Add(round, slices.Concat(c.Mixture...), p.pool.holds)
}

func (p *mixedProposer) reject(c deal.Candidate, _ *regret.Test) {
	p.mixture, p.holding, p.margin = slices.Concat(c.Mixture...), false, max(p.LeastMargin, p.MarginDecay*p.margin)
	p.update(p.mixture)
	p.isReady = false
}

func (p *mixedProposer) review(t *regret.Test) {
	p.pool.widen(t.Gains())
	p.queue = nil
}

// update takes a step after samples that were drawn around a mixture.
func (p *mixedProposer) update(sampled []float64) {
	p.model.Fit(p.mixture)
	before, now := p.outlook, p.assess(p.mixture)
	p.holding = p.holding && now.surely <= p.regret/4
	if !p.holding {
		p.adapt(before, now)
		p.step(now)
		p.steps++
	}
	p.outlook, p.queue = p.assess(p.mixture), nil
	// The model is trusted only once it has been right where it was sampled.
	trusted, best := p.regret > 0 && p.assess(sampled).regret <= p.regret, offer{p.mixture, p.outlook}
	if trusted && !p.holding {
		best = p.polish(best)
	}
	p.proposal = best.mixture
	p.isReady = trusted && (p.worthTesting(best) || p.model.Full() && p.outlook.regret <= p.regret/2 && p.run.Queries > 4*p.bestAt)
	p.watchProgress(now)
}

// adapt learns from how the last step did, and sets each role's temperature.
func (p *mixedProposer) adapt(predicted, found outlook) {
	if p.steps > 0 && found.surely > predicted.likely {
		p.damping, p.distrust = max(p.LeastDamping, p.damping/2), p.distrust+1
	} else {
		p.damping, p.distrust = min(1, p.damping*p.Recovery), float64(p.distrust*p.Fading)
	}
	p.model.Distrust(p.distrust)
	first := p.temperatures == nil
	if first {
		p.temperatures = make([]float64, len(p.shape.Roles()))
	}
	for r, previous := range p.temperatures {
		unforeseen := found.roles[r].regret
		if !first {
			unforeseen -= predicted.roles[r].regret
		}
		doubt := vector.Dot(p.of(r, p.mixture), p.of(r, found.doubts))
		reach := max(p.ReachInErrors*doubt, unforeseen, p.LeastReach*p.regret, 1e-9*p.model.Spread(r), 1e-100)
		temperature := p.Temperature * reach
		if own := p.of(r, p.mixture); !first {
			// Spread over many strategies, a logit mixture's own regret is several temperatures.
			// That pays in a group, where a wide support shares its queries.
			slack := p.LogitSlack
			if p.shape.Players() <= 2 {
				slack /= 2
			}
			temperature = min(temperature, slack*reach/max(0.5, logitRegret(own)))
			temperature = min(max(temperature, p.Cooling*previous), p.Heating*previous)
		}
		p.temperatures[r] = temperature
	}
}

// logitRegret is the regret of a logit equilibrium, in units of its temperature.
func logitRegret(chances []float64) (regret float64) {
	most := slices.Max(chances)
	for _, chance := range chances {
		if chance > 0 {
			regret += float64(chance * math.Log(most/chance))
		}
	}
	return regret
}

// watchProgress starts afresh where the steps have long failed to lower a regret
// that noise does not explain.
func (p *mixedProposer) watchProgress(now outlook) {
	if now.regret < p.Progress*p.best || now.surely <= p.regret/2 {
		p.best, p.bestAt = now.regret, p.run.Queries
	} else if p.steps > p.RestartSteps && p.run.Queries-p.began > p.RestartAfter*(p.bestAt-p.began) {
		began := p.began
		p.start(randomStart(p.shape, p.run.Rand(), false))
		p.holding, p.began = false, (began+p.began)/2
	}
}

// step goes towards the model's equilibrium, but not so far that the model's doubts
// grow by much.
func (p *mixedProposer) step(now outlook) {
	target, share := p.equilibrium(now.gains, 1), p.damping
	if sparse := p.narrowed(target, now); sparse != nil {
		p.mixture = sparse
		return
	}
	moved := p.towards(target, share)
	radius := max(p.ShortestStep, p.LongestStep*math.Pow(p.StepDecay, p.distrust))
	if far := distance(p.split(moved), p.split(p.mixture)); far > radius && !p.model.Exact() {
		share *= radius / far
		moved = p.towards(target, share)
	}
	for ; share > 0.1 && p.assess(moved).likely > max(p.Doubting*now.likely, p.margin*p.regret); moved = p.towards(target, share) {
		share /= 2
	}
	p.mixture = moved
}

func (p *mixedProposer) towards(target []float64, share float64) []float64 {
	moved := make([]float64, len(target))
	for r := range p.shape.Roles() {
		from, to, chances := p.of(r, p.mixture), p.of(r, target), p.of(r, moved)
		most := slices.Max(to)
		for s := range chances {
			if chance := from[s] + float64(share*(to[s]-from[s])); to[s] > 0 || chance > p.Negligible*most/4 {
				chances[s] = chance
			}
		}
		tidy(chances)
	}
	return moved
}

// tidy makes probabilities of weights. It rounds them, so that the last digits of a
// machine's exponential function cannot grow into another run.
func tidy(chances []float64) {
	const units = 1e7
	total := vector.Sum(chances)
	for s, chance := range chances {
		chances[s] = math.Round(chance / total * units)
	}
	chances[slices.Index(chances, slices.Max(chances))] += units - vector.Sum(chances)
	for s := range chances {
		chances[s] /= units
	}
}

// distinct asks the model whether a worse mixture lies between two,
// since a regret that is small but not 0 spreads each equilibrium into a region.
func (p *mixedProposer) distinct(a, b deal.Candidate) bool {
	apart := distance(a.Mixture, b.Mixture)
	if apart < p.Same || apart > p.Far {
		return apart > p.Far
	}
	regretOf := func(m game.Mixture) float64 { return p.assess(slices.Concat(m...)).regret }
	middle := midpoint(a.Mixture, b.Mixture)
	if apart > p.Near { // the model may not know the further of the two, and the middle may be a third
		return max(regretOf(midpoint(a.Mixture, middle)), regretOf(middle), regretOf(midpoint(middle, b.Mixture))) > p.regret
	}
	return regretOf(middle) > max(regretOf(a.Mixture), regretOf(b.Mixture))+p.regret/2
}
