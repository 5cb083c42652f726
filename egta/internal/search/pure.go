package search

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

// A pureProposer follows best responses. It takes the plays of a profile in turn,
// samples their deviations until each is plainly good or harmless, and moves.
type pureProposer struct {
	PureTuning
	shape  *game.Shape
	limits []game.Limits
	run    *driver.Driver
	regret float64

	profile game.Profile
	// waiting has the plays that are yet to be examined in this pass.
	waiting   []game.Play
	examining []*examination
	asking    bool
	// An examination takes from least to depth samples of a deviation.
	least, depth int
	// strides is the number of a role's players who move together. It shrinks with each
	// move, so that a large group gets near an equilibrium in few.
	strides []float64
	// moved and doubtful count this pass's moves, and its examinations that ran out of
	// depth. gain is its greatest estimated gain.
	moved, doubtful int
	gain            float64
	isReady         bool

	// passes counts those since the last start, and fruitless those in all that did not
	// lower bestGain, which is the gain of the pass that ended at best.
	passes, fruitless int
	best              game.Profile
	bestGain          float64

	// survey is nil until it takes over.
	survey *survey
	// played has, by name, the shares of the strategies that a study's newest samples played often.
	played map[string]float64
	// told says that the start was not the proposer's own.
	told bool
}

type examination struct {
	play    game.Play
	options []option
	samples int
}

type option struct {
	strategy      int
	mean, squares float64
}

func newPureProposer(s Request, run *driver.Driver) *pureProposer {
	shape := s.Source.Game.Shape()
	p := &pureProposer{PureTuning: s.Profiles, shape: shape, limits: s.Source.Limits, run: run, regret: s.Regret, least: s.Profiles.FirstSamples, bestGain: math.Inf(1)}
	first := emptyMixture(shape)
	for r, chances := range first {
		// A lone group is spread out. Many small ones take their first strategies, which in
		// a network are the shortest routes.
		if chances[0] = 1; shape.Roles()[r].Count >= 10*len(chances) {
			first[r] = slices.Repeat([]float64{1 / float64(len(chances))}, len(chances))
		}
	}
	p.start(deal.Candidate{Mixture: first})
	for r, role := range shape.Roles() {
		p.strides[r] = float64(role.Count) * p.FirstStride
	}
	p.told = false
	return p
}

func (p *pureProposer) start(c deal.Candidate) {
	p.profile, p.strides, p.depth, p.passes = countsOf(p.shape, c), make([]float64, len(p.shape.Roles())), p.FirstDepth*p.least, 0
	p.examining, p.isReady, p.survey, p.told = nil, false, nil, true
	p.beginPass()
}

func (p *pureProposer) beginPass() {
	p.waiting, p.moved, p.doubtful, p.gain = slices.Clone(p.profile), 0, 0, 0
	p.run.Rand().Shuffle(len(p.waiting), func(i, j int) { p.waiting[i], p.waiting[j] = p.waiting[j], p.waiting[i] })
}

// candidate is the profile at hand, unless an earlier one seemed much better.
func (p *pureProposer) candidate() deal.Candidate {
	if p.survey != nil {
		return deal.Candidate{Profile: p.survey.best()}
	}
	if p.surveys() && p.best == nil && p.moved == 0 && len(p.examining) > 0 && p.examining[0].leading().mean > 0 {
		e := p.examining[0] // nothing speaks for the start, so an unproved move is the better guess
		own, _ := p.profile.Find(e.play.Role, e.play.Strategy)
		moved, _ := p.profile.Deviate(own, e.leading().strategy, nil)
		return deal.Candidate{Profile: moved}
	}
	if p.isReady || p.best == nil || p.fruitless == 0 {
		return deal.Candidate{Profile: p.profile}
	}
	return deal.Candidate{Profile: p.best}
}

func (p *pureProposer) ready() bool   { return p.isReady }
func (p *pureProposer) near() bool    { return p.bestGain < 3*p.regret }
func (p *pureProposer) settled() bool { return p.isReady }

// stuck gives up where best responses go on for far longer than they take to end in
// a potential game.
func (p *pureProposer) stuck() bool {
	if p.survey != nil {
		return p.survey.exhausted
	}
	return p.fruitless > p.GiveUpPasses+p.GiveUpPlays/len(p.profile)
}

func (p *pureProposer) distinct(a, b deal.Candidate) bool { return !slices.Equal(a.Profile, b.Profile) }

func (p *pureProposer) testCost(float64) float64 { return math.NaN() }

func (p *pureProposer) observe(deal.Candidate, *driver.Round) {}

func (p *pureProposer) review(*regret.Test) {}

func (p *pureProposer) reject(c deal.Candidate, t *regret.Test) {
	p.profile, p.examining, p.isReady, p.bestGain = c.Profile, nil, false, math.Inf(1)
	if p.survey != nil {
		p.survey.overrule(c, t)
		return
	}
	p.least, p.fruitless = min(2*p.least, 1<<20), p.fruitless+10
	p.depth = max(p.depth, 2*p.least)
	if d, found := t.Leading(); found && d.Gain > 0 {
		p.move(game.Play{Role: d.Role, Strategy: d.From}, d.To)
	}
	p.beginPass()
}

// next has one round under way at most, since each depends on the last one's moves.
func (p *pureProposer) next(room int) *driver.Round {
	for !p.asking && !p.isReady {
		if p.survey != nil {
			return p.survey.plan(room)
		}
		if p.admit(); len(p.examining) > 0 {
			return p.ask(room)
		}
		p.endPass()
	}
	return nil
}

func (p *pureProposer) movesPerRound() int { return 1 + p.shape.Players()/p.PlayersPerMove }

// surveys reports that a survey could take over.
func (p *pureProposer) surveys() bool { return p.SurveyAfter > 0 && p.movesPerRound() == 1 }

func (p *pureProposer) batch(e *examination) int {
	if p.limits[e.play.Role].SD == 0 {
		return 1
	}
	return max(p.least, e.samples/2)
}

// admit begins examinations until they fill the workers.
func (p *pureProposer) admit() {
	queries := 0
	for _, e := range p.examining {
		queries += len(e.options) * p.batch(e)
	}
	for len(p.waiting) > 0 && queries < p.run.Parallel {
		e := &examination{play: p.waiting[0]}
		p.waiting = p.waiting[1:]
		if _, present := p.profile.Find(e.play.Role, e.play.Strategy); present {
			for s := range p.shape.Roles()[e.play.Role].Strategies {
				if s != e.play.Strategy {
					e.options = append(e.options, option{strategy: s})
				}
			}
		}
		if e.options != nil {
			p.examining, queries = append(p.examining, e), queries+len(e.options)*p.batch(e)
		}
	}
}

func (p *pureProposer) ask(room int) *driver.Round {
	options := 1
	for _, e := range p.examining {
		options += len(e.options)
	}
	limit := min(room/options, max(1, driver.MaxValues/options/len(p.profile)))
	if limit == 0 {
		return nil
	}
	batches := make([]int, len(p.examining))
	for i, e := range p.examining {
		if batches[i] = p.batch(e); p.limits[e.play.Role].SD > 0 {
			batches[i] = min(max(batches[i], min(p.run.Parallel/options, p.depth)), limit)
		}
	}
	round, examining, plays := &driver.Round{}, p.examining, make([]int, len(batches))
	for i, e := range examining {
		plays[i], _ = p.profile.Find(e.play.Role, e.play.Strategy)
	}
	conditions := p.run.Conditions(slices.Max(batches))
	staying, moved := p.run.Stay(round, p.profile, plays, conditions), make([][][]float64, len(batches))
	for i, e := range examining {
		conditions.Count = batches[i]
		for _, o := range e.options {
			moved[i] = append(moved[i], p.run.Move(round, p.profile, plays[i], o.strategy, conditions))
		}
	}
	p.asking = true
	round.Read = func() {
		p.asking = false
		for i, e := range examining {
			e.add(staying[i], moved[i])
		}
		p.decide()
	}
	return round
}

func (e *examination) add(staying []float64, moved [][]float64) {
	for k, row := range moved {
		e.options[k].add(staying, row, e.samples)
	}
	e.samples += len(moved[0])
}

func (e *examination) leading() option {
	return leastBy(e.options, func(o option) float64 { return -o.mean })
}

// add takes in more samples, after so many earlier ones.
func (o *option) add(staying, moved []float64, earlier int) {
	for j, payoff := range moved {
		gain := payoff - staying[j]
		if math.Abs(gain) <= 1e-12*math.Abs(payoff) {
			gain = 0
		}
		distance := gain - o.mean
		o.mean += distance / float64(earlier+j+1)
		o.squares += float64(distance * (gain - o.mean))
	}
}

// judge drops the harmless options, and gives the best one if it is worth a move.
func (p *pureProposer) judge(e *examination) (best option, worthwhile bool) {
	pooled := 0.0
	for _, o := range e.options {
		pooled += o.squares / float64(len(e.options))
	}
	// Few samples may understate the variance.
	n := float64(e.samples)
	margin := func(o option) float64 {
		return float64(p.Errors * (1 + 2/n) * math.Sqrt((o.squares+pooled)/2/max(1, n-1)/n))
	}
	best = e.options[0]
	for _, o := range e.options {
		if o.mean-margin(o) > best.mean-margin(best) {
			best = o
		}
	}
	worthwhile = best.mean-margin(best) > p.WorthMoving*p.regret
	e.options = slices.DeleteFunc(e.options, func(o option) bool { return o.mean+margin(o) <= p.Harmless*p.regret })
	return best, worthwhile
}

// confirmed asks more samples of a move as the passes go on. Among a large game's
// thousands of deviations, a few look good by luck in every pass, so none would be the last.
func (p *pureProposer) confirmed(e *examination) bool {
	return p.movesPerRound() == 1 || p.limits[e.play.Role].SD == 0 || e.samples >= p.least*min(1+p.passes/2, 8)
}

func (p *pureProposer) decide() {
	moves := 0
	var open []*examination
	for _, e := range p.examining {
		best, worthwhile := p.judge(e)
		switch {
		case worthwhile && p.confirmed(e) && moves < p.movesPerRound():
			p.gain, moves = max(p.gain, best.mean), moves+1
			p.move(e.play, best.strategy)
		case len(e.options) == 0:
		case e.samples >= p.depth && !worthwhile:
			if p.doubtful++; p.surveys() { // or else a pass that could tell nothing would seem the best
				p.gain = max(p.gain, e.leading().mean)
			}
		default:
			open = append(open, e)
		}
	}
	p.examining = open
	if moves > 0 && p.movesPerRound() == 1 { // in a small game, any move changes what the others gain
		for _, e := range open {
			p.waiting = append(p.waiting, e.play)
		}
		p.examining = nil
	}
	p.examining = slices.DeleteFunc(p.examining, func(e *examination) bool {
		_, present := p.profile.Find(e.play.Role, e.play.Strategy)
		return !present
	})
	if len(p.examining) == 0 && len(p.waiting) == 0 {
		p.endPass()
	}
}

func (p *pureProposer) move(from game.Play, to int) {
	own, _ := p.profile.Find(from.Role, from.Strategy)
	players := max(1, min(int(p.strides[from.Role]), p.profile[own].Count/2))
	p.profile = slices.Clone(p.profile)
	if p.profile[own].Count -= players; p.profile[own].Count == 0 {
		p.profile = slices.Delete(p.profile, own, own+1)
	}
	p.profile = deal.Seat(p.profile, from.Role, to, players)
	p.strides[from.Role] *= 1 - 0.5/float64(len(p.shape.Roles()[from.Role].Strategies))
	p.moved++
}

func (p *pureProposer) endPass() {
	p.passes++
	if p.fruitless++; p.gain < p.bestGain {
		p.best, p.bestGain, p.fruitless = p.profile, p.gain, 0
	}
	switch {
	case p.moved == 0 && p.doubtful == 0:
		p.isReady = true
	case p.surveys() && p.passes > p.SurveyAfter+2*p.shape.Players():
		p.survey = newSurvey(p)
	case p.doubtful > p.moved:
		p.depth *= 2
	case p.fruitless > 0 && p.fruitless%p.RestartPasses == 0 && p.movesPerRound() == 1: // best responses may cycle
		p.start(randomStart(p.shape, p.run.Rand(), false))
	}
	p.beginPass()
}
