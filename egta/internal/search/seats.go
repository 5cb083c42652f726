package search

import (
	"container/heap"
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/pipeline"
)

const (
	// perCondition is the number of queries of individuals that share a condition, so
	// that noise that their strategies share cancels. A group's plays share one anyway.
	perCondition = 8
	// playersPerSeat is the size of group that can take one more seated player in a
	// query, while the others still stand for the mixture.
	playersPerSeat = 25
)

// A doubt is a strategy whose payoff could spoil the mixture.
type doubt struct {
	role, strategy int
	// precision is that of its estimate, to which each sample adds perSample. slack is
	// how much more it could gain without harm.
	precision, perSample, slack float64
}

func (d doubt) safety() float64 { return d.precision * d.slack * d.slack }

// A seatQueue gives the strategy that is most in doubt.
type seatQueue []doubt

func (q seatQueue) Len() int           { return len(q) }
func (q seatQueue) Less(i, j int) bool { return q[i].safety() < q[j].safety() }
func (q seatQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (seatQueue) Push(any)             {}
func (seatQueue) Pop() any             { return nil }

func (p *mixedProposer) newQueue() *seatQueue {
	var q seatQueue
	level := max(p.outlook.likely, p.margin*p.regret)
	for r, role := range p.shape.Roles() {
		for s := range role.Strategies {
			d, i := doubt{r, s, float64(min(p.model.Samples(p.model.First[r]+s), 1)), 1, 1}, p.model.First[r]+s
			if p.outlook.gains != nil {
				// The slack is in units of the level, so that squares cannot overflow.
				e, unit := p.outlook.errors[i], max(level, 1e-150)
				d.precision, d.perSample = unit/e.Variance*unit, unit/e.Sample*unit
				d.slack = max(1-p.outlook.gains[i]/unit, 0.3)
				// A strategy that seems far behind after very few samples may have been unlucky.
				d.slack = min(d.slack, math.Sqrt(e.Sample)/unit*math.Sqrt(1+float64(p.model.Samples(i))))
			}
			q = append(q, d)
		}
	}
	heap.Init(&q)
	return &q
}

func (q *seatQueue) take() {
	(*q)[0].precision += (*q)[0].perSample
	heap.Fix(q, 0)
}

// ask plans queries in each of which a player takes a strategy that is in doubt, and
// the others follow the mixture.
func (p *mixedProposer) ask(queries int) *pipeline.Round {
	if p.queue == nil {
		p.queue = p.newQueue()
	}
	round, rng, lotteries := &pipeline.Round{}, p.pipe.Rand(), deal.Mixed(p.shape, p.candidate().Mixture)
	sharing := 1
	for _, role := range p.shape.Roles() {
		if role.Count <= 2 {
			sharing = perCondition
		}
	}
	var conditions game.Conditions
	asked := map[string]bool{}
	for round.Size() < queries && !round.Full() {
		profile := p.seat(lotteries, func(l deal.Lottery, profile game.Profile, players int) game.Profile {
			return l.AddTo(profile, players, rng)
		})
		key := ""
		if sharing > 1 {
			key = fmt.Sprint(profile)
		}
		if len(asked) == sharing || len(asked) == 0 || asked[key] {
			conditions = p.pipe.Conditions(1)
			clear(asked)
		}
		asked[key] = true
		round.Add(profile, conditions)
	}
	return round
}

func (p *mixedProposer) seat(lotteries deal.Candidate, add func(deal.Lottery, game.Profile, int) game.Profile) game.Profile {
	var seated []doubt
	count := func(role int) (players int) {
		for _, d := range seated {
			if d.role == role {
				players++
			}
		}
		return players
	}
	for len(seated) < min(p.queue.Len(), 16) {
		d := (*p.queue)[0]
		if len(seated) > 0 && count(d.role) >= lotteries[d.role].Count/playersPerSeat {
			break
		}
		seated = append(seated, d)
		p.queue.take()
	}
	profile := make(game.Profile, 0, len(lotteries)+len(seated))
	for _, l := range lotteries {
		profile = add(l, profile, l.Count-count(l.Role))
		for _, d := range seated {
			if d.role == l.Role {
				profile = deal.Seat(profile, d.role, d.strategy, 1)
			}
		}
	}
	return profile
}
