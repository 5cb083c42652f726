package rank

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

const (
	// aimAt is the least radius, in epsilons, that the intervals aim at. Two agents that
	// tie need a half each, and any gap between them allows more.
	aimAt = 0.7
	// leadersShare is about the part of a budget that a leading agent plays in.
	leadersShare = 0.25
	// roundsPerRun limits how far a round can overshoot: it has at most this fraction of
	// the matches before it, unless the workers need more.
	roundsPerRun = 200
	// priorMatches shrinks a handicap towards 0. With 8, one that is all noise adds at
	// most 3% to the variance.
	priorMatches = 8
)

// A run plays blocks of matches. A block gives each agent that it is for one sample,
// whose expectation is that agent's rating.
type run struct {
	Plan
	driver *driver.Driver
	// within holds every payoff, and sd bounds their standard deviations.
	within game.Range
	sd     float64
	sweeps bool
	// needed marks the agents to sample, and gives nil once the goal is reached.
	needed func() []bool

	intervals []*betting.Interval
	// clearances has, for each agent, about the radius at which it will no longer be needed.
	clearances []float64
	// met has each agent's results against each opponent, from the first seat and then the second.
	met     [][]results
	sdTests [2]sample.SDTest
}

type results struct {
	Count, Sum, Last float64
	// Lead sums the payoffs less the opponent's, and Squares the squares of those.
	Lead, Squares float64
}

// A match has two agents in their seats.
type match struct {
	agents [2]int
	query  game.Query
}

func newRun(d *driver.Driver, p Plan) *run {
	r, n := &run{Plan: p, driver: d, sweeps: p.Sweeps()}, len(p.Agents)
	r.within, r.sd = overall(p.Limits)
	r.needed = r.contested
	// A handicap moves a sample by at most half the range's width.
	room, perSample := r.within.Width()/2, 1.0
	law := betting.Law{Range: game.Range{Lo: r.within.Lo - room, Hi: r.within.Hi + room}, SD: math.Inf(1), Means: game.Unbounded(), Noise: math.Inf(1)}
	if r.sweeps {
		perSample = float64(2 * (n - 1))
		law.Range, law.SD = r.within, r.sd/math.Sqrt(perSample)
	}
	aim := betting.Aim{Radius: aimAt * p.Epsilon}
	if p.Budget < math.MaxInt {
		aim.Samples = float64(p.Budget) * max(leadersShare, 2/float64(n)) / perSample
	}
	r.clearances = make([]float64, n)
	for range n {
		interval := betting.NewInterval(law, aim, p.Delta/float64(2*n), p.Delta)
		if p.Approximate {
			interval.Approximate()
		}
		r.intervals, r.met = append(r.intervals, interval), append(r.met, make([]results, 2*n))
	}
	return r
}

func (r *run) play() (*Board, error) {
	r.driver.Undecided = func() int { return count(r.needed()) }
	err := r.driver.Run(r.plan, nil)
	agents := r.standings()
	order := byRating(agents, upTo(len(agents)))
	number(agents, order)
	var wins []win
	for i := range agents {
		for j := range agents {
			met := r.between(i, j)
			if agents[i].Matches += int(met.Count); i < j && r.isNoiseless() {
				wins = append(wins, winOf(i, j, met.Lead))
			} else if i < j {
				wins = append(wins, sampledWin(i, j, met.Lead, met.Squares, met.Count))
			}
		}
	}
	b := newBoard(agents, order, r.Goal, func(i, j int) float64 { return agents[i].Upper - agents[j].Lower })
	if b.Next = r.next(); r.isNoiseless() {
		b.Cycles = cyclesAmong(r.Agents, wins, 0)
	} else {
		b.Cycles = likelyCycles(r.Agents, wins, r.Delta)
	}
	b.Matches, b.Approximate = r.driver.Queries, r.Approximate
	return b, err
}

func (r *run) isNoiseless() bool { return r.sweeps && r.sd == 0 }

// between adds up the results of i against j in both seats.
func (r *run) between(i, j int) results {
	a, b := r.met[i][j], r.met[i][len(r.Agents)+j]
	return results{Count: a.Count + b.Count, Lead: a.Lead + b.Lead, Squares: a.Squares + b.Squares}
}

// next prefers matches that serve two agents, and then the pairs that have met least.
func (r *run) next() (fixtures []Fixture) {
	needed := r.needed()
	if needed == nil {
		return nil
	}
	worth := func(i, j int) float64 {
		return float64(count([]bool{needed[i], needed[j]})) / (1 + r.between(i, j).Count)
	}
	for _, pair := range suggest(len(needed), Suggestions, worth) {
		fixtures = append(fixtures, Fixture{r.Agents[pair[0]], r.Agents[pair[1]], int(r.between(pair[0], pair[1]).Count)})
	}
	return fixtures
}

func count(marks []bool) (n int) {
	for _, marked := range marks {
		if marked {
			n++
		}
	}
	return n
}

func (r *run) standings() []Agent {
	agents := make([]Agent, len(r.Agents))
	inRange := func(x float64) float64 { return min(max(x, r.within.Lo), r.within.Hi) }
	for i, interval := range r.intervals {
		bounds := interval.Bounds()
		agents[i] = Agent{Name: r.Agents[i], Rating: inRange(interval.Mean()), Lower: inRange(bounds.Lo), Upper: inRange(bounds.Hi), League: 1}
	}
	return agents
}

// plan decides whether a block fits the budget before drawing it, since to drop the large
// ones would favour some opponents.
func (r *run) plan() *driver.Round {
	needed, d, n := r.needed(), r.driver, len(r.Agents)
	wanted := count(needed)
	largest, draw := min(wanted, n/2), r.pairing
	if r.sweeps {
		largest, draw = wanted*(2*n-wanted-1), r.sweep
	}
	if wanted == 0 || largest > d.Room() || r.isNoiseless() && d.Planned > d.Queries {
		return nil
	}
	var blocks [][]match
	rng, size := d.Rand(), 0
	for size < max(d.Parallel, min(d.Planned/roundsPerRun, driver.MaxValues/2)) && size+largest <= d.Room() {
		block := draw(needed, rng)
		if blocks, size = append(blocks, block), size+len(block); r.isNoiseless() {
			break
		}
	}
	round := &driver.Round{Read: func() { r.read(blocks, needed) }}
	conditions := d.Conditions(size)
	conditions.Count = 1
	for _, block := range blocks {
		for k, m := range block {
			block[k].query = round.Ask(r.query(m.agents, conditions), driver.Chosen)
			conditions.First++
		}
	}
	return round
}

// pairing pairs off and seats all the agents at random, and keeps the matches that are needed.
func (r *run) pairing(needed []bool, rng *rand.Rand) (block []match) {
	for order := rng.Perm(len(needed)); len(order) > 1; order = order[2:] {
		if needed[order[0]] || needed[order[1]] {
			block = append(block, match{agents: [2]int{order[0], order[1]}})
		}
	}
	return block
}

// sweep has each agent that is needed meet every other, once in each seat.
func (r *run) sweep(needed []bool, _ *rand.Rand) (block []match) {
	for i := range needed {
		for j := range needed {
			if i != j && (needed[i] || needed[j]) {
				block = append(block, match{agents: [2]int{i, j}})
			}
		}
	}
	return block
}

// read gives no sample to an agent that was not needed: it met only those that were.
func (r *run) read(blocks [][]match, needed []bool) {
	n := len(needed)
	samples, handicaps := make([][]float64, n), make([][]float64, n)
	for i := range needed {
		if needed[i] {
			handicaps[i] = r.handicaps(i)
		}
	}
	sums, plays := make([]float64, n), make([]float64, n)
	for _, block := range blocks {
		for _, m := range block {
			payoffs := r.payoffs(m.agents, m.query.Utilities)
			for seat, i := range m.agents {
				against := seat*n + m.agents[1-seat]
				r.record(&r.met[i][against], seat, payoffs[seat], payoffs[1-seat])
				if needed[i] {
					sums[i] += payoffs[seat] - handicaps[i][against]
					plays[i]++
				}
			}
		}
		for i := range sums {
			if plays[i] > 0 {
				samples[i], sums[i], plays[i] = append(samples[i], sums[i]/plays[i]), 0, 0
			}
		}
	}
	for i, interval := range r.intervals {
		if interval.Count() > 1 {
			// Bets that aim too wide cost more later than those that aim too narrow.
			standardError := interval.SD() / math.Sqrt(float64(interval.Count()))
			interval.Retarget(max(aimAt*r.Epsilon, r.clearances[i]-standardError))
		}
		interval.Observe(samples[i])
	}
}

// record also holds the payoffs to an sd that was stated.
func (r *run) record(met *results, seat int, own, other float64) {
	role := seat % len(r.Limits)
	if l := r.Limits[role]; l.Stated && l.SD < math.Inf(1) && int(met.Count)%2 == 1 && !r.Approximate &&
		r.sdTests[role].Add(sample.Excess(met.Last, own, l.SD), sample.FalseAlarm/2) {
		r.driver.Fail(sample.Contradiction(r.shape.Roles()[role], l.SD, 0))
	}
	met.Count++
	met.Sum, met.Last = met.Sum+own, own
	met.Lead, met.Squares = met.Lead+(own-other), met.Squares+float64((own-other)*(own-other))
}

// handicaps guess, from earlier rounds, how much more than usual an agent gets against each
// opponent in each seat. They average 0, so taking them off a payoff keeps its expectation,
// and removes the luck of the draw from its variance.
func (r *run) handicaps(i int) []float64 {
	n := len(r.Agents)
	handicaps := make([]float64, 2*n)
	if r.sweeps || r.intervals[i].Count() == 0 {
		return handicaps
	}
	usual, total := r.intervals[i].Mean(), 0.0
	for k, met := range r.met[i] {
		handicaps[k] = (met.Sum - float64(met.Count*usual)) / (met.Count + priorMatches)
		total += handicaps[k]
	}
	mean := total / float64(2*(n-1))
	scale := 1.0
	if reach := max(slices.Max(handicaps)-mean, mean-slices.Min(handicaps)); 2*reach > r.within.Width() {
		scale = r.within.Width() / (2 * reach)
	}
	for k := range handicaps {
		handicaps[k] = float64((handicaps[k] - mean) * scale)
	}
	return handicaps
}
